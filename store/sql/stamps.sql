-- name: of_days
SELECT string_agg(int4send(day - %(first)s) || int8send(stamp), '') FROM ledger_stamps
WHERE plant_id = %(plant)s AND day BETWEEN %(first)s AND %(last)s;

-- name: of_period
SELECT sum(stamp) FROM ledger_stamps WHERE plant_id = %(plant)s AND day BETWEEN %(first)s AND %(last)s;
