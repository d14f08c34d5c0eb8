-- name: notice_dead_peer
-- By default the server would keep the lock of a machine that lost power for two hours.
SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;

-- name: try_lock
SELECT pg_try_advisory_lock(hashtextextended('carbonline/mqtt/' || %s, 0));

-- name: filters
SELECT filters FROM mqtt_sessions WHERE plant_id = %s;

-- name: save_filters
INSERT INTO mqtt_sessions (plant_id, filters) VALUES (%s, %s)
ON CONFLICT (plant_id) DO UPDATE SET filters = excluded.filters;

-- name: note_state
INSERT INTO mqtt_sessions AS s (plant_id, down_since, reason_en, reason_zh)
VALUES (%(plant)s, CASE WHEN %(en)s::text IS NOT NULL THEN now() END, %(en)s, %(zh)s)
ON CONFLICT (plant_id) DO UPDATE
SET down_since = CASE WHEN excluded.down_since IS NOT NULL THEN coalesce(s.down_since, now()) END,
    reason_en = excluded.reason_en, reason_zh = excluded.reason_zh
WHERE s.reason_en IS DISTINCT FROM excluded.reason_en;

-- name: trouble
SELECT down_since, reason_en, reason_zh FROM mqtt_sessions WHERE plant_id = %s AND down_since IS NOT NULL;

-- name: expected
SELECT seen_at FROM mqtt_sessions WHERE plant_id = %s AND filters <> '{}' AND coalesce(name = %s, true);

-- name: note_seen
INSERT INTO mqtt_sessions (plant_id, name, seen_at) VALUES (%s, %s, now())
ON CONFLICT (plant_id) DO UPDATE SET name = excluded.name, seen_at = excluded.seen_at;
