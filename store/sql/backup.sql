-- name: spell_portably
SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO, YMD'; SET LOCAL intervalstyle = 'postgres';
SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex'; SET LOCAL client_encoding = 'UTF8';
SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;

-- name: begin_snapshot
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;

-- name: relations
-- Whatever shares its schema or owner with `migrations`. A hypertable's chunks are read through their parent.
SELECT c.oid::regclass::text, c.relkind = 'S',
    ARRAY(SELECT attname::text FROM pg_attribute
          WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum),
    ARRAY(SELECT confrelid::regclass::text FROM pg_constraint
          WHERE conrelid = c.oid AND contype = 'f' AND confrelid <> c.oid ORDER BY 1)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace, pg_class m
WHERE m.oid = 'migrations'::regclass AND c.oid <> m.oid AND c.relkind IN ('r', 'p', 'S') AND c.relpersistence <> 't'
  AND (c.relnamespace = m.relnamespace OR c.relowner = m.relowner)
  AND n.nspname !~ '^(pg_|_timescaledb|information_schema$)'
  AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid)
  AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
ORDER BY c.relname;

-- name: now
SELECT now();

-- name: plants
SELECT id FROM plants ORDER BY id;

-- name: last_value
SELECT CASE WHEN is_called THEN last_value END FROM {relation};

-- name: set_value
SELECT setval(%s::regclass, %s);

-- name: copy_out
COPY (SELECT {columns} FROM {relation}) TO STDOUT;

-- name: set_restoring
-- The ledger's stamps come with the backup, so its triggers make none meanwhile.
SELECT set_config('carbonline.restoring', %s, true);

-- name: copy_in
COPY {relation} ({columns}) FROM STDIN;

-- name: lock
LOCK TABLE {relation} IN EXCLUSIVE MODE;

-- name: any_row
SELECT FROM {relation} LIMIT 1;

-- name: analyse
ANALYZE {relation};

-- name: waiting_events
SELECT number, plant_id, source, id FROM serial_events WHERE plant_id = %s ORDER BY number;

-- name: stop_waiting
DELETE FROM serial_events WHERE plant_id = %s AND number = %s;

-- name: doubt_print_jobs
UPDATE print_jobs SET state = 'unknown', reason_en = %s, reason_zh = %s, changed_at = now()
WHERE plant_id = %s AND state IN ('queued', 'sending');

-- name: any_unqueued_alert
SELECT FROM alerts WHERE plant_id = %s AND NOT queued_for_channels LIMIT 1;

-- name: drop_deliveries
UPDATE deliveries SET state = 'dropped', error_en = %s, error_zh = %s, ended_at = now()
WHERE plant_id = %s AND state = 'pending' AND channel <> ''
RETURNING alert_id;

-- name: end_logins
DELETE FROM sessions WHERE plant_id = %s;
