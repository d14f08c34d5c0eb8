-- name: exports
SELECT fingerprint, content FROM pact_exports WHERE declaration = %s ORDER BY number;

-- name: add_export
INSERT INTO pact_exports (id, plant_id, declaration, number, fingerprint, content) VALUES (%s, %s, %s, %s, %s, %s);

-- name: exported
SELECT declaration FROM pact_exports WHERE id = %s;

-- name: result
SELECT id, company, product, fingerprint, valid_until, ended_on, successor FROM supplier_results
WHERE plant_id = %s AND id = %s;

-- name: revision
SELECT content -> 'version' FROM supplier_results WHERE plant_id = %s AND id = %s;

-- name: add_result
INSERT INTO supplier_results (plant_id, id, company, product, fingerprint, valid_until, content)
VALUES (%s, %s, %s, %s, %s, %s, %s);

-- name: end_result
UPDATE supplier_results SET ended_on = coalesce(ended_on, %s), successor = coalesce(successor, %s)
WHERE plant_id = %s AND id = %s;

-- name: successor
SELECT id FROM supplier_results WHERE plant_id = %s AND content::jsonb -> 'precedingPfIds' ? %s ORDER BY id LIMIT 1;

-- name: plants_with_upstream
SELECT DISTINCT plant_id FROM factors WHERE content ? 'upstream';
