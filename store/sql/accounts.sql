-- name: create
INSERT INTO accounts (login, name) VALUES (%s, %s) ON CONFLICT DO NOTHING;

-- name: find
SELECT id, login, name, password_hash IS NOT NULL, is_group_admin, created_at, last_login_at FROM accounts
WHERE (%(id)s::bigint IS NULL OR id = %(id)s) AND (%(login)s::text IS NULL OR login = %(login)s)
ORDER BY login;

-- name: any
SELECT FROM accounts LIMIT 1;

-- name: any_group_admin
SELECT FROM accounts WHERE is_group_admin LIMIT 1;

-- name: roles
SELECT p.id, CASE WHEN a.is_group_admin THEN 'admin' ELSE r.role END
FROM accounts a CROSS JOIN plants p LEFT JOIN account_roles r ON (r.account_id, r.plant_id) = (a.id, p.id)
WHERE a.id = %s AND (a.is_group_admin OR r.role IS NOT NULL)
ORDER BY p.id;

-- name: set_role
INSERT INTO account_roles (account_id, plant_id, role) VALUES (%s, %s, %s)
ON CONFLICT (account_id, plant_id) DO UPDATE SET role = excluded.role;

-- name: drop_role
DELETE FROM account_roles WHERE account_id = %s AND plant_id = %s;

-- name: set_group_admin
UPDATE accounts SET is_group_admin = %s WHERE id = %s;

-- name: password_hash
SELECT password_hash FROM accounts WHERE id = %s FOR NO KEY UPDATE;

-- name: set_password_hash
UPDATE accounts SET password_hash = %s WHERE id = %s;

-- name: rename
UPDATE accounts SET name = %s WHERE id = %s;

-- name: note_login
UPDATE accounts SET last_login_at = now() WHERE id = %s;
