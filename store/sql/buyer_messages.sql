-- name: requests
SELECT r.number, r.buyer, r.source, r.event_id, r.asked, r.received_at, r.state, r.product, r.reason,
       (SELECT m.state FROM buyer_messages m WHERE m.request = r.number ORDER BY m.number DESC LIMIT 1)
FROM buyer_requests r
WHERE r.plant_id = %(plant)s AND r.number = coalesce(%(number)s, r.number) AND r.buyer = coalesce(%(buyer)s, r.buyer)
  AND (%(states)s::text[] IS NULL OR r.state = ANY(%(states)s))
ORDER BY r.number DESC LIMIT %(limit)s;

-- name: has_new_requests
SELECT FROM buyer_requests r JOIN current_buyers b ON (b.plant_id, b.name) = (r.plant_id, r.buyer)
WHERE r.state = 'new' LIMIT 1;

-- name: decide
UPDATE buyer_requests SET state = %s, product = %s, reason = %s WHERE plant_id = %s AND number = %s;

-- name: queue
INSERT INTO buyer_messages (plant_id, buyer, request, footprints) VALUES (%s, %s, %s, %s);

-- name: take_news
INSERT INTO buyers_told (plant_id, buyer, footprint, status)
SELECT f.plant_id, %(buyer)s, f.id, f.status FROM pact_footprints f
WHERE f.plant_id = %(plant)s AND (%(products)s::text[] IS NULL OR f.product = ANY(%(products)s)) AND NOT f.is_withheld
ON CONFLICT DO NOTHING
RETURNING footprint;

-- name: due
-- As with alerts, a wait of over two hours was set by a clock that was ahead. Each buyer's oldest turn comes first.
SELECT DISTINCT ON (m.plant_id, m.buyer)
       m.plant_id, m.buyer, m.number, m.event_id::text, m.request, m.footprints::text[], m.attempts, now() - m.queued_at
FROM buyer_messages m JOIN current_buyers b ON (b.plant_id, b.name) = (m.plant_id, m.buyer)
WHERE m.state = 'pending' AND b.callback IS NOT NULL AND (m.due_at <= now() OR m.due_at > now() + interval '2 hours')
ORDER BY m.plant_id, m.buyer, m.due_at, m.number;

-- name: end
UPDATE buyer_messages SET state = %s, error_en = NULL, error_zh = NULL WHERE plant_id = %s AND number = %s;

-- name: fail
UPDATE buyer_messages SET state = %s, attempts = attempts + 1, error_en = %s, error_zh = %s, due_at = now() + %s
WHERE plant_id = %s AND number = %s;

-- name: send_again
UPDATE buyer_messages SET state = 'pending', attempts = 0, queued_at = now(), due_at = now()
WHERE plant_id = %s AND buyer = %s AND state IN ('pending', 'failed');

-- name: unsent
SELECT buyer, count(*), count(*) FILTER (WHERE state = 'failed'), now() - min(queued_at),
       (array_agg(error_en ORDER BY due_at DESC) FILTER (WHERE error_en IS NOT NULL))[1],
       (array_agg(error_zh ORDER BY due_at DESC) FILTER (WHERE error_en IS NOT NULL))[1]
FROM buyer_messages WHERE plant_id = %s AND state IN ('pending', 'failed') GROUP BY buyer;
