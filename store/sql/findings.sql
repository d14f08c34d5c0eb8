-- name: running
SELECT id, declaration, content, absent_since IS NOT NULL
FROM findings WHERE plant_id = %s AND scope = %s AND closed_at IS NULL;

-- name: add
INSERT INTO findings (plant_id, scope, code, subject, product, declaration, content, has_returned)
VALUES (%(plant)s, %(scope)s, %(code)s, %(subject)s, %(product)s, %(declaration)s, %(content)s, EXISTS (
    SELECT FROM findings
    WHERE (plant_id, scope, code, subject) = (%(plant)s, %(scope)s, %(code)s, %(subject)s)
      AND declaration IS NOT DISTINCT FROM %(declaration)s AND closed_at > now() - %(memory)s))
ON CONFLICT DO NOTHING RETURNING id;

-- name: hold
UPDATE findings SET content = %s, has_returned = has_returned OR absent_since IS NOT NULL, absent_since = NULL
WHERE id = %s;

-- name: mark_absent
UPDATE findings SET absent_since = now() WHERE id = ANY(%s);

-- name: close
UPDATE findings SET closed_at = now() WHERE id = ANY(%s);

-- name: close_scope
UPDATE findings SET closed_at = now() WHERE plant_id = %s AND scope = %s AND closed_at IS NULL;

-- name: scopes_of_other_products
SELECT DISTINCT scope FROM findings WHERE plant_id = %s AND closed_at IS NULL AND product IS NOT NULL AND product <> ALL(%s);

-- name: quiet_scopes
-- A time that is still to come was written by a clock that was ahead.
SELECT DISTINCT scope FROM findings
WHERE plant_id = %(plant)s AND closed_at IS NULL
  AND absent_since NOT BETWEEN now() - CASE WHEN has_returned THEN %(long)s ELSE %(short)s END AND now() + %(short)s;

-- name: close_quiet
UPDATE findings f SET closed_at = now()
WHERE plant_id = %(plant)s AND scope = %(scope)s AND closed_at IS NULL
  AND absent_since NOT BETWEEN now() - CASE WHEN has_returned THEN %(long)s ELSE %(short)s END AND now() + %(short)s
RETURNING id, product, declaration, content, EXISTS (
    SELECT FROM alerts a
    WHERE (a.plant_id, a.declaration) = (f.plant_id, f.declaration)
      AND a.severity = 'critical' AND a.kind NOT IN ('paused', 'reminder') AND a.raised_at BETWEEN f.opened_at AND now()
) OR EXISTS (SELECT FROM declaration_checks c WHERE c.declaration = f.declaration AND c.paused_since IS NOT NULL);

-- name: open
SELECT id, scope, product, declaration, content, opened_at FROM open_findings
WHERE plant_id = %(plant)s AND (%(product)s::text IS NULL OR product = %(product)s)
  AND (%(scope)s::text IS NULL OR scope = %(scope)s)
ORDER BY id DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: count_by_product
SELECT product, count(*) FROM open_findings WHERE plant_id = %s GROUP BY product;
