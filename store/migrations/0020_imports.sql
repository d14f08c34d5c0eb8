-- Each file that was imported. `options` is how it was read. `reach` is what a replacing import took the place of.
-- A file whose rows name several plants has an entry in each, with `is_shared`.
CREATE TABLE imports (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    number integer NOT NULL,
    name text NOT NULL,
    sha256 text COLLATE "C" NOT NULL,
    size bigint NOT NULL,
    is_table boolean NOT NULL,
    is_shared boolean NOT NULL,
    options json NOT NULL,
    reach json,
    imported_at timestamptz NOT NULL DEFAULT now(),
    imported_by text NOT NULL,
    is_finished boolean NOT NULL DEFAULT false,
    accepted bigint NOT NULL DEFAULT 0,
    duplicates bigint NOT NULL DEFAULT 0,
    rejected bigint NOT NULL DEFAULT 0,
    replaced bigint NOT NULL DEFAULT 0,
    undone_at timestamptz,
    undone_by text,
    PRIMARY KEY (plant_id, number)
);

-- The originals, once for each content, in pieces that zlib has already compressed.
CREATE TABLE import_files (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    sha256 text COLLATE "C" NOT NULL,
    piece integer NOT NULL,
    content bytea NOT NULL,
    PRIMARY KEY (plant_id, sha256, piece)
);
ALTER TABLE import_files ALTER content SET STORAGE EXTERNAL;
SELECT make_append_only('import_files');

-- An import's rows that were there already, a batch to a row. A mark is an event's key and digest, joined by a space.
CREATE TABLE import_repeats (
    plant_id text COLLATE "C" NOT NULL,
    import_number integer NOT NULL,
    marks text NOT NULL
);
CREATE INDEX import_repeats_by_import ON import_repeats (plant_id, import_number);

ALTER TABLE event_ids ADD COLUMN import_number integer;
CREATE INDEX event_ids_by_import ON event_ids (plant_id, import_number) WHERE import_number IS NOT NULL;

-- Events that an undo or a replacing import took out. Their rows stay in `events`, and their ids are free again,
-- so `received_at` tells them from a later event with the same id. The rest is what `event_ids` held.
CREATE TABLE withdrawn (
    plant_id text COLLATE "C" NOT NULL,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    received_at timestamptz NOT NULL,
    digest bigint NOT NULL,
    time timestamptz NOT NULL,
    import_number integer,
    replaced_by integer,
    PRIMARY KEY (plant_id, source, id, received_at)
);

CREATE VIEW kept_events AS
SELECT * FROM events e
WHERE NOT EXISTS (
    SELECT FROM withdrawn w
    WHERE (w.plant_id, w.source, w.id, w.received_at) = (e.plant_id, e.source, e.id, e.received_at));

CREATE OR REPLACE VIEW live_events AS
SELECT * FROM kept_events e
WHERE NOT EXISTS (SELECT FROM replaced r WHERE (r.plant_id, r.source, r.id) = (e.plant_id, e.source, e.id));

-- What imports in force hold although another import brought it, unless a later one has replaced it.
CREATE VIEW held_marks AS
SELECT plant_id, mark, max(number) FILTER (WHERE holds) AS import_number
FROM (
    SELECT plant_id, unnest(unpack(marks)) COLLATE "C", import_number, true FROM import_repeats
    UNION ALL
    SELECT plant_id, source || E'\x1f' || id || ' ' || digest, import_number, true FROM withdrawn
    UNION ALL
    SELECT plant_id, source || E'\x1f' || id || ' ' || digest, replaced_by, false FROM withdrawn
) claims (plant_id, mark, number, holds)
JOIN imports USING (plant_id, number)
WHERE undone_at IS NULL
GROUP BY plant_id, mark
HAVING max(number) FILTER (WHERE holds) > coalesce(max(number) FILTER (WHERE NOT holds), 0);

-- Rows used to be stored without their document number. This says which row each such event has turned out to be.
CREATE TABLE former_ids (
    plant_id text COLLATE "C" NOT NULL,
    key text COLLATE "C" NOT NULL,
    former_key text COLLATE "C" NOT NULL,
    PRIMARY KEY (plant_id, key),
    UNIQUE (plant_id, former_key)
);

-- Readings that arrived before this moment may have come from a table, for all that is known.
ALTER TABLE plants ADD COLUMN imports_known_from timestamptz;
UPDATE plants SET imports_known_from = now();

ALTER TABLE quarantine
    ADD COLUMN import_number integer,
    DROP CONSTRAINT quarantine_state_check,
    ADD CHECK (state IN ('open', 'replayed', 'discarded', 'moved', 'undone'));
