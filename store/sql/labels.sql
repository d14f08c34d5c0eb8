-- name: add
-- Numbered as they were asked for, but inserted in the order of their links, so that two products with one GTIN
-- cannot deadlock.
WITH new AS MATERIALIZED (
    SELECT nextval('labels_id_seq') AS id, serial, link
    FROM unnest(unpack(%(serials)s), unpack(%(links)s)) WITH ORDINALITY AS asked (serial, link, place) ORDER BY place)
INSERT INTO labels (
    id, plant_id, product, declaration, serial, batch, link, low_carbon, pieces, total_kgco2e, contents,
    issued_at, issued_on, issued_by, is_carton, cartons, shares) OVERRIDING SYSTEM VALUE
SELECT id, %(plant_id)s, %(product)s, %(declaration)s, serial, %(batch)s, link, %(low_carbon)s, %(pieces)s::integer,
    %(total_kgco2e)s::float8, %(contents)s::text[], %(issued_at)s, %(issued_on)s, %(issued_by)s,
    %(is_carton)s, %(cartons)s::text[], %(shares)s
FROM new ORDER BY link COLLATE "C"
ON CONFLICT (link) DO NOTHING
RETURNING link, id;

-- name: add_reprints
INSERT INTO label_reprints (plant_id, at, actor, label) SELECT %s, %s, %s, unnest(%s::bigint[]);

-- name: one
SELECT * FROM labels WHERE plant_id = %s AND id = %s;

-- name: by_link
SELECT * FROM labels WHERE link = %s;

-- name: by_serial
-- The limit holds the planner to one index lookup a serial, whatever it believes of the table's size.
SELECT found.* FROM unnest(unpack(%s)) wanted, LATERAL (
    SELECT * FROM labels WHERE plant_id = %s AND product = %s AND serial = wanted AND serial <> '' LIMIT 1) found;

-- name: in_any_product
SELECT found.* FROM unnest(unpack(%s)) wanted, LATERAL (
    SELECT * FROM labels WHERE plant_id = %s AND product = wanted AND serial = %s AND serial <> '' LIMIT 1) found;

-- name: of_batch
SELECT * FROM labels WHERE plant_id = %s AND product = %s AND serial = '' AND batch = %s;

-- name: page
SELECT l.*, (SELECT count(*) FROM label_reprints WHERE label = l.id) FROM labels l
WHERE plant_id = %(plant)s AND (%(product)s::text IS NULL OR product = %(product)s)
  AND (%(serial)s::text IS NULL OR serial = %(serial)s AND serial <> '')
ORDER BY id DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: count
SELECT count(*) FROM labels
WHERE plant_id = %(plant)s AND (%(product)s::text IS NULL OR product = %(product)s)
  AND (%(serial)s::text IS NULL OR serial = %(serial)s AND serial <> '');

-- name: count_issued
SELECT count(*) FROM labels WHERE plant_id = %s AND declaration = %s AND issued_on >= %s;

-- name: days_issued
-- One index lookup a day, however many labels it has.
WITH RECURSIVE days (day) AS (
    SELECT min(issued_on) FROM labels WHERE plant_id = %(plant)s AND declaration = %(declaration)s
    UNION ALL
    SELECT (SELECT min(issued_on) FROM labels WHERE plant_id = %(plant)s AND declaration = %(declaration)s AND issued_on > day)
    FROM days WHERE day < %(through)s)
SELECT day FROM days WHERE day <= %(through)s;

-- name: add_sightings
INSERT INTO serial_sightings (plant_id, product, source, id, time, shipped, batch, serial)
SELECT %s, %s, %s, %s, %s, %s, %s, unnest(unpack(%s))
ON CONFLICT DO NOTHING;

-- name: issued_since
SELECT l.*, (SELECT count(*) FROM label_reprints WHERE label = l.id) FROM labels l
WHERE plant_id = %(plant)s AND issued_on >= %(since)s AND (
    declaration = %(declaration)s
    OR pieces IS NOT NULL AND shares @> jsonb_build_array(jsonb_build_object('declaration', %(declaration)s::text)));

-- name: pallets
SELECT serial, contents || cartons FROM labels l
WHERE plant_id = %s AND product = %s AND pieces IS NOT NULL AND NOT EXISTS (SELECT FROM label_voids WHERE label = l.id)
ORDER BY is_carton DESC, id;

-- name: sightings
-- The offset, like the limit above, holds the planner to one index lookup a serial.
SELECT s.serial, s.shipped, s.batch, s.source, s.id, s.time FROM unnest(unpack(%s)) wanted, LATERAL (
    SELECT * FROM serial_sightings s WHERE plant_id = %s AND product = %s AND serial = wanted
      AND NOT EXISTS (SELECT FROM replaced r WHERE (r.plant_id, r.source, r.id) = (s.plant_id, s.source, s.id))
    OFFSET 0) s
ORDER BY s.time, s.source, s.id;
