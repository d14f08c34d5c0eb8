-- name: add
INSERT INTO sessions (hash, plant_id, token_id) VALUES (%s, %s, %s) ON CONFLICT DO NOTHING;

-- name: tokens
SELECT t.id, t.plant_id, t.name, t.role, t.source, t.created_at, t.revoked_at, now() - s.seen_at
FROM sessions s JOIN tokens t ON t.id = s.token_id
WHERE s.hash = %s AND t.revoked_at IS NULL AND s.seen_at > now() - %s
ORDER BY s.number;

-- name: touch
UPDATE sessions SET seen_at = now() WHERE hash = %s AND seen_at > now() - %s;

-- name: end
DELETE FROM sessions WHERE hash = %s;

-- name: sweep
DELETE FROM sessions WHERE seen_at <= now() - %s;

-- name: add_person
INSERT INTO account_sessions (hash, account_id) VALUES (%s, %s);

-- name: person
SELECT account_id, now() - seen_at FROM account_sessions WHERE hash = %s AND seen_at > now() - %s;

-- name: touch_person
UPDATE account_sessions SET seen_at = now() WHERE hash = %s;

-- name: end_person
DELETE FROM account_sessions WHERE hash = %s;

-- name: end_account
DELETE FROM account_sessions WHERE account_id = %s;

-- name: end_people
DELETE FROM account_sessions;

-- name: sweep_people
DELETE FROM account_sessions WHERE seen_at <= now() - %s;
