-- name: may_write
SELECT has_table_privilege('outdated_ledgers', 'DELETE') AND NOT current_setting('transaction_read_only')::boolean;

-- name: outdated
SELECT plant_id FROM outdated_ledgers ORDER BY plant_id;

-- name: mark_current
DELETE FROM outdated_ledgers WHERE plant_id = %s;
