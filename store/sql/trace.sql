-- name: gases
SELECT DISTINCT item FROM ledger
WHERE plant_id = %s AND owner_kind IN ('product', 'process') AND owner = ANY(%s) AND flow = 'emission';

-- name: time_of
SELECT time FROM live_events WHERE plant_id = %s AND source = %s AND id = %s AND type = 'stock';

-- name: events
-- A span that ends just as a period begins has no part in it.
WITH wanted AS MATERIALIZED (
    SELECT * FROM json_to_recordset(%(wanted)s) AS w (
        product text, process text, flow text, supplier text, meter text, since timestamptz, until timestamptz)
), owned AS MATERIALIZED (
    SELECT time, start, received_at, source, id, type, owner, body::jsonb FROM live_events
    WHERE plant_id = %(plant)s AND time >= %(since)s AND coalesce(start, time) < %(until)s
      AND owner = ANY(%(owners)s) AND type = ANY(%(types)s)
), found AS (
    SELECT time, start, received_at, source, id, type, body FROM owned e
    WHERE (type = 'production' OR body->>'item' = ANY(%(items)s) OR body->>'gas' = ANY(%(items)s)
           OR body->>'mode' = ANY(%(items)s)
           OR EXISTS (SELECT FROM jsonb_array_elements(body->'legs') leg WHERE leg->>'mode' = ANY(%(items)s)))
      AND (%(stages)s::text[] IS NULL OR coalesce(body->>'stage', '') = ANY(%(stages)s))
      AND (%(carrying)s::text[] IS NULL OR coalesce(body->>'item', '') = ANY(%(carrying)s))
      AND EXISTS (
        SELECT FROM wanted w
        WHERE w.meter = '' AND w.product = coalesce(body->>'product', '')
          AND (type = 'production' OR (type = 'stock' AND (w.product <> '' OR w.process = owner))
               OR (w.process, w.supplier) = (coalesce(body->>'process', ''), coalesce(body->>'supplier', '')))
          AND w.flow IN (coalesce(body->>'direction', type), CASE WHEN type = 'material' AND body ? 'legs' THEN 'inbound' END)
          AND coalesce(start, time) < w.until AND (time > w.since OR time = w.since AND coalesce(start, time) = time))
    UNION ALL
    SELECT used_until, used_from, NULL, source, id, 'reading',
           jsonb_build_object('meter', meter, 'value', value, 'quantity', quantity)
    FROM readings r
    WHERE plant_id = %(plant)s AND meter = ANY(%(meters)s) AND used_until > %(since)s AND used_from < %(until)s
      AND EXISTS (SELECT FROM wanted w WHERE w.meter = r.meter AND used_until > w.since AND used_from < w.until)
)
SELECT total, page.* FROM (SELECT count(*) AS total FROM found) counted
LEFT JOIN (SELECT * FROM found ORDER BY time DESC, source, id LIMIT %(limit)s OFFSET %(offset)s) page ON true
ORDER BY time DESC, source, id;
