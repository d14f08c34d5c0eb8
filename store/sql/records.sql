-- name: days
-- Owner by owner, so that each day is answered from the ledger's key, and by the first owner that has a line.
SELECT day FROM (
    SELECT DISTINCT day FROM ledger_stamps WHERE plant_id = %(plant)s AND day BETWEEN %(first)s AND %(last)s OFFSET 0) written
WHERE (SELECT true
       FROM unnest(%(kinds)s::text[], %(owners)s::text[]) o (kind, name),
            LATERAL (SELECT FROM ledger l
                     WHERE l.plant_id = %(plant)s AND l.owner_kind = o.kind COLLATE "C" AND l.owner = o.name COLLATE "C"
                       AND l.day = written.day AND l.flow = ANY(%(flows)s) AND l.quantity <> 0 LIMIT 1) found
       LIMIT 1);

-- name: metered
SELECT via, flow = 'covered', day, sum(quantity)::float8 FROM ledger
WHERE plant_id = %(plant)s AND owner_kind IN ('product', 'process') AND owner = ANY(%(owners)s)
  AND day BETWEEN %(first)s AND %(last)s AND via = ANY(%(meters)s) AND flow = ANY(%(flows)s)
GROUP BY 1, 2, 3;
