-- name: make
INSERT INTO password_links (account_id, hash, expires_at) VALUES (%s, %s, now() + %s)
ON CONFLICT (account_id) DO UPDATE SET hash = excluded.hash, expires_at = excluded.expires_at;

-- name: holder
SELECT account_id FROM password_links WHERE hash = %s AND expires_at > now() FOR UPDATE;

-- name: open
SELECT account_id, expires_at FROM password_links WHERE expires_at > now();

-- name: end
DELETE FROM password_links WHERE account_id = %s;

-- name: end_all
DELETE FROM password_links;
