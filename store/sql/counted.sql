-- name: units
SELECT DISTINCT item, unit
FROM ledger WHERE plant_id = %s AND flow = ANY(%s) AND day <= %s AND quantity <> 0 AND item <> '';
