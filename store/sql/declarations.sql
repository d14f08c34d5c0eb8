-- name: add
INSERT INTO declarations (id, plant_id, product, rule, value, unit, period_start, issued_on, valid_until, low_carbon,
                          assurance, predecessor, declared_at, declared_by, content, frozen)
VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s);

-- name: standing
-- xmin tells a stored row from one that was cached before a restore or a rollback.
SELECT d.plant_id, d.xmin::text, n.id, s.content, s.recorded_at
FROM declarations d
LEFT JOIN declarations n ON n.predecessor = d.id
LEFT JOIN LATERAL (
    SELECT status, content, recorded_at FROM declaration_statuses WHERE declaration = d.id ORDER BY number DESC LIMIT 1
) s ON s.status <> 'valid'
WHERE d.id = %s;

-- name: content
SELECT content::text FROM declarations WHERE id = %s;

-- name: frozen
SELECT frozen FROM declarations WHERE id = %s;

-- name: latest
SELECT DISTINCT ON (product, rule) product, rule, id FROM declarations
WHERE plant_id = %(plant)s AND product = coalesce(%(product)s, product) AND issued_on <= coalesce(%(day)s, issued_on)
ORDER BY product, rule, number DESC;

-- name: states
SELECT id, product, rule, value, unit, issued_on, valid_until, low_carbon, assurance, predecessor, successor, status,
       trigger, since, days_to_expiry, rolling_value, activity_effect, factor_effect, month_effect, limit_down,
       limit_up, headroom, low_carbon_now, checked_at, paused, matched_effect, margin
FROM declaration_states
WHERE plant_id = %(plant)s AND product = coalesce(%(product)s, product) AND (is_latest OR NOT %(latest)s)
ORDER BY number DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: add_status
INSERT INTO declaration_statuses (plant_id, declaration, number, status, trigger, since, content, recorded_at, recorded_by)
SELECT %(plant)s, %(id)s, coalesce(max(number), 0) + 1, %(status)s, %(trigger)s, %(since)s, %(content)s, %(at)s, %(by)s
FROM declaration_statuses WHERE declaration = %(id)s
RETURNING number;

-- name: statuses
SELECT number, content, recorded_at, recorded_by FROM declaration_statuses WHERE declaration = %s ORDER BY number;

-- name: stored
SELECT id, plant_id, product, rule, value, unit, period_start, issued_on, valid_until, low_carbon, assurance,
       predecessor, declared_at, declared_by, content, frozen
FROM declarations WHERE plant_id = %(plant)s AND id = coalesce(%(id)s, id) ORDER BY number;

-- name: stored_statuses
SELECT declaration, number, status, trigger, since, content, recorded_at, recorded_by
FROM declaration_statuses WHERE plant_id = %(plant)s AND declaration = coalesce(%(id)s, declaration)
ORDER BY declaration, number;
