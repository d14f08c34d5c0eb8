-- name: find
-- The subqueries hold the planner to index lookups.
SELECT key, former_key, digest FROM (
    SELECT key, former_key,
           (SELECT digest FROM event_ids i
            WHERE plant_id = %(plant)s AND i.key = former_key AND import_number IS NULL) AS digest
    FROM (
        SELECT k AS key, coalesce(
            (SELECT former_key FROM former_ids WHERE plant_id = %(plant)s AND key = k),
            (SELECT f WHERE NOT EXISTS (SELECT FROM former_ids WHERE plant_id = %(plant)s AND former_key = f))
        ) AS former_key
        FROM unnest(unpack(%(keys)s), unpack(%(former_keys)s)) u (k, f)
        OFFSET 0) named
    OFFSET 0) stored
WHERE digest IS NOT NULL
  AND (SELECT digest FROM event_ids i WHERE plant_id = %(plant)s AND i.key = stored.key) IS NULL;

-- name: remember
INSERT INTO former_ids (plant_id, key, former_key) SELECT %s, * FROM unnest(unpack(%s), unpack(%s))
ON CONFLICT DO NOTHING;
