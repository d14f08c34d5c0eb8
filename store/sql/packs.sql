-- name: closed_holding
SELECT * FROM labels l
WHERE (contents || cartons) && unpack(%s) AND pieces IS NOT NULL AND plant_id = %s AND product = %s
  AND NOT EXISTS (SELECT FROM label_voids WHERE label = l.id)
ORDER BY is_carton DESC, id DESC;

-- name: open_holding
SELECT id, station, product, rule, kind, members FROM open_packs
WHERE members && unpack(%s) AND plant_id = %s AND product = %s;

-- name: open
SELECT id, station, product, rule, kind, members FROM open_packs WHERE plant_id = %s ORDER BY id DESC;

-- name: begin
INSERT INTO open_packs (plant_id, station, product, rule, kind, members) VALUES (%s, %s, %s, %s, %s, %s) RETURNING id;

-- name: refill
UPDATE open_packs SET members = %s WHERE id = %s;

-- name: drop
DELETE FROM open_packs WHERE id = %s;

-- name: count_on
INSERT INTO pack_counters VALUES (%s, 1) ON CONFLICT (series) DO UPDATE SET last = pack_counters.last + 1
RETURNING last;
