-- name: mark
SELECT pg_advisory_lock_shared(hashtext('carbonline/loading'), hashtext(%s));

-- name: unmark
SELECT pg_advisory_unlock_all();

-- name: is_marked
SELECT EXISTS (
    SELECT FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND classid = hashtext('carbonline/loading')::oid AND objid IN (hashtext(%s)::oid, hashtext(%s)::oid))
    OR EXISTS (SELECT FROM backlogs WHERE held_until BETWEEN now() AND now() + interval '2 hours');

-- name: is_behind
-- A feed that has brought the plant nothing for a week is taken to be out of use. Late events that were stored
-- during this transaction count even if all is read by now, as the caller may have seen half of them.
SELECT EXISTS (
    SELECT FROM kafka_plants s JOIN kafka_partitions p USING (feed)
    WHERE s.plant_id = %s AND p.followed AND coalesce(p.plants ? s.plant_id, true)
      AND s.stored_at BETWEEN now() - interval '7 days' AND now() + interval '1 hour'
      AND (p.read_to < now() - s.grace OR s.late_at >= least(p.read_to, now()))
      AND p.read_to < coalesce(now() - %s::interval, 'infinity'));

-- name: doubt
INSERT INTO doubts AS d VALUES (%s, %s, %s, now())
ON CONFLICT (plant_id, declaration) DO UPDATE
SET verdict = excluded.verdict, since = CASE WHEN d.verdict = excluded.verdict THEN least(d.since, now()) ELSE now() END
RETURNING now() - since;

-- name: end_doubt
DELETE FROM doubts WHERE plant_id = %s AND declaration = %s;
