-- name: add
INSERT INTO print_jobs (plant_id, printer, layout, language, label)
SELECT %s, %s, %s, %s, label FROM unnest(%s::bigint[]) WITH ORDINALITY AS wanted (label, place) ORDER BY place
RETURNING id;

-- name: announce
SELECT pg_notify('carbonline_print_jobs', %s);

-- name: listen
LISTEN carbonline_print_jobs;

-- name: find
SELECT j.id, j.printer, j.label, l.product, l.declaration, l.serial, l.batch, j.layout, j.language, j.state,
    j.queued_at, j.changed_at, j.reason_en, j.reason_zh, c.declaration IS NOT NULL
FROM print_jobs j JOIN labels l ON l.id = j.label
-- A pause stands on the product's latest declaration, and holds older stock too.
LEFT JOIN LATERAL (
    SELECT c.declaration FROM declarations own
    JOIN declarations d USING (plant_id, product, rule) JOIN declaration_checks c ON c.declaration = d.id
    WHERE own.id = l.declaration AND c.paused_since IS NOT NULL AND j.state = 'queued' LIMIT 1) c ON true
WHERE j.plant_id = %(plant)s AND (%(printer)s::text IS NULL OR j.printer = %(printer)s)
  AND (%(state)s::text IS NULL OR j.state = %(state)s) AND (%(ids)s::bigint[] IS NULL OR j.id = ANY(%(ids)s))
  AND (%(with_paused)s OR c.declaration IS NULL)
ORDER BY CASE WHEN %(oldest_first)s THEN j.id END, j.id DESC LIMIT %(limit)s OFFSET %(offset)s;

-- name: count
SELECT count(*) FROM print_jobs
WHERE plant_id = %(plant)s AND (%(printer)s::text IS NULL OR printer = %(printer)s)
  AND (%(state)s::text IS NULL OR state = %(state)s);

-- name: open_counts
SELECT printer, state, count(*) FROM print_jobs
WHERE plant_id = %s AND state IN ('queued', 'sending', 'unknown', 'refused') GROUP BY 1, 2 ORDER BY 1, 2;

-- name: with_work
SELECT DISTINCT plant_id, printer FROM print_jobs WHERE state IN ('queued', 'sending');

-- name: move
UPDATE print_jobs SET state = %s, reason_en = %s, reason_zh = %s, changed_at = clock_timestamp()
WHERE plant_id = %s AND id = ANY(%s::bigint[]) AND state = %s
RETURNING id;

-- name: queued_by_declaration
SELECT l.declaration, array_agg(j.id) FROM print_jobs j JOIN labels l ON l.id = j.label
WHERE j.plant_id = %s AND j.printer = %s AND j.state = 'queued' GROUP BY 1;

-- name: queue_refused
UPDATE print_jobs SET state = 'queued', reason_en = NULL, reason_zh = NULL, changed_at = clock_timestamp()
WHERE id IN (SELECT id FROM print_jobs WHERE plant_id = %s AND state = 'refused' AND reason_en = %s FOR UPDATE SKIP LOCKED);

-- name: take_printer
SELECT pg_try_advisory_lock(hashtextextended(%s, 0));

-- name: release_printer
SELECT pg_advisory_unlock(hashtextextended(%s, 0));
