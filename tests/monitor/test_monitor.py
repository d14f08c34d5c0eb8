import json
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta

import pytest
from pytest import approx

from carbonline.labeling.declarations import declare
from carbonline.labeling.footprints import footprint_of
from carbonline.labeling.validity import recheck
from carbonline.store import factors
from carbonline.store.plants import get_plant
from carbonline.streams.files import importing
from carbonline.streams.monitor import Refresher, catch_up, check_next
from carbonline.streams.monitor.publish import publish_changed
from tests.support.kafka import read_topic
from tests.support.plants import FACTORS, PLANT, energy, factor, monthly, send, set_up


def at(day):
    return datetime.fromisoformat(f"{day}T12:00:00+08:00")


def rows(database, query):
    with database.connection() as conn:
        return conn.execute(query).fetchall()


def current(database):
    return dict(rows(database, "SELECT product, value FROM footprints"))


def history(database):
    return dict(rows(database, "SELECT day, value FROM footprint_history"))


def test_footprint_and_history_follow_events_and_factors(any_database):
    db, now = any_database, at("2025-03-31")
    set_up(db)
    send(db, *monthly(2025, months=[1, 2, 3]))
    catch_up(db, now)
    assert current(db) == {"M1": approx(210.8)}
    assert history(db) == {date(2025, 1, 5) + timedelta(n): approx(210.8) for n in range(86)}

    # 6,000 kWh at 0.6 over 1,200 and then 1,800 kWp; February alone made 600.
    send(db, energy("late", 6000, "2025-02-20T10:00:00"))
    catch_up(db, now)
    days = history(db)
    assert [days[date(2025, *day)] for day in [(2, 19), (2, 20), (3, 5)]] == approx([210.8, 213.8, 212.8])
    assert rows(db, "SELECT value FROM footprint_months ORDER BY month") == [
        approx((v,)) for v in (210.8, 216.8, 210.8)
    ]

    with db.transaction() as conn:
        factors.add(conn, "main", [factor("cell", 1, "kgCO2e/piece")], "test")
    catch_up(db, now)
    assert current(db) == {"M1": approx(142)}
    assert history(db)[date(2025, 1, 5)] == approx(140)


def test_an_incomplete_footprint_names_what_is_missing(database):
    set_up(database, factors=FACTORS[:1])
    send(database, *monthly(2025, months=[1]))
    catch_up(database, at("2025-01-31"))
    assert rows(database, "SELECT complete, missing, last_data_day FROM footprints") == [
        (False, ["cell"], date(2025, 1, 5))
    ]


def test_a_removed_product_leaves_no_footprint(database):
    set_up(database)
    catch_up(database)
    assert current(database) == {"M1": None}
    set_up(database, PLANT[: PLANT.index("[products")])
    catch_up(database)
    assert current(database) == {}


def declared(database):
    set_up(database)
    send(database, *monthly(2024))
    with database.transaction() as conn:
        declare(conn, "main", "M1", "test", day=date(2024, 12, 31))


def ends(database):
    return rows(database, "SELECT status, trigger, since FROM declaration_statuses")


def test_an_end_is_recorded_once_as_days_pass_without_events(any_database):
    db = any_database
    declared(db)
    send(db, *monthly(2025, cells=82_800, months=range(1, 6)))
    catch_up(db, at("2025-05-07"))
    assert ends(db) == []
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: catch_up(db, at("2025-05-08")), range(3)))
    assert ends(db) == [("invalid", "drift", date(2025, 5, 5))]
    assert rows(db, "SELECT kind FROM alerts WHERE severity = 'critical'") == [("drift",)]
    assert max(history(db)) == date(2025, 5, 8)


SHARED = """
[products.M2]
name = "Example M2"
rule = "pv-export"
rated_power_w = 450
[processes.line]
allocate_by = "functional_unit"
[processes.boiler]
allocate_by = "count"
products = ["M2"]
[meters.MAIN]
process = "boiler"
item = "grid"
unit = "kWh"
kind = "interval"
interval_minutes = 1440
[meters.SUB]
product = "M1"
parent = "MAIN"
item = "grid"
unit = "kWh"
kind = "interval"
interval_minutes = 1440
"""
CERTIFICATE = """
[renewables.wind]
grid = "grid"
evidence = [{kind = "certificate", reference = "example", start = 2025-02-10, end = 2025-08-20, kwh = 900}]
"""


