-- A person's statement that doubtful data are right. `item` is empty for the owner's output. Both days count.
CREATE TABLE confirmations (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    number integer NOT NULL,
    owner_kind text COLLATE "C" NOT NULL CHECK (owner_kind IN ('product', 'process')),
    owner text COLLATE "C" NOT NULL,
    item text COLLATE "C" NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL CHECK (last_day >= first_day),
    reason text NOT NULL,
    recorded_by text NOT NULL,
    recorded_at timestamptz NOT NULL,
    PRIMARY KEY (plant_id, number)
);
SELECT make_append_only('confirmations');

-- One that is taken back stays on record, as a declaration may have been frozen with it.
CREATE TABLE confirmations_taken_back (
    plant_id text COLLATE "C" NOT NULL,
    number integer NOT NULL,
    reason text NOT NULL,
    recorded_by text NOT NULL,
    recorded_at timestamptz NOT NULL,
    PRIMARY KEY (plant_id, number),
    FOREIGN KEY (plant_id, number) REFERENCES confirmations
);
SELECT make_append_only('confirmations_taken_back');
