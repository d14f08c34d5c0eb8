-- name: all
SELECT c.owner_kind, c.owner, c.item, c.first_day, c.last_day, c.reason, c.recorded_by, c.recorded_at, c.number,
       t.reason, t.recorded_by, t.recorded_at
FROM confirmations c LEFT JOIN confirmations_taken_back t USING (plant_id, number)
WHERE c.plant_id = %s ORDER BY c.number;

-- name: add
INSERT INTO confirmations (plant_id, number, owner_kind, owner, item, first_day, last_day, reason, recorded_by,
                           recorded_at)
SELECT %(plant)s, coalesce(max(number), 0) + 1, %(owner_kind)s, %(owner)s, %(item)s, %(start)s, %(end)s, %(reason)s,
       %(by)s, %(at)s
FROM confirmations WHERE plant_id = %(plant)s
RETURNING number;

-- name: take_back
INSERT INTO confirmations_taken_back (plant_id, number, reason, recorded_by, recorded_at) VALUES (%s, %s, %s, %s, %s);
