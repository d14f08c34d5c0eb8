import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import psycopg
import pytest

from carbonline.streams.apply import lock_plants, put_in_force
from carbonline.streams.ingest import ingest
from carbonline.streams.records import split_message
from tests.support.plants import PLANT, energy, ledger_of, plant_of, send, set_up, total
from tests.support.waiting import eventually


@pytest.fixture
def db(any_database):
    set_up(any_database, PLANT + '[processes.line]\nallocate_by = "count"')
    return any_database


def statuses(fates):
    return [fate.status for fate in fates]


def quarantined(db):
    with db.connection() as conn:
        return conn.execute("SELECT origin, raw, reason_en, state FROM quarantine ORDER BY origin").fetchall()


def by_day(db):
    return {line[0]: quantity for line, quantity in ledger_of(db).items()}


def test_sums_are_exact_in_base_units_per_local_day(db):
    send(
        db,
        energy("a", 0.1),
        energy("b", 0.2),
        energy("c", 1.5, unit="MWh", time="2025-08-09T16:00:00Z"),
        energy("d", 36, unit="MJ", time="2025-08-10T23:59:59"),
    )
    assert by_day(db) == {date(2025, 8, 9): Decimal("0.3"), date(2025, 8, 10): 1510}


def test_a_span_is_spread_over_its_days(db):
    send(db, energy("a", 100, start="2025-08-08T18:00:00", time="2025-08-10T10:00:00"))
    assert by_day(db) == {date(2025, 8, 8): 15, date(2025, 8, 9): 60, date(2025, 8, 10): 25}


def test_material_posts_its_recycled_part_and_each_leg(db):
    legs = [{"mode": "truck", "distance_km": 120}, {"mode": "ship", "distance_km": 900}]
    send(db, energy("a", 2, type="material", item="frame", unit="t", recycled_share=0.25, legs=legs))
    assert {(line[4], line[6], line[7]): quantity for line, quantity in ledger_of(db).items()} == {
        ("material", "frame", "kg"): 1500,
        ("recycled", "frame", "kg"): 500,
        ("inbound", "truck", "t.km"): 240,
        ("inbound", "ship", "t.km"): 1800,
    }


def test_a_repeat_is_ignored_however_it_is_spelt(db):
    again = energy("a", "300.0", time="2025-08-09T02:00:00Z", unit="度")
    assert statuses(send(db, energy("a", 300), again)) == ["accepted", "duplicate"]
    assert statuses(send(db, again)) == ["duplicate"]
    assert total(db) == 300


def test_ids_are_unique_within_a_source(db):
    fates = send(db, energy("a", 1), energy("a", 2, source="erp"), energy("a", 4))
    assert statuses(fates) == ["accepted", "accepted", "rejected"]
    assert "replaces" in fates[2].reason.en
    assert total(db) == 3


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0), (0, 2, 1)])
def test_a_chain_of_corrections_leaves_the_last(db, order):
    chain = [energy("a", 1), energy("b", 10, replaces="a"), energy("c", 100, replaces="b")]
    for index in order:
        send(db, chain[index])
    assert total(db) == 100


def test_an_event_voided_twice_is_taken_out_once(db):
    send(db, energy("a", 1), energy("b", 10))
    for name in "xy":
        send(db, {"id": name, "type": "void", "time": "2025-08-09", "replaces": "a"})
    assert total(db) == 10


BAD = {
    b"": "is empty",
    b"\xff\xfe": "not UTF-8",
    b'{"id": "cut", "type": "ener': "not JSON",
    b"[" * 100_000: "nested too deeply",
    b"1" * 5000: "number too long",
    b"1e9999999999999999999999": "number too long",
    b"7": "not an event",
    b'{"type": ["energy"]}': "type: must be one of",
    **{
        json.dumps({**energy("x", 1), **change}).encode(): reason
        for change, reason in [
            ({"product": "M9"}, "'M9' is not in the plant file"),
            ({"process": "lime"}, "Did you mean 'line'"),
            ({"product": None}, "names no owner"),
            ({"quantity": -5}, "quantity: must be 0 or more"),
            ({"quantity": "NaN"}, "quantity: must be a finite number"),
            ({"quantity": 1e300}, "quantity: must be below"),
            ({"quantity": True}, "quantity: must be a number"),
            ({"unit": "blorps"}, "unknown unit 'blorps'"),
            ({"item": "a\0b"}, "item: has a character"),
            ({"item": "\ud800"}, "item"),
            ({"a\0\ud800": 1}, "\\"),
            ({"quantiy": 1}, "Did you mean 'quantity'"),
            ({"time": "2099-01-01T00:00:00"}, "in the future"),
            ({"time": "0001-01-01T00:00:00"}, "not a time from 1990 on"),
            ({"time": 45878}, "ISO 8601"),
            ({"start": "2025-08-10"}, "start: must lie before"),
            ({"id": None}, "id: is required"),
            ({"replaces": "x"}, "names the event itself"),
            ({"type": "material", "unit": "piece", "legs": [{"mode": "truck", "distance_km": 1}]}, "Add mass_kg"),
        ]
    },
}


