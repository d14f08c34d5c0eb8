-- name: mark
-- The hour lets go of a partition that no worker ever returns to.
INSERT INTO backlogs SELECT name, now() + interval '1 hour' FROM unnest(%s::text[]) name ORDER BY name
ON CONFLICT (partition) DO UPDATE SET held_until = excluded.held_until;

-- name: clear
DELETE FROM backlogs
WHERE partition IN (SELECT partition FROM backlogs WHERE partition = ANY(%s) ORDER BY partition FOR UPDATE);

-- name: note_events
INSERT INTO kafka_plants AS s (plant_id, feed, stored_at, grace, late_at)
SELECT plant_id, %(feed)s, now(), grace, CASE WHEN is_late THEN now() END
FROM unnest(%(plants)s::text[], %(graces)s::interval[], %(late)s::boolean[]) given (plant_id, grace, is_late)
ORDER BY plant_id
ON CONFLICT (plant_id, feed) DO UPDATE SET
    stored_at = now(),
    grace = excluded.grace,
    -- A moment in the future was set by a wrong clock.
    late_at = CASE WHEN excluded.late_at IS NOT NULL OR s.late_at > clock_timestamp()
                   THEN clock_timestamp() ELSE s.late_at END;
