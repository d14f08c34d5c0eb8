-- name: ping
SELECT 1;

-- name: backlog
SELECT
    (SELECT count(*) FROM quarantine WHERE plant_id = %(plant)s AND state = 'open'),
    (SELECT count(*) FROM quarantine WHERE plant_id = '' AND state = 'open'),
    extract(epoch FROM now() - least(
        now(),
        (SELECT min(marked_at) FROM stale WHERE plant_id = %(plant)s),
        (SELECT min(due_at) FROM due_checks WHERE plant_id = %(plant)s)))::float8;

-- name: sources
SELECT source, extract(epoch FROM now() - last_time)::float8, extract(epoch FROM now() - last_received_at)::float8
FROM sources WHERE plant_id = %s ORDER BY last_received_at DESC LIMIT %s;
