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
-- One statement, so that burdens, output and stamps are of one moment. Days and quantities come packed, a row an account.
WITH found AS (
    SELECT 0 AS selection, * FROM ledger
    WHERE plant_id = %(plant)s AND owner_kind = 'product' AND owner = ANY(%(products)s)
      AND day BETWEEN %(first)s + %(own_from)s AND %(last)s
    UNION ALL
    SELECT 0, * FROM ledger
    WHERE plant_id = %(plant)s AND owner_kind = 'process' AND owner = ANY(%(processes)s)
      AND day BETWEEN %(first)s + %(own_from)s AND %(last)s
    UNION ALL
    SELECT 0, * FROM ledger
    WHERE plant_id = %(plant)s AND flow = 'energy' AND item = ANY(%(power)s)
      AND day BETWEEN %(first)s + %(own_from)s AND %(last)s
    UNION ALL
    SELECT 1, * FROM ledger
    WHERE plant_id = %(plant)s AND flow IN ('output', 'hours') AND owner = ANY(%(listed)s)
      AND day BETWEEN %(first)s + %(shared_from)s AND %(last)s
    UNION ALL
    SELECT 1, * FROM ledger
    WHERE plant_id = %(plant)s AND flow IN ('output', 'hours') AND process <> '' AND process = ANY(%(unlisted)s)
      AND day BETWEEN %(first)s + %(shared_from)s AND %(last)s
)
SELECT selection, owner_kind, owner, process, flow, stage, item, unit, supplier, via,
       string_agg(int4send(day - %(first)s) || float8send(quantity::float8), '')
FROM found WHERE quantity <> 0
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
UNION ALL
SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
       string_agg(int4send(day - %(first)s) || int8send(stamp), '')
FROM ledger_stamps WHERE plant_id = %(plant)s AND day BETWEEN %(first)s AND %(last)s;

-- name: first_bookings
SELECT owner, flow, item, min(day) FROM ledger
WHERE plant_id = %(plant)s AND owner_kind = %(kind)s AND owner = ANY(%(owners)s) AND day < %(first)s AND quantity > 0
GROUP BY 1, 2, 3;

-- name: last_outputs
-- For each of these makers, the last day of output in each month before a day.
SELECT owner, max(day) FROM ledger
WHERE plant_id = %(plant)s AND owner_kind = 'product' AND owner = ANY(%(makers)s) AND day < %(before)s
  AND flow = 'output' AND quantity > 0
GROUP BY owner, date_trunc('month', day);

-- name: analyse
ANALYZE ledger;
