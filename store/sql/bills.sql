-- name: all
SELECT version, content, loaded_at, loaded_by FROM bill_loads WHERE plant_id = %s ORDER BY version;

-- name: add
INSERT INTO bill_loads (plant_id, version, content, loaded_by)
SELECT %(plant)s, coalesce(max(version), 0) + 1, %(content)s, %(actor)s FROM bill_loads WHERE plant_id = %(plant)s
RETURNING version;
