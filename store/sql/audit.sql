-- name: last
SELECT number, hash FROM audit_log WHERE plant_id = %s ORDER BY number DESC LIMIT 1;

-- name: add
INSERT INTO audit_log (plant_id, number, at, actor, action, subject, detail, hash)
VALUES (%s, %s, %s, %s, %s, %s, %s, %s);

-- name: all
SELECT number, at, actor, action, subject, detail, hash FROM audit_log WHERE plant_id = %s ORDER BY number;

-- name: search
SELECT number, at, actor, action, subject, detail, hash, count(*) OVER () FROM audit_log
WHERE plant_id = %(plant)s AND starts_with(action, %(action)s) AND %(actor)s IN ('', actor)
  AND (%(about)s = '' OR subject = %(about)s OR detail ->> 'product' = %(about)s)
  AND at < coalesce(%(before)s::timestamptz, 'infinity')
ORDER BY number DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: actors
SELECT DISTINCT actor FROM audit_log WHERE plant_id = %s ORDER BY actor;
