-- name: define
INSERT INTO meters (plant_id, meter, parent) SELECT %s, m, nullif(p, '') FROM unnest(unpack(%s), unpack(%s)) u (m, p)
ON CONFLICT (plant_id, meter) DO UPDATE SET parent = excluded.parent;

-- name: drop_others
DELETE FROM meters WHERE plant_id = %s AND meter <> ALL(%s);

-- name: lock
SELECT meter, last_time, settled_until, settled_value, longest_span, rates FROM meters
WHERE plant_id = %s AND meter = ANY(unpack(%s)) ORDER BY meter FOR UPDATE;

-- name: save_tails
INSERT INTO meters (plant_id, meter, last_time, settled_until, settled_value, longest_span, rates)
SELECT %s, m, nullif(l, '')::timestamptz, nullif(u, '')::timestamptz, nullif(v, '')::numeric,
       s::float8 * interval '1 s', r
FROM unnest(unpack(%s), unpack(%s), unpack(%s), unpack(%s), unpack(%s), unpack(%s)) t (m, l, u, v, s, r)
ON CONFLICT (plant_id, meter) DO UPDATE
SET (last_time, settled_until, settled_value, longest_span, rates)
  = (excluded.last_time, excluded.settled_until, excluded.settled_value, excluded.longest_span, excluded.rates);

-- name: last_read
SELECT meter, last_time FROM meters WHERE plant_id = %s AND last_time IS NOT NULL;

-- name: between
SELECT ctid, time, value, source, id, start, verdict, used_from, used_until, quantity FROM readings
WHERE plant_id = %s AND meter = %s
  AND time BETWEEN coalesce(%s::timestamptz, '-infinity') AND coalesce(%s::timestamptz, 'infinity');

-- name: stamp_before
SELECT time FROM readings WHERE plant_id = %s AND meter = %s AND time < %s ORDER BY time DESC OFFSET %s LIMIT 1;

-- name: stamp_after
SELECT time FROM readings WHERE plant_id = %s AND meter = %s AND time > %s ORDER BY time OFFSET %s LIMIT 1;

-- name: last_moved_before
SELECT time FROM readings WHERE plant_id = %s AND meter = %s AND time < %s AND quantity > 0 ORDER BY time DESC LIMIT 1;

-- name: any_irregular_or_above
SELECT EXISTS (
    SELECT FROM readings WHERE plant_id = %s AND meter = %s
      AND (verdict <> 'good' OR quantity * 3600 >= %s * extract(epoch FROM used_until - used_from)));

-- name: copy
COPY readings (plant_id, meter, time, value, source, id, start, verdict, used_from, used_until, quantity)
FROM STDIN (NULL E'\x1e');

-- name: delete
DELETE FROM readings WHERE ctid = ANY(unpack(%s)::tid[]);

-- name: clear
DELETE FROM readings WHERE plant_id = %s AND meter = ANY(%s);
