-- All that the scan pages show, as functions that run with their owner's rights. Each answers for one link or id, so
-- a caller can neither list declarations nor count labels, and learns nothing that the pages do not tell everyone.
CREATE SCHEMA scan;
GRANT USAGE ON SCHEMA scan TO PUBLIC;

CREATE FUNCTION scan.label(wanted text)
RETURNS TABLE (declaration text, serial text, batch text, low_carbon boolean, pieces integer, total_kgco2e float8,
               contents text[], issued_on date)
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT l.declaration, l.serial, l.batch, l.low_carbon, l.pieces, l.total_kgco2e, l.contents, l.issued_on
    FROM labels l WHERE l.link = wanted;
END;

-- Utilities count as production, as in `public_stages`. Of an end and a pause, the causes stay out.
CREATE FUNCTION scan.declaration(wanted text)
RETURNS TABLE (claim json, timezone text, example boolean, successor text, ended json, paused boolean,
               checked_at timestamptz, signed json)
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT json_build_object(
               'id', d.id, 'plant_id', d.plant_id, 'plant_name', c.plant_name, 'product', d.product,
               'product_name', c.product_name, 'rule', c.rule, 'cited', c.cited, 'value', d.value,
               'stages', (
                   SELECT json_object_agg(stage, total ORDER BY first) FROM (
                       SELECT replace(key, 'utilities', 'production') AS stage, sum(value::float8) AS total,
                              min(ordinality) AS first
                       FROM json_each_text(c.result -> 'stages') WITH ORDINALITY GROUP BY 1) folded),
               'period_start', d.period_start, 'issued_on', d.issued_on, 'valid_until', d.valid_until,
               'assurance', c.assurance, 'low_carbon', d.low_carbon IS TRUE, 'example', c.example),
           p.timezone, p.example, state.successor,
           (SELECT CASE WHEN s.status <> 'valid' THEN json_build_object(
                       'status', s.status, 'since', s.since, 'trigger', s.trigger, 'clause', s.content ->> 'clause') END
            FROM declaration_statuses s WHERE s.declaration = d.id ORDER BY s.number DESC LIMIT 1),
           state.paused, state.checked_at,
           (SELECT document FROM signed_declarations s WHERE (s.plant_id, s.declaration) = (d.plant_id, d.id))
    FROM declarations d
    JOIN declaration_states state ON state.id = d.id
    JOIN dashboards.plants p ON p.plant_id = d.plant_id,
    json_to_record(d.content) AS c (
        plant_name text, product_name json, rule json, cited json, result json, assurance json, example boolean)
    WHERE d.id = wanted;
END;

CREATE FUNCTION scan.keys(wanted text) RETURNS TABLE (public bytea, created_at timestamptz, retired_at timestamptz)
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT k.public, k.created_at, k.retired_at FROM signing_keys k WHERE k.plant_id = wanted;
END;

GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA scan TO PUBLIC;

-- The role of deploy/database.sql could read every table. It keeps the list of migrations, which each process checks.
DO $$
DECLARE
    relation regclass;
BEGIN
    IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'carbonline_scan') THEN
        EXECUTE format(
            'ALTER DEFAULT PRIVILEGES IN SCHEMA %I REVOKE SELECT ON TABLES FROM carbonline_scan', current_schema());
        FOR relation IN
            SELECT c.oid FROM pg_class c, pg_class m
            WHERE m.oid = 'migrations'::regclass AND (c.relnamespace, c.relowner) = (m.relnamespace, m.relowner)
              AND c.relkind IN ('r', 'p', 'v', 'm')
        LOOP
            EXECUTE format('REVOKE ALL ON %s FROM carbonline_scan', relation);
        END LOOP;
        GRANT SELECT ON migrations TO carbonline_scan;
    END IF;
END $$;
