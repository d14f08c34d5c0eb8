-- name: claim
WITH claimed AS (
    INSERT INTO event_ids (plant_id, import_number, key, digest, time)
    SELECT %s, %s::integer, * FROM unnest(unpack(%s), unpack(%s)::bigint[], unpack(%s)::timestamptz[])
    ON CONFLICT DO NOTHING
    RETURNING key
)
SELECT string_agg(key, E'\x1e') FROM claimed;

-- name: digests
-- The subquery holds the planner to one index lookup a key, whatever it believes of the table's size.
SELECT k, (SELECT digest FROM event_ids WHERE plant_id = %s AND key = k) FROM unnest(unpack(%s)) k;

-- name: copy
COPY events (plant_id, time, start, source, id, type, owner, body) FROM STDIN (NULL E'\x1e');

-- name: replace
INSERT INTO replaced (plant_id, source, id) SELECT %s, * FROM unnest(unpack(%s), unpack(%s))
ON CONFLICT DO NOTHING
RETURNING source, id;

-- name: any_replaced
SELECT EXISTS (SELECT FROM replaced WHERE plant_id = %s);

-- name: replaced_among
SELECT source, id FROM replaced
WHERE plant_id = %s AND (source, id) IN (SELECT * FROM unnest(unpack(%s), unpack(%s)));

-- name: one
SELECT source, id, time, start, body::text FROM kept_events
WHERE plant_id = %(plant)s AND source = %(source)s AND id = %(id)s
  AND time = (SELECT time FROM event_ids WHERE plant_id = %(plant)s AND key = %(key)s);

-- name: several
SELECT source, id, time, start, body::text FROM kept_events
WHERE plant_id = %(plant)s AND source || E'\x1f' || id = ANY(unpack(%(keys)s))
  AND time = ANY(ARRAY(
      SELECT DISTINCT (SELECT time FROM event_ids WHERE plant_id = %(plant)s AND key = k)
      FROM unnest(unpack(%(keys)s)) k));

-- name: unreplace
-- The text search spares most events a JSON parse.
DELETE FROM replaced WHERE plant_id = %(plant)s AND (source, id) IN (
    SELECT s COLLATE "C", i COLLATE "C" FROM unnest(unpack(%(sources)s), unpack(%(ids)s)) u (s, i)
    EXCEPT
    SELECT source, body ->> 'replaces' FROM kept_events
    WHERE plant_id = %(plant)s AND strpos(body::text, '"replaces":') > 0)
RETURNING source, id;

-- name: awaited
SELECT source, id FROM replaced r
WHERE plant_id = %(plant)s
  AND NOT EXISTS (SELECT FROM event_ids WHERE plant_id = %(plant)s AND key = r.source || E'\x1f' || r.id)
ORDER BY source, id;

-- name: live_but_readings
SELECT source, id, time, start, body::text FROM live_events WHERE plant_id = %s AND type <> 'reading';

-- name: live_readings
SELECT source, id, time, start, body::text FROM live_events
WHERE plant_id = %s AND type = 'reading' AND owner = ANY(%s) ORDER BY owner;

-- name: live_changes
SELECT source, id, time, start, body::text FROM live_events
WHERE plant_id = %s AND type = 'change' AND owner = %s ORDER BY time, source, id;

-- name: any
SELECT EXISTS (SELECT FROM event_ids WHERE plant_id = %s);

-- name: heard
INSERT INTO sources AS s (plant_id, source, last_time) SELECT %s, * FROM unnest(unpack(%s), unpack(%s)::timestamptz[])
ON CONFLICT (plant_id, source)
DO UPDATE SET last_time = greatest(s.last_time, excluded.last_time), last_received_at = now();

-- name: forget_heard
-- Only where the latest event is gone, as the search may read far back.
WITH gone AS (
    SELECT source, (SELECT max(time) FROM kept_events e WHERE (e.plant_id, e.source) = (s.plant_id, s.source)) AS latest
    FROM sources s
    WHERE plant_id = %(plant)s AND NOT EXISTS (
        SELECT FROM kept_events e WHERE (e.plant_id, e.source, e.time) = (s.plant_id, s.source, s.last_time))
), moved AS (
    UPDATE sources s SET last_time = latest FROM gone
    WHERE s.plant_id = %(plant)s AND s.source = gone.source AND latest IS NOT NULL
)
DELETE FROM sources WHERE plant_id = %(plant)s AND source IN (SELECT source FROM gone WHERE latest IS NULL);

-- name: last_heard
SELECT source, last_time FROM sources WHERE plant_id = %s;

-- name: queue_serials
INSERT INTO serial_events (plant_id, source, id) SELECT %s, * FROM unnest(unpack(%s), unpack(%s));

-- name: forget_serials
DELETE FROM serial_sightings WHERE plant_id = %s AND (source, id) IN (SELECT * FROM unnest(unpack(%s), unpack(%s)));
