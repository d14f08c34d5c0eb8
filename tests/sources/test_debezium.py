"""A table's changes leave the ledger as the table stands, in any order and however often they come."""

import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from carbonline.store import alerts
from carbonline.streams.ingest import Tally
from carbonline.streams.quarantine import replay
from tests.sources.kafka_messages import consume, message, reasons
from tests.support.plants import PLANT, energy, ledger_of, set_up, total

TOPIC, NOW_MS = "erp.public.power", 1_754_704_800_000
ENTRY = f"""
[[kafka.topics]]
topic = "{TOPIC}"
event = {{ type = "energy", item = "grid", unit = "kWh" }}
fields = {{ time = "at", quantity = "kwh", product = "made" }}
"""
# The nth change as each connector places it. Their clocks stand still, and the digits roll over on the way.
POSITIONS = {
    "postgresql": lambda n: {"lsn": 95 + n, "txId": 900 - n},
    "mysql": lambda n: {"file": f"mysql-bin.{999_998 + n // 6:06}", "pos": 95 + n % 6 // 2 * 5, "row": n % 2},
    "sqlserver": lambda n: {"commit_lsn": f"00000027:{0x9E + n // 2:08x}:0007", "change_lsn": f"27:0ac0:{n % 2:04x}"},
    "oracle": lambda n: {"commit_scn": str(98 + n // 4), "scn": "90", "rs_id": f"0x12.00{n % 4}a.01", "ssn": 0},
    "other": lambda n: {"ts_ms": NOW_MS + n},
}


def row(number, kwh, **more):
    return {"no": number, "at": "2025-08-09T10:00:00+08:00", "kwh": kwh, "made": "M1", **more}


def change(n, op, after=None, number=1, connector="postgresql", topic=TOPIC, before=None, **source):
    origin = {"name": "erp", "db": "erp", "table": "power", "ts_ms": NOW_MS, **POSITIONS[connector](n), **source}
    value = {"before": before, "after": after, "op": op, "source": origin, "ts_ms": NOW_MS + random.randrange(9999)}
    return message(value, number and {"no": number}, topic)


@pytest.mark.parametrize("connector", POSITIONS)
def test_any_order_and_any_repeats_leave_the_table_as_it_stands(cli, database, connector):
    set_up(database, PLANT + ENTRY)
    chance, table, changes = random.Random(connector), {}, []
    for n in range(60):
        number = chance.randint(1, 6)
        op = chance.choice("uuudr") if number in table else "c"
        if op == "d":
            del table[number]
        elif op != "r":
            table[number] = chance.choice([1, 2]) * 10**number
        changes.append((n, op, row(number, table[number]) if number in table else None, number, connector))
    # Compaction drops some of the versions that are not a row's last.
    last = {made[3]: made for made in changes}
    kept = [made for made in changes if made in last.values() or chance.random() < 0.8]
    sent = [change(*made) for made in kept + chance.sample(kept, 20)] + [message(None, {"no": 1}, TOPIC)]
    chance.shuffle(sent)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda at: consume(database, *sent[at : at + 5]), range(0, len(sent), 5)))
    assert (total(database), reasons(database)) == (sum(table.values()), [])
    cli("verify")
    cli("rebuild")
    assert total(database) == sum(table.values())


def test_a_table_with_the_events_own_columns_needs_no_mapping_and_no_key(database):
    set_up(database)

    def send(n, op, after, before=None):
        consume(database, change(n, op, after, None, topic="carbonline.energy", before=before))
        return total(database)

    assert send(1, "c", energy("a", 10, meter=None)) == 10
    assert send(2, "u", energy("a", 12)) == 12
    assert send(3, "u", energy("b", 13), before=energy("a", 12)) == 13
    assert send(4, "d", None, before={"id": "b", "quantity": 0}) == 0
    assert send(5, "c", energy("b", 7)) == 7


def test_a_correction_that_is_set_aside_leaves_the_old_version_until_it_is_replayed(database):
    set_up(database, PLANT + ENTRY)
    assert consume(database, change(1, "c", row(1, 10)), change(2, "u", row(1, 12, made="M2"))) == Tally(1, 0, 1)
    assert total(database) == 10
    set_up(database, PLANT + PLANT[PLANT.index("[products") :].replace("M1", "M2") + ENTRY)
    assert (replay(database, "main", None, "li"), total(database)) == (Tally(1, 0, 0), 12)


def test_all_events_of_a_row_go_with_it(database):
    second = ENTRY.replace('"kwh"', '"idle"') + "optional = true"
    set_up(database, PLANT + ENTRY + second.replace("fields", 'each = "stops"\nfields'))
    consume(
        database,
        change(1, "c", row(1, 100, stops=[{"idle": 1}, {"idle": 2}])),
        change(2, "c", row(11, 500, stops=[]), 11),
    )
    assert total(database) == 603
    consume(database, change(3, "u", row(1, 100, stops=[{"idle": 2}])))
    assert total(database) == 602
    consume(database, change(4, "d"))
    assert total(database) == 500


@pytest.mark.parametrize(
    ("at", "setting", "day"),
    [
        (1_754_769_600_000, "", 9),
        (1_754_769_600_000_000, "", 9),
        (20309, "", 9),
        (1_754_769_600_000, "unix_time = true", 10),
    ],
)
def test_without_a_schema_a_number_is_a_local_clock(database, at, setting, day):
    """The count is that of 9 August, 20:00, which as UTC is the next day in Shanghai."""
    set_up(database, PLANT + ENTRY + setting)
    consume(database, change(1, "c", row(1, {"scale": 2, "value": "MDk="}, at=at)))
    assert {line[0]: float(kwh) for line, kwh in ledger_of(database).items()} == {date(2025, 8, day): 123.45}


def test_debeziums_own_cloud_events_are_changes_too(database):
    set_up(database, PLANT + ENTRY)
    for lsn, op, after in [(12, "u", row(1, 7)), (9, "c", row(1, 5))]:
        attributes = {"specversion": "1.0", "id": f"lsn:{lsn}", "source": "/debezium", "type": "io.debezium.Change"}
        moved = {"iodebeziumop": op, "iodebeziumlsn": str(lsn), "iodebeziumtsms": str(NOW_MS)}
        consume(database, message(attributes | moved | {"data": {"before": None, "after": after}}, {"no": 1}, TOPIC))
    assert total(database) == 7


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        (change(1, "t"), "the whole table was emptied"),
        (change(1, "c", row(1, 5), None), "does not say which row changed"),
        (change(1, "c", row(1, "MDk=")), "decimal.handling.mode=string"),
        (change(1, "c", '{"_id": 1}'), "relational databases"),
        (change(1, "c", energy("b", 1, replaces="a"), None, topic="carbonline.energy"), "Update or delete"),
        (message({"op": "c", "after": row(1, 5)}, {"no": 1}, TOPIC), "cannot be put in order"),
        (message(row(1, 5, __deleted="true"), {"no": 1}, TOPIC), "ExtractNewRecordState"),
    ],
)
def test_what_cannot_be_followed_is_named(database, sent, words):
    set_up(database, PLANT + ENTRY)
    assert consume(database, sent) == Tally(0, 0, 1)
    assert words in reasons(database)[0]


def test_a_log_that_starts_anew_raises_an_alert(database):
    def kinds():
        with database.connection() as conn:
            return [raised.alert.kind for raised in alerts.page(conn, "main")]

    set_up(database, PLANT + ENTRY)
    later = NOW_MS + 86_400_000
    consume(database, change(5, "c", row(1, 10)), change(0, "r", row(1, 10), lsn=None, ts_ms=later))
    assert kinds() == []
    consume(database, change(1, "u", row(1, 12), ts_ms=later))
    assert (kinds(), total(database)) == (["change_not_applied"], 10)
