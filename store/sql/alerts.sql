-- name: record
INSERT INTO alerts (plant_id, key, kind, severity, product, declaration, content) VALUES (%s, %s, %s, %s, %s, %s, %s)
ON CONFLICT (plant_id, key) DO NOTHING;

-- name: rules_to_name
SELECT id, rule FROM declarations d
WHERE plant_id = %(plant)s AND id = coalesce(%(id)s, id) AND EXISTS (
    SELECT FROM declarations o WHERE (o.plant_id, o.product) = (d.plant_id, d.product) AND o.rule <> d.rule);

-- name: page
SELECT id, content, raised_at, acknowledged_at, acknowledged_by FROM alerts
WHERE plant_id = %(plant)s AND (%(product)s::text IS NULL OR product = %(product)s)
  AND (%(severity)s::text IS NULL OR severity = %(severity)s)
  AND (NOT %(waiting)s OR (acknowledged_at IS NULL AND severity <> 'info' AND kind <> 'reminder'))
ORDER BY id DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: count
SELECT count(*) FROM alerts
WHERE plant_id = %(plant)s AND (%(product)s::text IS NULL OR product = %(product)s)
  AND (%(severity)s::text IS NULL OR severity = %(severity)s)
  AND (NOT %(waiting)s OR (acknowledged_at IS NULL AND severity <> 'info' AND kind <> 'reminder'));

-- name: one
SELECT id, content, raised_at, acknowledged_at, acknowledged_by FROM alerts WHERE plant_id = %s AND id = %s;

-- name: acknowledge
UPDATE alerts SET acknowledged_at = now(), acknowledged_by = %(actor)s
WHERE plant_id = %(plant)s AND acknowledged_at IS NULL
  AND (key = %(key)s OR (kind = 'reminder' AND content #>> '{data,about}' = %(key)s));

-- name: unacknowledged_of_kind
SELECT id FROM alerts WHERE plant_id = %s AND declaration = %s AND kind = %s AND acknowledged_at IS NULL ORDER BY id;

-- name: unanswered
SELECT content, greatest(now() - raised_at, '0') FROM alerts a
WHERE plant_id = %s AND severity = 'critical' AND kind <> 'reminder' AND acknowledged_at IS NULL
  AND NOT EXISTS (
      SELECT FROM alerts later
      WHERE (later.plant_id, later.declaration, later.kind) = (a.plant_id, a.declaration, 'reinstated') AND later.id > a.id)
ORDER BY id;
