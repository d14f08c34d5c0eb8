-- A closed pack is a label with `pieces`. `contents` lists its pieces, also those in its cartons.
-- `shares` is [{declaration, serials}] where they were labelled under several declarations, oldest first.
ALTER TABLE labels
    ADD COLUMN is_carton boolean NOT NULL DEFAULT false,
    ADD COLUMN cartons text[] NOT NULL DEFAULT '{}',
    ADD COLUMN shares jsonb NOT NULL DEFAULT '[]';
CREATE INDEX labels_by_contents ON labels USING gin ((contents || cartons)) WHERE pieces IS NOT NULL;

CREATE TABLE label_voids (
    label bigint PRIMARY KEY REFERENCES labels,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    voided_at timestamptz NOT NULL,
    voided_on date NOT NULL,  -- in plant time
    voided_by text NOT NULL,
    reason text NOT NULL
);
SELECT make_append_only('label_voids');

-- Changed only under the product's lock. `members` are pieces or cartons, in the order scanned.
CREATE TABLE open_packs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    station text COLLATE "C" NOT NULL,
    product text COLLATE "C" NOT NULL,
    rule text NOT NULL,
    kind text NOT NULL CHECK (kind IN ('carton', 'pallet')),
    members text[] NOT NULL
);

-- Not by plant: the plants of one company share a GS1 prefix, and may share a GTIN.
CREATE TABLE pack_counters (
    series text COLLATE "C" PRIMARY KEY,
    last bigint NOT NULL
);

-- A station's latest scans, so that one sent again after a lost answer is not acted on twice.
CREATE TABLE station_scans (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    station text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    answer json NOT NULL,
    UNIQUE (plant_id, station, id)
);

-- The reason for a void stays out.
DROP FUNCTION scan.label;
CREATE FUNCTION scan.label(wanted text)
RETURNS TABLE (declaration text, serial text, batch text, low_carbon boolean, pieces integer, total_kgco2e float8,
               contents text[], issued_on date, link text, is_carton boolean, shares jsonb, voided_on date,
               void_serials text[])
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT l.declaration, l.serial, l.batch, l.low_carbon, l.pieces, l.total_kgco2e, l.contents, l.issued_on,
           l.link, l.is_carton, l.shares, (SELECT v.voided_on FROM label_voids v WHERE v.label = l.id),
           ARRAY(SELECT listed FROM unnest(l.contents) listed, LATERAL (
                     SELECT FROM labels p JOIN label_voids v ON v.label = p.id
                     WHERE (p.plant_id, p.product) = (l.plant_id, l.product) AND p.serial = listed COLLATE "C"
                       AND p.serial <> '' LIMIT 1) found)
    FROM labels l WHERE l.link = wanted;
END;
GRANT EXECUTE ON FUNCTION scan.label TO PUBLIC;
