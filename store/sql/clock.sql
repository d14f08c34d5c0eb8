-- name: output_days
SELECT DISTINCT day FROM ledger
WHERE plant_id = %(plant)s AND owner = ANY(%(products)s) AND flow = 'output' AND quantity > 0
  AND day BETWEEN %(first)s AND %(last)s
ORDER BY day LIMIT %(most)s;

-- name: any_booking
SELECT FROM live_events WHERE plant_id = %s AND time >= %s AND time < %s AND type <> 'reading' LIMIT 1;

-- name: ended_after
SELECT d.id FROM declarations d, LATERAL (
    SELECT status, since FROM declaration_statuses WHERE declaration = d.id ORDER BY number DESC LIMIT 1) s
WHERE d.plant_id = %s AND d.product = %s AND s.since > %s AND s.status IN ('invalid', 'expired', 'withdrawn')
ORDER BY d.number;
