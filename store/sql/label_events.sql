-- name: take
-- A wait of over a minute was set by a clock that was ahead.
DELETE FROM serial_events WHERE number = (
    SELECT number FROM serial_events WHERE due_at <= now() OR due_at > now() + interval '1 minute'
    ORDER BY number LIMIT 1 FOR UPDATE SKIP LOCKED)
RETURNING number, plant_id, source, id;

-- name: put_off
INSERT INTO serial_events (number, plant_id, source, id, due_at) OVERRIDING SYSTEM VALUE
VALUES (%s, %s, %s, %s, clock_timestamp() + interval '3 seconds');

-- name: hold
INSERT INTO held_label_events (number, plant_id, source, id, product, serials, reason_en, reason_zh, declaration, held_by)
VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s, %s);

-- name: resume
-- A row that is locked is being retried or dismissed, by someone who may be waiting for our lock on the product.
WITH freed AS (
    DELETE FROM held_label_events WHERE number IN (
        SELECT number FROM held_label_events WHERE declaration = %s AND held_by = %s FOR UPDATE SKIP LOCKED)
    RETURNING number, plant_id, source, id)
INSERT INTO serial_events (number, plant_id, source, id) OVERRIDING SYSTEM VALUE SELECT * FROM freed;

-- name: hold_by_end
UPDATE held_label_events SET held_by = 'end', reason_en = %s, reason_zh = %s WHERE number IN (
    SELECT number FROM held_label_events WHERE declaration = %s AND held_by = 'pause' FOR UPDATE SKIP LOCKED);

-- name: leave_to_a_person
UPDATE held_label_events SET held_by = NULL, reason_en = %s, reason_zh = %s WHERE plant_id = %s AND held_by = 'pause';

-- name: held
SELECT number, source, id, product, serials, held_at, reason_en, reason_zh, held_by IS NOT DISTINCT FROM 'pause'
FROM held_label_events WHERE plant_id = %s ORDER BY number LIMIT %s OFFSET %s;

-- name: held_by_product
SELECT product, count(*) FROM held_label_events
WHERE plant_id = %s AND (%s OR held_by IS DISTINCT FROM 'pause') GROUP BY 1 ORDER BY 1;

-- name: release
DELETE FROM held_label_events
WHERE plant_id = %(plant)s AND (%(numbers)s::bigint[] IS NULL OR number = ANY(%(numbers)s))
RETURNING number, plant_id, source, id;
