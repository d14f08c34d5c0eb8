-- The latest poll of each meter that a collector reads, and why it failed if it did.
CREATE TABLE polls (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    meter text COLLATE "C" NOT NULL,
    tried_at timestamptz NOT NULL,
    read_at timestamptz,
    problem_en text,
    problem_zh text,
    PRIMARY KEY (plant_id, meter)
) WITH (fillfactor = 50);
