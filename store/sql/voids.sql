-- name: add
INSERT INTO label_voids (label, plant_id, voided_at, voided_on, voided_by, reason) VALUES (%s, %s, %s, %s, %s, %s);

-- name: among
SELECT label, voided_on, voided_by, reason FROM label_voids WHERE label = ANY(%s::bigint[]);

-- name: dismiss_jobs
UPDATE print_jobs SET state = 'dismissed', reason_en = NULL, reason_zh = NULL, changed_at = clock_timestamp()
WHERE plant_id = %s AND label = %s AND state IN ('queued', 'unknown', 'refused');
