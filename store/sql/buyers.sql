-- name: all
SELECT plant_id, name, products, callback FROM current_buyers
WHERE plant_id = coalesce(%s, plant_id) ORDER BY plant_id, name;

-- name: save
INSERT INTO buyers (plant_id, name, products, callback) VALUES (%s, %s, %s, %s)
ON CONFLICT (plant_id, name) DO UPDATE SET products = excluded.products, callback = excluded.callback;

-- name: footprints
SELECT product, declaration, content, status, is_withheld FROM pact_footprints
WHERE plant_id = %(plant)s AND (%(products)s::text[] IS NULL OR product = ANY(%(products)s))
ORDER BY declared_at DESC, declaration, number DESC;

-- name: unoffered
SELECT s.id, s.product, s.rule, last.id IS NOT NULL FROM declaration_states s
JOIN plants p ON p.id = s.plant_id
LEFT JOIN LATERAL (SELECT id FROM pact_exports WHERE declaration = s.id ORDER BY number DESC LIMIT 1) last ON true
WHERE s.plant_id = %s AND s.is_latest AND s.status = 'valid' AND NOT s.paused AND NOT EXISTS (
    SELECT FROM pact_offers o WHERE o.id = last.id AND o.plant_version = p.version
      AND o.statuses = (SELECT count(*) FROM declaration_statuses WHERE declaration = s.id))
ORDER BY last.id IS NOT NULL, s.product;

-- name: offer
INSERT INTO pact_offers (id, plant_id, plant_version, statuses, is_stray_example)
SELECT e.id, e.plant_id, %s, (SELECT count(*) FROM declaration_statuses WHERE declaration = e.declaration), %s
FROM pact_exports e WHERE e.id = %s
ON CONFLICT (id) DO UPDATE
SET (plant_version, statuses, is_stray_example) = (excluded.plant_version, excluded.statuses, excluded.is_stray_example);

-- name: may_offer
SELECT has_table_privilege('pact_offers', 'INSERT');

-- name: caller
SELECT plant_id, is_expired FROM pact.caller(%s);

-- name: log_in
SELECT extract(epoch FROM pact.log_in(%s, %s, %s) - now())::integer;

-- name: footprints_of_caller
SELECT * FROM pact.footprints(%s, %s);

-- name: request
SELECT pact.request(%s, %s, %s, %s);

-- name: notice
SELECT pact.notice(%s, %s);
