-- name: add
INSERT INTO kafka_partitions (feed, topic, partition)
SELECT %(feed)s, topic, partition FROM unnest(%(topics)s::text[], %(numbers)s::integer[]) given (topic, partition)
ORDER BY topic, partition
ON CONFLICT DO NOTHING;

-- name: follow
-- A topic that cannot be described just now keeps the partitions that it had.
WITH locked AS (SELECT topic, partition FROM kafka_partitions WHERE feed = %(feed)s ORDER BY topic, partition FOR UPDATE)
UPDATE kafka_partitions SET plants = nullif(%(plants)s::jsonb -> topic, 'null'), followed = %(plants)s::jsonb ? topic AND (
    topic <> ALL(%(topics)s::text[])
    OR (topic, partition) IN (SELECT * FROM unnest(%(topics)s::text[], %(numbers)s::integer[])))
WHERE feed = %(feed)s AND (topic, partition) IN (TABLE locked);

-- name: positions
SELECT topic, partition, position FROM kafka_partitions WHERE feed = %s AND position IS NOT NULL;

-- name: advance
-- A position goes back only with its log, as when the topic was made anew. An idle row is written once a minute.
WITH due AS (
    SELECT topic, partition, coalesce(g.read_to, p.read_to) AS read_to,
           CASE WHEN p.position > g.log_end THEN g.position ELSE greatest(p.position, g.position) END AS position
    FROM unnest(%(topics)s::text[], %(numbers)s::integer[], %(positions)s::bigint[], %(ends)s::bigint[],
                %(moments)s::timestamptz[]) g (topic, partition, position, log_end, read_to)
    JOIN kafka_partitions p USING (topic, partition)
    WHERE feed = %(feed)s AND (
        p.position IS DISTINCT FROM g.position OR p.read_to > now() OR p.read_to < g.read_to AND (
            p.read_to < now() - interval '1 minute'
            OR p.read_to <= (SELECT max(late_at) FROM kafka_plants WHERE feed = %(feed)s)))
    ORDER BY topic, partition FOR UPDATE OF p)
UPDATE kafka_partitions p SET position = due.position, read_to = due.read_to
FROM due WHERE (p.feed, p.topic, p.partition) = (%(feed)s, due.topic, due.partition);

-- name: skip
UPDATE kafka_partitions p SET position = greatest(p.position, %(first)s), lost = p.lost + gone.count, lost_at = now()
FROM (SELECT coalesce(greatest(0, %(first)s - greatest(position, %(stored)s::bigint)), 0) AS count
      FROM kafka_partitions WHERE (feed, topic, partition) = (%(feed)s, %(topic)s, %(number)s) FOR UPDATE) gone
WHERE (feed, topic, partition) = (%(feed)s, %(topic)s, %(number)s)
RETURNING gone.count;

-- name: take_losses
-- Retention strikes many partitions at once, and one alert should tell of them all.
UPDATE kafka_partitions p SET lost = 0
FROM (
    SELECT topic, partition, lost FROM kafka_partitions
    WHERE feed = %(feed)s AND lost > 0 AND EXISTS (SELECT FROM plants) AND NOT EXISTS (
        SELECT FROM kafka_partitions
        WHERE feed = %(feed)s AND lost > 0 AND lost_at BETWEEN now() - interval '3 seconds' AND clock_timestamp())
    ORDER BY topic, partition FOR UPDATE) was
WHERE (p.feed, p.topic, p.partition) = (%(feed)s, was.topic, was.partition)
RETURNING p.topic, p.partition, was.lost;

-- name: now
SELECT clock_timestamp();
