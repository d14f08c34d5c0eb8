-- name: last_event
SELECT time FROM live_events WHERE plant_id = %s AND time < %s ORDER BY time DESC LIMIT 1;

-- name: source
SELECT last_time, last_received_at FROM sources WHERE plant_id = %s AND source = %s;

-- name: sent
SELECT DISTINCT type = 'reading', owner, item FROM live_events,
LATERAL (
    SELECT CASE WHEN type IN ('production', 'reading') THEN '' ELSE coalesce(body ->> 'mode', body ->> 'gas') END
    UNION ALL SELECT body ->> 'item' WHERE type NOT IN ('shipment', 'stock')
    UNION ALL SELECT leg ->> 'mode' FROM json_array_elements(body -> 'legs') leg
) named (item)
WHERE plant_id = %s AND source = %s AND time BETWEEN %s AND %s AND item IS NOT NULL;
