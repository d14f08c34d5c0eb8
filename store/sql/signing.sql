-- name: private_key
SELECT private FROM secrets.private_keys WHERE plant_id = %s;

-- name: public_keys
SELECT public, created_at, retired_at FROM scan.keys(%s) ORDER BY retired_at DESC NULLS FIRST;

-- name: retire
UPDATE signing_keys SET retired_at = clock_timestamp() WHERE plant_id = %s AND retired_at IS NULL;

-- name: add_public_key
INSERT INTO signing_keys (plant_id, public) VALUES (%s, %s);

-- name: set_private_key
INSERT INTO secrets.private_keys (plant_id, private) VALUES (%s, %s)
ON CONFLICT (plant_id) DO UPDATE SET private = excluded.private;

-- name: save
INSERT INTO signed_declarations (plant_id, declaration, document) VALUES (%s, %s, %s)
ON CONFLICT (plant_id, declaration) DO UPDATE SET document = excluded.document;

-- name: document
SELECT document FROM signed_declarations WHERE plant_id = %s AND declaration = %s;

-- name: documents
SELECT declaration, document FROM signed_declarations WHERE plant_id = %s;

-- name: unsigned
SELECT id FROM declarations d
WHERE plant_id = %s AND NOT EXISTS (SELECT FROM signed_declarations s WHERE (s.plant_id, s.declaration) = (d.plant_id, d.id))
ORDER BY number;
