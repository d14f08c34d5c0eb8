-- name: save
INSERT INTO supplier_sources (plant_id, result, partner, due_at)
SELECT plant_id, id, %s, now() + %s FROM supplier_results WHERE plant_id = %s AND id = %s
ON CONFLICT (plant_id, result) DO UPDATE
SET partner = excluded.partner, due_at = excluded.due_at, checked_at = now(), error_en = NULL, error_zh = NULL;

-- name: followed
-- A wait of over two days was set by a clock that was ahead, and is over.
SELECT s.plant_id, s.result, r.company, r.product, s.partner, s.checked_at,
       s.due_at <= now() OR s.due_at > now() + interval '2 days', s.error_en, s.error_zh
FROM supplier_sources s
JOIN supplier_results r ON (r.plant_id, r.id) = (s.plant_id, s.result)
JOIN plants p ON p.id = s.plant_id
WHERE s.plant_id = %s AND r.ended_on IS NULL AND r.valid_until >= (now() AT TIME ZONE p.timezone)::date
ORDER BY r.company, r.product, s.result;

-- name: claim
UPDATE supplier_sources SET due_at = now() + %s
WHERE plant_id = %s AND result = %s AND (due_at <= now() OR due_at > now() + interval '2 days');

-- name: checked
-- A notice that came during the check has made it due again, and keeps it so.
UPDATE supplier_sources
SET checked_at = now(), error_en = NULL, error_zh = NULL,
    due_at = CASE WHEN due_at <= now() THEN due_at ELSE now() + %s END
WHERE plant_id = %s AND result = %s;

-- name: failed
UPDATE supplier_sources SET error_en = %s, error_zh = %s WHERE plant_id = %s AND result = %s;

-- name: make_due
UPDATE supplier_sources SET due_at = now() WHERE plant_id = %s;

-- name: plants
SELECT DISTINCT plant_id FROM supplier_sources;
