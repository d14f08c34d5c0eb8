-- A verdict that has been provisional at every check since `since`, as data were being loaded.
CREATE TABLE doubts (
    plant_id text COLLATE "C" NOT NULL,
    declaration text COLLATE "C" NOT NULL,
    verdict text NOT NULL,
    since timestamptz NOT NULL,
    PRIMARY KEY (plant_id, declaration)
);
