"""The review on stored data, and its commands, routes and job."""

from datetime import UTC, datetime, timedelta
from threading import Event, Thread

from carbonline.service.jobs import review as job
from carbonline.service.settings import Settings
from carbonline.store import alerts, findings
from carbonline.streams.meter_states import meter_states
from carbonline.streams.quarantine import discard
from carbonline.streams.review import record_due, review
from tests.support.plants import PLANT, energy, monthly, send, set_up
from tests.support.waiting import eventually

NOW = datetime(2026, 1, 1, 4, tzinfo=UTC)
NEW_YEAR = datetime(2025, 12, 31, 16, tzinfo=UTC)


def meter(name, kind="interval", more=""):
    return f'[meters."{name}"]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "{kind}"\n{more}\n'


def reading(name, time, value):
    return {"type": "reading", "meter": name, "time": time, "value": value}


def daily(name, value, days_back):
    return [reading(name, NEW_YEAR - timedelta(back), value) for back in days_back]


def reviewed(database, plant, now=NOW):
    with database.snapshot() as conn:
        return sorted((finding.code, finding.subject) for finding in review(conn, plant, now))


def recorded(database):
    with database.connection() as conn:
        return [found.finding.code for found in findings.open_findings(conn, "main")]


def test_a_year_of_monthly_bookings_is_in_order(database):
    plant = set_up(database)
    send(database, *monthly(2025))
    assert reviewed(database, plant) == []
    # What is on hand is no use, however much it varies.
    stock = {"type": "stock", "product": "M1", "item": "cell", "unit": "piece"}
    counts = [
        {"id": f"s{n}", "time": f"2025-{n:02}-28", "quantity": 9000 if n == 6 else 10, **stock} for n in range(1, 12)
    ]
    send(database, *counts)
    assert reviewed(database, plant) == []


def test_a_days_lines_of_several_suppliers_add_up(database):
    plant = set_up(database)
    send(database, *monthly(2025), *(energy(name, 30_000, "2025-06-05", supplier=name) for name in "abc"))
    with database.snapshot() as conn:
        (finding,) = review(conn, plant, NOW)
    assert finding.causes[0].en.startswith("grid: 110000 kWh on 2025-06-05")


def test_a_plant_with_no_data_yet_misses_nothing(database):
    assert reviewed(database, set_up(database, PLANT + meter("E1") + "[sources.erp]\ncadence_hours = 24")) == []


def test_each_kind_of_fault_is_found_in_stored_data(any_database):
    each_day = "interval_minutes = 1440\nmax_per_hour = 50\n"
    meters = meter("main", more=each_day) + meter("sub", more=each_day + 'parent = "main"') + meter("E3", more=each_day)
    plant = set_up(any_database, PLANT + meters + "[sources.erp]\ncadence_hours = 24\n[items.cell]\nmass_kg = 0.01")
    send(
        any_database,
        *monthly(2025, months=[*range(1, 6), *range(7, 13)]),
        *list(monthly(2025, cells=720_000, months=[6]))[:2],
        energy("unknown", 1, product="M9"),
        *daily("main", 100, range(73)),
        *daily("sub", 120, range(73)),
        *daily("E3", 100, [*range(5, 20), *range(21, 50)]),
        *daily("E3", 100_000, [20]),
    )
    assert reviewed(any_database, plant) == [
        ("irregular_readings", "E3"),
        ("mass_balance", "M1"),
        ("meter_balance", "main"),
        ("meter_gap", "E3"),
        ("missing_booking", "product/M1"),
        ("outlier", "product/M1/2025-06"),
        ("quarantine", "plant"),
        ("silent_meter", "E3"),
        ("silent_source", "erp"),
    ]
    with any_database.snapshot() as conn:
        main, _, third = meter_states(conn, plant, NOW)
    assert main == ("main", NEW_YEAR, 100, "kWh", 0.2, False, {})  # 73 days of 365
    assert (third.silent, third.irregular) == (True, {"wrong_unit": 1})


def test_a_gateway_that_is_off_at_night_and_at_weekends_is_not_silent_then(database):
    plant = set_up(database, PLANT + meter("E1", "register"))
    hours = [datetime(2025, 11, 3, tzinfo=UTC) + timedelta(hours=n) for n in range(26 * 24)]
    send(database, *(reading("E1", t, n) for n, t in enumerate(hours) if t.weekday() < 5 and t.hour <= 9))
    assert reviewed(database, plant, datetime(2025, 12, 1, 1, tzinfo=UTC)) == []
    assert reviewed(database, plant, datetime(2025, 12, 3, 1, tzinfo=UTC)) == [("silent_meter", "E1")]


def test_another_plants_faults_stay_its_own(database):
    main, east = set_up(database), set_up(database, PLANT.replace("[plant]", '[plant]\nid = "east"'))
    send(database, energy("a", 1, product="M9"), plant="east")
    assert (reviewed(database, main), reviewed(database, east)) == ([], [("quarantine", "plant")])
    send(database, energy("a", 1))
    assert reviewed(database, main) == [("quarantine", "unassigned")]


def test_the_job_records_a_finding_once_and_takes_it_back(any_database):
    set_up(any_database)
    send(any_database, energy("a", 1, product="M9"))
    stop = Event()
    threads = [Thread(target=job.run, args=(any_database, Settings(), stop)) for _ in range(2)]
    for thread in threads:
        thread.start()
    try:
        assert eventually(lambda: recorded(any_database), "a finding") == ["quarantine"]
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    discard(any_database, "main", None, "li")
    with any_database.connection() as conn:
        assert alerts.count(conn, "main") == 1
        conn.execute("UPDATE review_turns SET taken_at = now() + interval '55 s'")
        record_due(any_database, NOW)
        assert recorded(any_database) == ["quarantine"]
        conn.execute("UPDATE review_turns SET taken_at = now() - interval '61 s'")
    record_due(any_database, NOW)
    assert recorded(any_database) == []


def test_commands_and_routes_agree(api, database, cli):
    set_up(database, PLANT + meter("车间/1", "register") + meter("E2"))
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=5)
    send(database, *(reading("车间/1", start + timedelta(hours=n), v) for n, v in enumerate([1000, 1010, 0, 1030])))
    found = cli("review", "--json").json
    assert [(finding["code"], finding["subject"]) for finding in found] == [("silent_meter", "E2")]
    assert api.get("/v1/review").json() == found
    assert "Meter E2 is silent" in cli("review").out

    for listed in (cli("meters", "--json").json, api.get("/v1/meters").json()):
        summary = [(m["meter"], m["last_value"], m["silent"], m["irregular"]) for m in listed]
        assert summary == [("车间/1", 1030, False, {"noise": 1}), ("E2", None, True, {})]
    page = api.get("/v1/meters/车间/1/irregular").json()
    for irregular in (page["items"], cli("meters", "车间/1", "--json").json["readings"]):
        assert [(r["value"], r["verdict"]) for r in irregular] == [(0, "noise")]
    shown = cli("meters", "车间/1").out
    assert "1030 kWh" in shown and "noise; not booked" in shown
    assert "Did you mean 'E2'" in cli("meters", "e2", status=1).err
    assert api.get("/v1/meters/E9/irregular").status_code == 404
