-- name: of_rows
-- A row's ids all start with its name and @, which A follows. OFFSET holds the planner to one range scan a row.
SELECT r.source, i.id, i.time, i.digest,
    (SELECT true FROM replaced WHERE (plant_id, source, id) = (%(plant)s, r.source, i.id)) IS NOT NULL
FROM unnest(unpack(%(sources)s), unpack(%(rows)s)) r (source, name), LATERAL (
    SELECT substr(key, length(r.source) + 2) AS id, time, digest FROM event_ids
    WHERE plant_id = %(plant)s
      AND key >= r.source || E'\x1f' || r.name || '@' AND key < r.source || E'\x1f' || r.name || 'A'
    OFFSET 0) i;
