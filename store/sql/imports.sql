-- name: add
INSERT INTO imports (plant_id, number, name, sha256, size, is_table, is_shared, options, imported_by)
SELECT %(plant)s, coalesce(max(number), 0) + 1, %(name)s, %(sha256)s, %(size)s, %(is_table)s, %(is_shared)s,
       %(options)s, %(actor)s
FROM imports WHERE plant_id = %(plant)s
RETURNING number;

-- name: has_original
SELECT EXISTS (SELECT FROM import_files WHERE plant_id = %s AND sha256 = %s);

-- name: add_piece
INSERT INTO import_files (plant_id, sha256, piece, content) VALUES (%s, %s, %s, %b);

-- name: piece
SELECT content FROM import_files WHERE plant_id = %s AND sha256 = %s AND piece = %s;

-- name: note_replacing
UPDATE imports SET reach = %s, replaced = %s WHERE plant_id = %s AND number = %s;

-- name: count_batch
UPDATE imports
SET accepted = accepted + %(accepted)s, duplicates = duplicates + %(duplicate)s, rejected = rejected + %(rejected)s
WHERE plant_id = %(plant)s AND number = %(number)s;

-- name: add_repeats
INSERT INTO import_repeats (plant_id, import_number, marks) VALUES (%s, %s, %s);

-- name: finish
UPDATE imports SET is_finished = true WHERE plant_id = %s AND number = %s;

-- name: mark_undone
UPDATE imports SET undone_at = now(), undone_by = %s WHERE plant_id = %s AND number = %s;

-- name: page
SELECT number, name, sha256, size, options, is_shared, imported_at, imported_by,
       CASE WHEN undone_at IS NOT NULL THEN 'undone' WHEN is_finished THEN 'imported' ELSE 'unfinished' END,
       accepted, duplicates, rejected, replaced, undone_at, undone_by
FROM imports WHERE plant_id = %(plant)s AND number = coalesce(%(number)s::bigint, number)
ORDER BY number DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: total
SELECT count(*) FROM imports WHERE plant_id = %s;

-- name: last
SELECT max(number) FROM imports WHERE plant_id = %s AND undone_at IS NULL;

-- name: irregular_readings
-- The subquery holds the planner to one index lookup for each of the few irregular readings.
SELECT meter, verdict, count(*) FROM readings r
WHERE plant_id = %(plant)s AND verdict <> 'good'
  AND (SELECT import_number FROM event_ids WHERE plant_id = %(plant)s AND key = r.source || E'\x1f' || r.id) = %(number)s
GROUP BY meter, verdict;

-- name: reaches
SELECT number, reach FROM imports WHERE plant_id = %s AND undone_at IS NULL AND reach IS NOT NULL ORDER BY number;
