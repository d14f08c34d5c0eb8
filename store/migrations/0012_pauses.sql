-- Labels are paused while `paused_since` is set. `pauses` holds the reasons, and `pause_alerts` numbers their alerts.
ALTER TABLE declaration_checks
    ADD COLUMN matched_effect float8,
    ADD COLUMN margin float8,
    ADD COLUMN paused_since date,
    ADD COLUMN pauses jsonb NOT NULL DEFAULT '[]',
    ADD COLUMN pause_alerts integer NOT NULL DEFAULT 0;

-- An event that a pause holds goes on by itself. So does one held by an end that a wrong clock recorded.
ALTER TABLE held_label_events
    ADD COLUMN declaration text COLLATE "C" REFERENCES declarations,
    ADD COLUMN held_by text CHECK (held_by IN ('pause', 'end'));
CREATE INDEX held_label_events_by_declaration ON held_label_events (declaration);

-- Expiry is the SQL twin of `end_in_force`; a test holds the two together.
-- A check or a pause dated after tomorrow was made by a wrong clock, and is passed over.
CREATE OR REPLACE VIEW declaration_states AS
SELECT d.plant_id, d.id, d.number, d.product, d.rule, d.value, d.unit, d.period_start, d.issued_on, d.valid_until,
       d.low_carbon, d.assurance, d.predecessor, d.declared_at, d.declared_by,
       n.id AS successor, n.id IS NULL AS is_latest,
       coalesce(s.status, CASE WHEN term.is_over THEN 'expired' ELSE 'valid' END) AS status,
       CASE WHEN s.status IS NULL AND term.is_over THEN 'expiry' ELSE s.trigger END AS trigger,
       coalesce(s.since, CASE WHEN term.is_over THEN d.valid_until + 1 END) AS since,
       s.recorded_at AS ended_at, d.valid_until + 1 - t.today AS days_to_expiry,
       c.rolling_value, c.activity_effect, c.factor_effect, c.month_effect, c.limit_down, c.limit_up, c.headroom,
       d.value - abs(d.value) * c.limit_down AS band_low, d.value + abs(d.value) * c.limit_up AS band_high,
       c.low_carbon_now, c.checked_at,
       pause.declaration IS NOT NULL AS paused, c.matched_effect, c.margin, pause.paused_since, pause.pauses
FROM declarations d
JOIN plants p ON p.id = d.plant_id
CROSS JOIN LATERAL (SELECT (now() AT TIME ZONE p.timezone)::date AS today) t
CROSS JOIN LATERAL (SELECT t.today > d.valid_until AS is_over) term
LEFT JOIN declarations n ON n.predecessor = d.id
LEFT JOIN LATERAL (
    SELECT status, trigger, since, recorded_at FROM declaration_statuses
    WHERE declaration = d.id ORDER BY number DESC LIMIT 1
) s ON s.status <> 'valid' AND (s.status <> 'expired' OR term.is_over)
LEFT JOIN declaration_checks c ON c.declaration = d.id AND c.day <= t.today + 1
LEFT JOIN declaration_checks pause
    ON pause.declaration = d.id AND pause.paused_since <= t.today + 1 AND s.status IS NULL AND NOT term.is_over;

-- `urgency` is 0 for an ended declaration, then 1 for a pause, warnings or an incomplete result, 2 for valid, 3 for
-- undeclared.
CREATE OR REPLACE VIEW dashboards.products AS
SELECT f.plant_id, f.product, f.rule, f.name, f.unit, f.value, f.complete, f.clean_share, f.last_data_day, f.updated_at,
       d.id AS declaration, d.value AS declared_value, coalesce(d.status, 'undeclared') AS status, d.trigger, d.since,
       d.valid_until, CASE WHEN d.status = 'valid' THEN d.days_to_expiry END AS days_to_expiry,
       (f.value - d.value) / nullif(abs(d.value), 0) AS change, d.activity_effect, d.factor_effect, d.limit_down, d.limit_up,
       CASE WHEN d.status = 'valid' THEN d.headroom END AS headroom, w.warnings,
       CASE WHEN d.status <> 'valid' THEN 0 WHEN d.paused OR w.warnings > 0 OR NOT f.complete THEN 1
            WHEN d.status = 'valid' THEN 2 ELSE 3 END AS urgency,
       coalesce(d.paused, false) AS paused, d.matched_effect, d.margin, d.checked_at
FROM footprints f
LEFT JOIN declaration_states d ON (d.plant_id, d.product, d.rule) = (f.plant_id, f.product, f.rule) AND d.is_latest
CROSS JOIN LATERAL (
    SELECT count(*) AS warnings FROM open_findings o WHERE (o.plant_id, o.product) = (f.plant_id, f.product)
) w;

-- One row for each reason.
CREATE VIEW dashboards.pauses AS
SELECT d.plant_id, d.product, d.rule, d.id AS declaration, d.paused_since AS since,
       d.paused_since::timestamp AT TIME ZONE p.timezone AS time, reason ->> 'code' AS code, reason ->> 'subject' AS subject,
       reason #>> '{title,en}' AS title_en, reason #>> '{title,zh}' AS title_zh,
       reason #>> '{detail,en}' AS detail_en, reason #>> '{detail,zh}' AS detail_zh,
       reason #>> '{action,en}' AS action_en, reason #>> '{action,zh}' AS action_zh
FROM declaration_states d JOIN plants p ON p.id = d.plant_id, jsonb_array_elements(d.pauses) reason;

CREATE OR REPLACE VIEW dashboards.held_labels AS
SELECT plant_id, product, held_at AS time, serials, reason_en, reason_zh, held_by IS NOT DISTINCT FROM 'pause' AS paused
FROM held_label_events;
