-- name: series
-- A day may repeat in a series. Summing it here would sort every line, which costs more than all the checks.
SELECT owner_kind, owner, flow, item, unit,
    CASE WHEN flow = 'output' THEN process WHEN flow IN ('inbound', 'internal') THEN '' ELSE via END,
    array_agg(day), array_agg(quantity::float8)
FROM ledger
WHERE plant_id = %s AND day BETWEEN %s AND %s AND quantity > 0
  AND flow NOT IN ('outbound', 'shipped', 'hours', 'flashed', 'flash_power', 'stock', 'counts')
GROUP BY 1, 2, 3, 4, 5, 6;

-- name: covered_hours
SELECT via, sum(quantity)::float8 FROM ledger
WHERE plant_id = %s AND flow = 'covered' AND day BETWEEN %s AND %s GROUP BY via;

-- name: irregularities
SELECT meter, verdict, count(*), count(*) FILTER (WHERE time >= %(recent)s), min(time), max(time) FROM readings
WHERE plant_id = %(plant)s AND verdict <> 'good' AND time >= %(since)s
GROUP BY meter, verdict ORDER BY meter, verdict;

-- name: irregular_readings
SELECT time, value, verdict, source, id FROM readings WHERE plant_id = %s AND meter = %s AND verdict <> 'good'
ORDER BY time DESC, source, id LIMIT %s OFFSET %s;

-- name: count_irregular
SELECT count(*) FROM readings WHERE plant_id = %s AND meter = %s AND verdict <> 'good';

-- name: last_readings
SELECT m.meter, r.time, r.value FROM meters m, LATERAL (
    SELECT time, value FROM readings WHERE plant_id = m.plant_id AND meter = m.meter
    ORDER BY time DESC, value DESC LIMIT 1) r
WHERE m.plant_id = %s;

-- name: stamps
-- One index lookup for each step back, however often the meter is read.
WITH RECURSIVE back (meter, time, step) AS (
    SELECT meter, last_time, 0 FROM meters WHERE plant_id = %(plant)s AND last_time < %(before)s
    UNION ALL
    SELECT b.meter, r.time, b.step + 1 FROM back b, LATERAL (
        SELECT time FROM readings
        WHERE plant_id = %(plant)s AND meter = b.meter AND time <= b.time - interval '16 hours'
        ORDER BY time DESC LIMIT 1) r
    WHERE b.step < 40
)
SELECT meter, array_agg(time ORDER BY time) FROM back GROUP BY meter;

-- name: take_turn
INSERT INTO review_turns AS t (plant_id, part, plant_version) SELECT id, %(part)s, version FROM plants
WHERE id = %(plant)s
ON CONFLICT (plant_id, part) DO UPDATE SET plant_version = excluded.plant_version, taken_at = now()
WHERE t.plant_version <> excluded.plant_version OR t.taken_at NOT BETWEEN now() - %(every)s AND now() + %(every)s;
