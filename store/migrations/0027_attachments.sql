-- Invoices, certificates and statements. Their content lies in `import_files`, which keeps each content once.
CREATE TABLE attachments (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    number integer NOT NULL,
    kind text NOT NULL CHECK (kind IN ('import', 'factor', 'renewable', 'declaration')),
    subject text NOT NULL,
    about json NOT NULL,
    name text NOT NULL,
    sha256 text COLLATE "C" NOT NULL,
    size bigint NOT NULL,
    note text NOT NULL,
    attached_at timestamptz NOT NULL DEFAULT now(),
    attached_by text NOT NULL,
    PRIMARY KEY (plant_id, number)
);
SELECT make_append_only('attachments');

CREATE TABLE attachments_removed (
    plant_id text COLLATE "C" NOT NULL,
    number integer NOT NULL,
    reason text NOT NULL,
    removed_at timestamptz NOT NULL DEFAULT now(),
    removed_by text NOT NULL,
    PRIMARY KEY (plant_id, number),
    FOREIGN KEY (plant_id, number) REFERENCES attachments
);
SELECT make_append_only('attachments_removed');
