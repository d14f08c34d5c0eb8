-- Every write to a day of a plant's ledger gives one of that day's rows here a new random stamp, in the same
-- transaction. So what was read from a day still holds for as long as its stamps are the same.
CREATE TABLE ledger_stamps (
    plant_id text COLLATE "C" NOT NULL,
    day date NOT NULL,
    stamp bigint NOT NULL DEFAULT (random() * 2 ^ 52)::bigint
) WITH (fillfactor = 50);
CREATE INDEX ledger_stamps_by_day ON ledger_stamps (plant_id, day);

-- A writer that finds the day's rows locked adds another, so that writers never wait for each other here.
CREATE FUNCTION stamp_ledger() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM ledger_stamps;
    ELSIF current_setting('carbonline.restoring', true) IS DISTINCT FROM 'on' THEN
        WITH days AS (
            SELECT DISTINCT plant_id, day FROM written
        ), stamped AS (
            UPDATE ledger_stamps SET stamp = DEFAULT
            WHERE ctid = ANY(ARRAY(
                SELECT free.ctid FROM days, LATERAL (
                    SELECT ctid FROM ledger_stamps s WHERE s.plant_id = days.plant_id AND s.day = days.day
                    LIMIT 1 FOR UPDATE SKIP LOCKED) free))
            RETURNING plant_id, day
        )
        INSERT INTO ledger_stamps (plant_id, day) SELECT * FROM days EXCEPT SELECT * FROM stamped;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER stamp_inserted AFTER INSERT ON ledger REFERENCING NEW TABLE AS written EXECUTE FUNCTION stamp_ledger();
CREATE TRIGGER stamp_updated AFTER UPDATE ON ledger REFERENCING NEW TABLE AS written EXECUTE FUNCTION stamp_ledger();
CREATE TRIGGER stamp_deleted AFTER DELETE ON ledger REFERENCING OLD TABLE AS written EXECUTE FUNCTION stamp_ledger();
CREATE TRIGGER stamp_emptied AFTER TRUNCATE ON ledger EXECUTE FUNCTION stamp_ledger();
-- Carbonline never moves a line, but a repair in SQL might.
CREATE FUNCTION stamp_day_left() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO ledger_stamps (plant_id, day) VALUES (OLD.plant_id, OLD.day);
    RETURN NULL;
END $$;
CREATE TRIGGER stamp_moved AFTER UPDATE OF plant_id, day ON ledger FOR EACH ROW EXECUTE FUNCTION stamp_day_left();

INSERT INTO ledger_stamps (plant_id, day) SELECT DISTINCT plant_id, day FROM ledger;

-- While many products wait, validity is checked first and a long history is written on a second turn.
ALTER TABLE due_checks ADD COLUMN is_second_turn boolean NOT NULL DEFAULT false;
