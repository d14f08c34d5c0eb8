-- name: note
-- A collector whose clock is ahead must not look alive after it has stopped.
INSERT INTO polls AS p (plant_id, meter, tried_at, read_at, problem_en, problem_zh)
SELECT %s, meter, least(time, now()), CASE WHEN en IS NULL THEN least(time, now()) END, en, zh
FROM unnest(%s::text[], %s::timestamptz[], %s::text[], %s::text[]) a (meter, time, en, zh)
ON CONFLICT (plant_id, meter) DO UPDATE
SET tried_at = greatest(p.tried_at, excluded.tried_at), read_at = greatest(p.read_at, excluded.read_at),
    problem_en = excluded.problem_en, problem_zh = excluded.problem_zh;

-- name: reported
SELECT meter, tried_at, read_at, problem_en, problem_zh FROM polls WHERE plant_id = %s;

-- name: filled
SELECT s.meter, s.start
FROM unnest(%s::text[], %s::timestamptz[], %s::timestamptz[]) s (meter, start, until),
LATERAL (
    SELECT FROM readings r
    WHERE r.plant_id = %s AND r.meter = s.meter COLLATE "C" AND r.time >= s.start AND r.time < s.until LIMIT 1
) found;
