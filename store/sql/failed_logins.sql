-- name: sweep
DELETE FROM failed_logins WHERE at <= now() - %s;

-- name: wait
SELECT greatest(
    (SELECT at FROM failed_logins WHERE login_hash = %(login)s ORDER BY at DESC OFFSET %(per_login)s - 1 LIMIT 1),
    (SELECT at FROM failed_logins WHERE address = %(address)s ORDER BY at DESC OFFSET %(per_address)s - 1 LIMIT 1)
) + %(window)s - now();

-- name: add
INSERT INTO failed_logins (login_hash, address) VALUES (%s, %s);

-- name: forget
DELETE FROM failed_logins WHERE login_hash = %s;
