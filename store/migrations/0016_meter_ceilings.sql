-- How many of a meter's hourly rates lie under each power of two, as "power:count ...". It gives the ceiling of a
-- meter without max_per_hour.
ALTER TABLE meters ADD COLUMN rates text NOT NULL DEFAULT '';

-- Plants whose ledger was derived under earlier rules. The program derives it again when it next opens the database.
CREATE TABLE outdated_ledgers (plant_id text COLLATE "C" PRIMARY KEY REFERENCES plants);
INSERT INTO outdated_ledgers SELECT id FROM plants;
