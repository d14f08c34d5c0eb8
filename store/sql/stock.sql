-- name: counted_span
-- The earliest and the latest count that pair with another one across an end of the period.
WITH counts AS (
    SELECT DISTINCT owner_kind, owner, item, unit, day FROM ledger
    WHERE plant_id = %(plant)s AND flow = 'counts' AND quantity <> 0
      AND (owner_kind = 'process' OR owner = ANY(%(products)s))
      AND day BETWEEN %(first)s::date - 1 - %(longest)s::int AND %(last)s::date + %(longest)s::int
), pairs AS (
    SELECT lag(day) OVER (PARTITION BY owner_kind, owner, item, unit ORDER BY day) AS opening, day AS closing FROM counts
)
SELECT min(opening), max(closing) FROM pairs
WHERE closing - opening <= %(longest)s::int AND opening < %(last)s AND closing >= %(first)s::date - 1;
