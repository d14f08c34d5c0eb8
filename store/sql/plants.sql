-- name: versions
SELECT p.id, p.version, v.applied_at, (SELECT max(version) FROM bill_loads WHERE plant_id = p.id)
FROM plants p JOIN plant_versions v ON (v.plant_id, v.version) = (p.id, p.version)
ORDER BY p.id;

-- name: content
SELECT content FROM plant_versions WHERE plant_id = %s AND version = %s;

-- name: advance
INSERT INTO plants AS p (id, name, timezone, version) VALUES (%s, %s, %s, 1)
ON CONFLICT (id) DO UPDATE SET name = excluded.name, timezone = excluded.timezone, version = p.version + 1
RETURNING version;

-- name: add_version
INSERT INTO plant_versions (plant_id, version, content, applied_by, written, origin)
VALUES (%s, %s, %s, %s, %s, %s);

-- name: stored
SELECT version, content FROM plant_versions WHERE plant_id = %s ORDER BY version;

-- name: in_force
SELECT version FROM plants WHERE id = %s;

-- name: written
SELECT coalesce(written, content) FROM plant_versions WHERE plant_id = %s AND version = %s;

-- name: history
SELECT version, applied_at, applied_by, origin FROM plant_versions WHERE plant_id = %s ORDER BY version DESC;
