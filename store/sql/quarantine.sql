-- name: add
-- An event that is rejected again is not in the ledger, so only a discard keeps its entry closed.
INSERT INTO quarantine AS q
    (plant_id, fingerprint, origin, raw, fields, event_key, digest, reason_en, reason_zh, source_limit, occurrence,
     import_number)
VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s)
ON CONFLICT (plant_id, fingerprint) DO UPDATE
SET reason_en = excluded.reason_en, reason_zh = excluded.reason_zh, last_rejected_at = now(),
    state = CASE q.state WHEN 'discarded' THEN q.state ELSE 'open' END,
    import_number = CASE q.state WHEN 'undone' THEN excluded.import_number ELSE q.import_number END;

-- name: any_open_events
SELECT EXISTS (SELECT FROM quarantine WHERE plant_id = %s AND state = 'open' AND event_key IS NOT NULL);

-- name: close_accepted
UPDATE quarantine SET state = 'replayed' WHERE id IN (
    SELECT id FROM quarantine
    WHERE plant_id = %s AND state = 'open' AND event_key IS NOT NULL
      AND (event_key, digest) IN (SELECT * FROM unnest(unpack(%s), unpack(%s)::bigint[]))
    FOR UPDATE SKIP LOCKED);

-- name: page
SELECT id, state, received_at, origin, reason_en, reason_zh, substring(raw FOR %(bytes)s), length(raw)
FROM quarantine
WHERE plant_id = %(plant)s AND state = coalesce(%(state)s, state)
ORDER BY id LIMIT %(limit)s OFFSET %(offset)s;

-- name: count
SELECT count(*) FROM quarantine WHERE plant_id = %s AND state = coalesce(%s, state);

-- name: reasons
SELECT min(reason_zh), reason_en, count(*) FROM quarantine WHERE plant_id = %s AND state = 'open'
GROUP BY reason_en ORDER BY count(*) DESC, reason_en LIMIT %s;

-- name: sizes
SELECT id, source_limit, length(raw) FROM quarantine
WHERE plant_id = %(plant)s
  AND CASE WHEN %(ids)s::bigint[] IS NULL THEN state = coalesce(%(state)s, state) ELSE id = ANY(%(ids)s::bigint[]) END
ORDER BY id;

-- name: whole
SELECT id, state, received_at, origin, reason_en, reason_zh, raw, length(raw), fields, source_limit, occurrence
FROM quarantine WHERE plant_id = %s AND id = ANY(%s::bigint[]) ORDER BY id;

-- name: discard
UPDATE quarantine SET state = 'discarded' WHERE id IN (
    SELECT id FROM quarantine WHERE plant_id = %s AND id = ANY(%s::bigint[]) AND state = 'open'
    ORDER BY fingerprint FOR UPDATE)
RETURNING id;

-- name: undo
UPDATE quarantine SET state = 'undone' WHERE id IN (
    SELECT id FROM quarantine WHERE plant_id = %s AND import_number = %s AND state = 'open'
    ORDER BY fingerprint FOR UPDATE);

-- name: hand_to_imports
UPDATE event_ids i SET import_number = q.import_number
FROM unnest(%(entries)s::bigint[], %(keys)s::text[]) u (entry, key) JOIN quarantine q ON q.id = u.entry
JOIN imports m ON (m.plant_id, m.number) = (q.plant_id, q.import_number) AND m.undone_at IS NULL
WHERE i.plant_id = %(plant)s AND i.key = u.key;

-- name: settle
-- now() is the start of this transaction, so it marks the entries that this replay rejected again.
UPDATE quarantine q SET state = CASE WHEN last_rejected_at = now() THEN 'open' ELSE u.state END
FROM unnest(%s::bigint[], %s::text[]) u (id, state)
WHERE q.plant_id = %s AND q.id = u.id;