def test_bad_messages_are_kept_once_and_spoil_nothing(db):
    records = [record for n, raw in enumerate(BAD) for record in split_message(raw, f"message {n:02}")]
    records += split_message(json.dumps(energy("good", 5)).encode(), "last")
    assert statuses(ingest(db, records)) == ["rejected"] * len(BAD) + ["accepted"]
    ingest(db, records)
    kept = quarantined(db)
    assert [row[1] for row in kept] == list(BAD)
    for row, reason in zip(kept, BAD.values(), strict=True):
        assert reason in row[2]
    assert total(db) == 5


def test_an_array_element_is_kept_with_its_own_bytes(db):
    bad = b'{"type" : "energy",  "note": "],"}'
    ingest(db, split_message(b" [ " + json.dumps(energy("a", 1)).encode() + b" ,\n" + bad + b" ]", "topic"))
    assert [row[:2] for row in quarantined(db)] == [("topic event 2", bad)]


def test_the_longest_names_can_be_stored(any_database):
    def name(start):
        return "".join(chr(0x20000 + (start + n * 7919) % 40_000) for n in range(120))

    text = PLANT.replace("M1]", f'"{name(0)}"]') + f'[processes."{name(1)}"]\nallocate_by = "count"'
    set_up(any_database, text)
    event = energy(name(2), 1, type="material", unit="t", product=name(0), process=name(1), item=name(3))
    legs = [{"mode": name(4), "distance_km": 1}]
    fates = send(any_database, {**event, "supplier": name(5), "stage": "raw_materials", "legs": legs})
    assert statuses(fates) == ["accepted"]


def test_an_event_sent_again_after_the_fix_leaves_the_quarantine(db):
    send(db, energy("a", 1, process="oven"))
    set_up(db, PLANT + '[processes.oven]\nallocate_by = "count"')
    assert statuses(send(db, energy("a", 1, process="oven"))) == ["accepted"]
    assert [row[3] for row in quarantined(db)] == ["replayed"]


def test_a_failed_batch_stores_nothing(db):
    with db.connection() as conn:
        conn.execute("ALTER TABLE quarantine ADD CHECK (false)")
    with pytest.raises(psycopg.errors.CheckViolation):
        send(db, energy("a", 1), energy("b", -1))
    assert ledger_of(db) == {}
    assert statuses(send(db, energy("a", 1))) == ["accepted"]


@pytest.mark.parametrize("statement", ["UPDATE events SET id = 'b'", "DELETE FROM events"])
def test_events_are_append_only(db, statement):
    send(db, energy("a", 1))
    with db.connection() as conn, pytest.raises(psycopg.errors.RaiseException, match="append-only"):
        conn.execute(statement)


def test_writers_that_overlap_count_each_event_once(db):
    events = [energy(f"e{n}", 1, time=f"2025-08-{n % 28 + 1:02}T10:00:00") for n in range(300)]
    voids = [{"id": f"v{n}", "type": "void", "time": "2025-08-09", "replaces": f"e{n}"} for n in range(0, 300, 10)]
    batches = [order[at : at + 30] for at in range(0, 300, 30) for order in (events, events[::-1], voids[at // 10 :])]
    with ThreadPoolExecutor(6) as pool:
        fates = [fate for batch in pool.map(lambda batch: send(db, *batch), batches) for fate in batch]
    assert statuses(fates).count("accepted") == 330
    assert total(db) == 270


def test_plants_keep_their_ids_and_days_apart(db):
    set_up(db, PLANT.replace("[plant]", '[plant]\nid = "west"').replace("Asia/Shanghai", "America/Denver"))
    at = "2025-08-09T02:00:00Z"
    fates = send(db, energy("a", 1, at, plant="main"), energy("a", 2, at, plant="west"), energy("a", 4, at))
    assert statuses(fates) == ["accepted", "accepted", "rejected"]
    assert "several plants" in fates[2].reason.en
    assert by_day(db) == {date(2025, 8, 9): 1}
    assert [(line[0], quantity) for line, quantity in ledger_of(db, "west").items()] == [(date(2025, 8, 8), 2)]
    assert statuses(send(db, energy("b", 1, plant="west"), plant="main")) == ["rejected"]


def test_a_batch_waits_for_a_plant_file_that_is_being_applied(database):
    before, after = set_up(database), plant_of(PLANT + PLANT[PLANT.index("[products") :].replace("M1", "M2"))

    def is_waiting():
        waits = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"
        with database.connection() as conn:
            return conn.execute(waits).rowcount

    with ThreadPoolExecutor(1) as pool:
        with database.transaction() as conn:
            lock_plants(conn)
            put_in_force(conn, before, after, after.written(), "test", "file")
            sent = pool.submit(send, database, energy("a", 5, product="M2"))
            eventually(lambda: sent.done() or is_waiting(), "the batch to wait or end")
        assert statuses(sent.result()) == ["accepted"]
    assert total(database) == 5
