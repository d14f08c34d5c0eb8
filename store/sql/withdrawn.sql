-- name: table_rows
-- Without an import, a table's row is known by the end of its derived id. A reading's has no such end, so any
-- that is older than the history of imports may be one. The offset holds the planner to one index lookup an event.
SELECT e.source, e.id, e.time, e.start, e.body::text, i.digest, i.import_number,
       NOT EXISTS (SELECT FROM replaced r WHERE (r.plant_id, r.source, r.id) = (%(plant)s, e.source, e.id)),
       (SELECT split_part(key, E'\x1f', 2) FROM former_ids
        WHERE i.import_number IS NULL AND plant_id = %(plant)s AND former_key = e.source || E'\x1f' || e.id)
FROM kept_events e, LATERAL (
    SELECT digest, import_number FROM event_ids WHERE plant_id = %(plant)s AND key = e.source || E'\x1f' || e.id
    OFFSET 0) i
WHERE e.plant_id = %(plant)s AND e.time BETWEEN %(first)s AND %(last)s AND e.type = ANY(%(types)s)
  AND (e.owner = ANY(%(owners)s) OR (e.type <> 'reading' AND NOT %(of_owners)s))
  AND CASE
      WHEN i.import_number IS NOT NULL
          THEN i.import_number IN (SELECT number FROM imports WHERE plant_id = %(plant)s AND is_table)
      WHEN e.type = 'reading'
          THEN e.received_at < (SELECT imports_known_from FROM plants WHERE id = %(plant)s)
               AND e.id ~ '^[0-9T:-]{20}[0-9a-f]{24}$'
      ELSE e.id ~ '^[0-9T:-]{20}[0-9a-f]{24}(-[0-9a-f]{12})?-[0-9]+$' END
LIMIT %(most)s;

-- name: add
WITH freed AS (
    DELETE FROM event_ids WHERE plant_id = %(plant)s AND key = ANY(unpack(%(keys)s))
    RETURNING key, digest, time, import_number
)
INSERT INTO withdrawn (plant_id, source, id, received_at, digest, time, import_number, replaced_by)
SELECT e.plant_id, e.source, e.id, e.received_at, f.digest, f.time, f.import_number, %(replaced_by)s
FROM (
    SELECT plant_id, source, id, received_at FROM kept_events
    WHERE plant_id = %(plant)s AND time = ANY(ARRAY(SELECT DISTINCT time FROM freed))
) e
-- Only hashing or merging can make a full join. A nested loop, which stale statistics invite, would take minutes.
FULL JOIN freed f ON f.key = e.source || E'\x1f' || e.id
WHERE num_nulls(f.key, e.id) = 0;

-- name: free_ids
DELETE FROM event_ids WHERE plant_id = %s AND key = ANY(unpack(%s));

-- name: unheld
SELECT left(mark, -strpos(reverse(mark), ' ')) FROM (
    SELECT key || ' ' || digest AS mark, time FROM event_ids
    WHERE plant_id = %(plant)s AND import_number IS NOT NULL
      AND import_number = ANY(ARRAY(SELECT number FROM imports WHERE plant_id = %(plant)s AND undone_at IS NOT NULL))
    UNION ALL
    SELECT mark, NULL FROM held_marks WHERE plant_id = %(plant)s
) marks
GROUP BY mark HAVING count(time) = count(*) ORDER BY max(time) DESC;

-- name: still_held
SELECT holder, count(*) FROM (
    SELECT max(holder) AS holder FROM (
        SELECT key || ' ' || digest AS mark, NULL::integer AS holder FROM event_ids
        WHERE plant_id = %(plant)s AND import_number = %(number)s
        UNION ALL
        SELECT mark, import_number FROM held_marks WHERE plant_id = %(plant)s
    ) marks
    GROUP BY mark HAVING count(*) = 2
) held
GROUP BY holder ORDER BY holder;

-- name: due_back
SELECT w.source, w.id, w.time, e.start, e.body::text, w.received_at, w.replaced_by
FROM withdrawn w, LATERAL (
    SELECT start, body FROM events
    WHERE (plant_id, time, source, id, received_at) = (w.plant_id, w.time, w.source, w.id, w.received_at)
    OFFSET 0) e
WHERE w.plant_id = %(plant)s
  AND w.replaced_by = ANY(ARRAY(SELECT number FROM imports WHERE plant_id = %(plant)s AND undone_at IS NOT NULL))
  AND NOT EXISTS (SELECT FROM event_ids WHERE plant_id = w.plant_id AND key = w.source || E'\x1f' || w.id OFFSET 0)
  AND (w.import_number IS NULL OR w.source || E'\x1f' || w.id || ' ' || w.digest IN (
      SELECT mark FROM held_marks WHERE plant_id = %(plant)s))
ORDER BY w.time;

-- name: bring_back
-- Of several events that have had one id, the latest comes back.
WITH chosen AS (
    SELECT DISTINCT ON (s, i) s, i, r
    FROM unnest(unpack(%(sources)s), unpack(%(ids)s), unpack(%(received)s)::timestamptz[]) u (s, i, r)
    WHERE NOT EXISTS (SELECT FROM event_ids WHERE plant_id = %(plant)s AND key = s || E'\x1f' || i OFFSET 0)
    ORDER BY s, i, r DESC
), back AS (
    DELETE FROM withdrawn WHERE ctid = ANY(ARRAY(
        SELECT (SELECT ctid FROM withdrawn WHERE (plant_id, source, id, received_at) = (%(plant)s, s, i, r))
        FROM chosen))
    RETURNING source, id, digest, time, import_number
)
INSERT INTO event_ids (plant_id, key, digest, time, import_number)
SELECT %(plant)s, source || E'\x1f' || id, digest, time, import_number FROM back
RETURNING key;

-- name: hand_over
UPDATE withdrawn SET replaced_by = %(replaced_by)s WHERE ctid = ANY(ARRAY(
    SELECT (SELECT ctid FROM withdrawn WHERE (plant_id, source, id, received_at) = (%(plant)s, s, i, r))
    FROM unnest(unpack(%(sources)s), unpack(%(ids)s), unpack(%(received)s)::timestamptz[]) u (s, i, r)));
