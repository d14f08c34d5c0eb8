-- name: take_for_channels
UPDATE alerts SET queued_for_channels = true
WHERE id IN (
    SELECT id FROM alerts WHERE plant_id = %s AND NOT queued_for_channels ORDER BY id LIMIT %s FOR NO KEY UPDATE)
RETURNING id, content;

-- name: add
INSERT INTO deliveries (plant_id, alert_id, channel, recipient) VALUES (%s, %s, %s, %s) ON CONFLICT DO NOTHING;

-- name: queue_for_topic
WITH taken AS (
    UPDATE alerts SET queued_for_topic = true
    WHERE id IN (
        SELECT id FROM alerts WHERE plant_id = %s AND NOT queued_for_topic ORDER BY id LIMIT %s FOR NO KEY UPDATE)
    RETURNING plant_id, id
)
INSERT INTO deliveries (plant_id, alert_id, channel, recipient) SELECT plant_id, id, '', '' FROM taken
ON CONFLICT DO NOTHING;

-- name: due_channels
-- No wait is longer than an hour. One that seems so was set by a clock that was ahead, and is over.
SELECT DISTINCT channel FROM deliveries
WHERE plant_id = %s AND state = 'pending' AND (due_at <= now() OR due_at > now() + interval '2 hours');

-- name: next_due
SELECT d.id, d.alert_id, d.recipient, d.attempts, now() - d.queued_at
FROM deliveries d JOIN alerts a ON a.id = d.alert_id
WHERE d.plant_id = %s AND d.channel = %s AND d.state = 'pending'
  AND (d.due_at <= now() OR d.due_at > now() + interval '2 hours')
  AND NOT EXISTS (
      SELECT FROM alerts about JOIN deliveries earlier ON earlier.alert_id = about.id
      WHERE (about.plant_id, about.key) = (a.plant_id, a.content #>> '{data,about}')
        AND (earlier.channel, earlier.recipient, earlier.state) = (d.channel, d.recipient, 'pending'))
ORDER BY d.channel <> '' AND a.severity = 'critical' AND a.kind <> 'reminder' DESC, d.alert_id, d.id
LIMIT 1;

-- name: take_turn
INSERT INTO delivery_turns AS t (destination, free_at) VALUES (%s, now() + %s)
ON CONFLICT (destination) DO UPDATE SET free_at = excluded.free_at
WHERE t.free_at <= now() OR t.free_at > now() + interval '2 hours';

-- name: end_turn
UPDATE delivery_turns SET free_at = now() + %s WHERE destination = %s;

-- name: sent
UPDATE deliveries SET state = 'sent', attempts = attempts + 1, error_en = NULL, error_zh = NULL, ended_at = now()
WHERE plant_id = %s AND id = %s;

-- name: retry
UPDATE deliveries SET attempts = attempts + 1, error_en = %s, error_zh = %s, due_at = now() + %s
WHERE plant_id = %s AND id = %s AND state = 'pending';

-- name: end
UPDATE deliveries SET state = %s, ended_at = now() WHERE plant_id = %s AND id = %s AND state = 'pending';

-- name: note
UPDATE deliveries SET error_en = %s, error_zh = %s
WHERE plant_id = %s AND channel = %s AND state = 'pending' AND error_en IS NULL;

-- name: troubles
SELECT DISTINCT ON (channel, recipient) channel, recipient, error_en, error_zh FROM deliveries d
WHERE plant_id = %s AND error_en IS NOT NULL AND queued_at <= now() - %s
  AND (state = 'pending' OR (state = 'failed' AND NOT EXISTS (
      SELECT FROM deliveries later
      WHERE (later.plant_id, later.channel, later.recipient) = (d.plant_id, d.channel, d.recipient)
        AND later.state = 'sent' AND later.ended_at > d.ended_at)))
ORDER BY channel, recipient, id DESC;

-- name: of_alerts
SELECT alert_id, channel, recipient, state, attempts, error_en, error_zh FROM deliveries
WHERE plant_id = %s AND alert_id = ANY(%s) ORDER BY channel, recipient;
