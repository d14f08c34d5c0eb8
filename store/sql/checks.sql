-- name: save
INSERT INTO declaration_checks AS c (declaration, plant_id, day, rolling_value, activity_effect, factor_effect,
    month_effect, limit_down, limit_up, headroom, low_carbon_now, matched_effect, margin, paused_since, pauses)
VALUES (%(declaration)s, %(plant)s, %(day)s, %(rolling_value)s, %(activity_effect)s, %(factor_effect)s,
    %(month_effect)s, %(limit_down)s, %(limit_up)s, %(headroom)s, %(low_carbon)s, %(matched_effect)s, %(margin)s,
    %(paused_since)s, %(pauses)s)
ON CONFLICT (declaration) DO UPDATE
SET (day, rolling_value, activity_effect, factor_effect, month_effect, limit_down, limit_up, headroom, low_carbon_now,
     matched_effect, margin, pauses, checked_at)
  = (excluded.day, excluded.rolling_value, excluded.activity_effect, excluded.factor_effect, excluded.month_effect,
     excluded.limit_down, excluded.limit_up, excluded.headroom, excluded.low_carbon_now, excluded.matched_effect,
     excluded.margin, excluded.pauses, now()),
    paused_since = CASE WHEN excluded.paused_since IS NOT NULL THEN least(c.paused_since, excluded.paused_since) END;

-- name: pause_of
SELECT paused_since, pauses FROM declaration_checks WHERE declaration = %s AND paused_since IS NOT NULL;

-- name: paused
SELECT id, paused_since, pauses FROM declaration_states WHERE plant_id = %s AND paused;

-- name: drop_pause
UPDATE declaration_checks SET paused_since = NULL, pauses = '[]' WHERE declaration = %s AND paused_since IS NOT NULL;

-- name: number_alert
UPDATE declaration_checks SET pause_alerts = pause_alerts + 1 WHERE declaration = %s RETURNING pause_alerts;
