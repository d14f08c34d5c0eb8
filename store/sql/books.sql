-- name: processes_of
-- The processes that these products' output names, and those of the given ones that had no output in the window.
SELECT DISTINCT process FROM ledger
WHERE plant_id = %(plant)s AND owner = ANY(%(products)s) AND day BETWEEN %(first)s AND %(last)s
  AND flow IN ('output', 'hours') AND process <> '' AND quantity <> 0
UNION
SELECT p FROM unnest(%(processes)s::text[]) p
WHERE (SELECT true FROM ledger
       WHERE plant_id = %(plant)s AND process = p AND day BETWEEN %(window_start)s AND %(window_end)s
         AND flow = 'output' AND process <> '' AND quantity <> 0 LIMIT 1) IS NULL;

-- name: rows
-- One statement, so that burdens and output are of one moment. Days and quantities come packed, a row an account.
WITH found AS (
    SELECT * FROM ledger
    WHERE plant_id = %(plant)s AND owner_kind = 'product' AND owner = ANY(%(products)s)
      AND day BETWEEN %(first)s AND %(last)s
    UNION ALL
    SELECT * FROM ledger
    WHERE plant_id = %(plant)s AND owner_kind = 'process' AND owner = ANY(%(processes)s)
      AND day BETWEEN %(first)s AND %(last)s
    UNION ALL
    SELECT * FROM ledger
    WHERE plant_id = %(plant)s AND flow IN ('output', 'hours') AND owner = ANY(%(listed)s)
      AND day BETWEEN %(first)s AND %(last)s
    UNION ALL
    SELECT * FROM ledger
    WHERE plant_id = %(plant)s AND flow IN ('output', 'hours') AND process <> '' AND process = ANY(%(unlisted)s)
      AND day BETWEEN %(first)s AND %(last)s
    UNION ALL
    SELECT * FROM ledger
    WHERE plant_id = %(plant)s AND flow = 'energy' AND item = ANY(%(power)s) AND day BETWEEN %(first)s AND %(last)s
)
SELECT owner_kind, owner, process, flow, stage, item, unit, supplier, via,
       string_agg(int4send(day - %(first)s) || float8send(quantity::float8), '')
FROM found WHERE quantity <> 0
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9;

-- name: first_bookings
SELECT owner_kind, owner, flow, item, min(day) FROM ledger
WHERE plant_id = %(plant)s AND day < %(first)s AND quantity <> 0
  AND ((owner_kind = 'product' AND owner = ANY(%(products)s)) OR (owner_kind = 'process' AND owner = ANY(%(processes)s)))
GROUP BY 1, 2, 3, 4;

-- name: last_outputs
-- For each of these makers, the last day of output in each month before a day.
SELECT owner, max(day) FROM ledger
WHERE plant_id = %(plant)s AND owner_kind = 'product' AND owner = ANY(%(makers)s) AND day < %(before)s
  AND flow = 'output' AND quantity > 0
GROUP BY owner, date_trunc('month', day);

-- name: analyse
ANALYZE ledger;
