-- One row for each table of bills of materials that was loaded, with the lines of it that said something new.
CREATE TABLE bill_loads (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    version integer NOT NULL,
    content json NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT now(),
    loaded_by text NOT NULL,
    PRIMARY KEY (plant_id, version)
);
SELECT make_append_only('bill_loads');