@pytest.mark.parametrize("evidence", ["", CERTIFICATE], ids=["plain", "certificate"])
def test_the_copy_in_memory_agrees_with_a_fresh_reading(database, evidence):
    """Also when two processes take turns, each missing what the other saw."""
    plant = set_up(database, PLANT + SHARED + evidence, [*FACTORS, factor("wind", 0.03, "kgCO2e/kWh")])
    rng, now = random.Random(1), at("2025-06-30")
    one, other = (Refresher(database, patience=timedelta()) for _ in range(2))
    for n in range(80):
        time = datetime.combine(date(2025, 6, 30) - timedelta(rng.choice([0, 1, 40, 150, 400])), datetime.min.time())
        product, process = rng.choice(["M1", "M2"]), rng.choice(["line", None])
        choices = [
            energy(None, 100, product=product),
            energy(None, 100, product=None, process="line"),
            {"type": "production", "product": product, "process": process, "quantity": 10, "unit": "piece"},
            {"type": "reading", "meter": "MAIN", "value": 500 + n},
            {"type": "reading", "meter": "SUB", "value": n},
            {"type": "void", "replaces": f"e{rng.randrange(n + 1) - 1}"},
        ]
        assert send(database, {**rng.choice(choices), "id": f"e{n}", "time": time})[0].status == "accepted"
        rng.choice([one] * 7 + [other]).step(now)
        with database.connection() as conn:
            fresh = {name: footprint_of(conn, plant, name, now.date()).value for name in plant.products}
        assert current(database) == approx(fresh), n


def test_a_plant_is_left_to_the_process_that_has_it_in_memory(database):
    set_up(database)
    one, other = (Refresher(database, patience=timedelta(hours=1)) for _ in range(2))
    one.step(at("2025-01-31"))
    send(database, *monthly(2025, months=[1]))
    other.step(at("2025-01-31"))
    assert current(database) == {"M1": None}
    one.step(at("2025-01-31"))
    assert current(database) == {"M1": approx(210.8)}
    assert [check_next(database), check_next(database)] == [True, False]


def test_only_changed_footprints_are_published(database, kafka, publisher):
    set_up(database)
    send(database, *monthly(2025, months=[1]))
    for events in [], [energy("nothing", 0, "2025-01-06")], [energy("more", 1000, "2025-01-06")]:
        send(database, *events)
        catch_up(database, at("2025-01-31"))
        publish_changed(database, publisher)
    messages = read_topic(kafka, "footprints")
    assert [(key, body["value"]) for key, body in messages] == [
        ("main/M1/pv-export", approx(210.8)),
        ("main/M1/pv-export", approx(211.8)),
    ]
    assert messages[0][1]["period"] == {"start": "2024-02-01", "end": "2025-01-31"}


@pytest.mark.parametrize(("late_cells", "ended"), [(72_000, []), (82_800, [("invalid", "drift", date(2025, 5, 5))])])
def test_half_of_an_import_ends_and_pauses_nothing(any_database, tmp_path, monkeypatch, late_cells, ended):
    """The file has its output first, so until the cells arrive they seem to have been missing for five months."""
    db, now, seen = any_database, at("2025-05-31"), []
    declared(db)
    events = sorted(monthly(2025, late_cells, range(1, 6)), key=lambda event: event["type"] != "production")
    (tmp_path / "late.jsonl").write_text("\n".join(map(json.dumps, events)))
    monkeypatch.setattr(importing, "BATCH_EVENTS", 5)

    def check_meanwhile(*_):
        catch_up(db, now)
        with db.transaction() as conn:
            seen.extend(recheck(conn, get_plant(conn), "M1", now=now))

    importing.import_file(db, tmp_path / "late.jsonl", importing.Options(), progress=check_meanwhile)
    assert (seen[0].paused, seen[0].provisional) == (True, True)
    assert {(look.status, look.provisional) for look in seen if look.end} == {("invalid", True) for _ in ended}
    assert all("being loaded" in look.explanation.en for look in seen if look.end)
    assert ends(db) == []
    catch_up(db, now)
    assert ends(db) == ended
    with db.connection() as conn:
        assert conn.execute("SELECT FROM alerts WHERE kind = 'paused'").rowcount == 0
