-- name: add
INSERT INTO attachments (plant_id, number, kind, subject, about, name, sha256, size, note, attached_by)
SELECT %(plant)s, coalesce(max(number), 0) + 1, %(kind)s, %(subject)s, %(about)s, %(name)s, %(sha256)s, %(size)s,
       %(note)s, %(actor)s
FROM attachments WHERE plant_id = %(plant)s
RETURNING number;

-- name: remove
INSERT INTO attachments_removed (plant_id, number, reason, removed_by) VALUES (%s, %s, %s, %s);

-- name: all
SELECT number, kind, subject, about, name, sha256, size, note, attached_at, attached_by, reason, removed_at, removed_by
FROM attachments LEFT JOIN attachments_removed USING (plant_id, number)
WHERE plant_id = %(plant)s AND number = coalesce(%(number)s::bigint, number)
ORDER BY number;

-- name: sources
-- OFFSET 0 holds the planner to one short look into each import, in place of a join over all events.
SELECT number, name, sha256, size, is_shared FROM imports i
WHERE plant_id = %(plant)s AND undone_at IS NULL AND EXISTS (
    SELECT FROM event_ids e WHERE e.plant_id = i.plant_id AND e.import_number = i.number AND e.time >= %(since)s OFFSET 0)
ORDER BY number;
