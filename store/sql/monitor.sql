-- name: sweeps
SELECT plant_id, swept_at FROM monitored;

-- name: lease
SELECT holder, swept_at, held_at BETWEEN clock_timestamp() - %s AND clock_timestamp() FROM monitored WHERE plant_id = %s;

-- name: take_lease
INSERT INTO monitored (plant_id, holder, held_at, swept_at) VALUES (%s, %s, clock_timestamp(), %s)
ON CONFLICT (plant_id) DO UPDATE SET holder = excluded.holder, held_at = excluded.held_at, swept_at = excluded.swept_at;

-- name: add_due
INSERT INTO due_checks (plant_id, product, since) SELECT %s, unnest(unpack(%s)), %s;

-- name: add_second_turn
INSERT INTO due_checks (plant_id, product, since, is_second_turn) VALUES (%s, %s, %s, true);

-- name: second_turn
SELECT FROM due_checks WHERE plant_id = %s AND product = %s AND is_second_turn LIMIT 1;

-- name: oldest_due
SELECT plant_id, product FROM due_checks ORDER BY id LIMIT 50;

-- name: take_due
WITH taken AS (DELETE FROM due_checks WHERE plant_id = %s AND product = %s RETURNING since)
SELECT min(coalesce(since, '0001-01-01')) FROM taken;
