from datetime import date, datetime

import pytest
from pytest import approx

from carbonline.labeling import bills
from carbonline.labeling.analysis import study, suppose
from carbonline.labeling.bill_wording import outcome_of
from carbonline.labeling.declarations import declare
from carbonline.labeling.exchange.export import export
from carbonline.labeling.footprints import footprint_of
from carbonline.models.analysis.changes import parse_changes
from carbonline.models.text import Refusal
from carbonline.store import plants
from carbonline.streams.apply import apply_plant
from carbonline.streams.monitor import Refresher
from tests.recipes.factory import FACTORS, Factory, latest_year, line, months, running
from tests.support.api import client_as
from tests.support.method import add, day, made, power, store, used
from tests.support.plants import factor

TABLE = "product,item,quantity,unit,valid_from\nA,stuff,90,kg,\n"


def at(text):
    return datetime.fromisoformat(f"{text}T12:00:00+08:00")


def loaded(database, factory):
    store(database, factory)
    with database.transaction() as conn:
        bills.load(conn, "main", factory.bill, "test")
        return plants.get_plant(conn)


def declared(database, factory, on="2024-12-31"):
    plant = loaded(database, factory)
    with database.transaction() as conn:
        return plant, declare(conn, "main", "A", "test", day=day(on), now=at(on))


def test_the_command_loads_versions_once_lists_them_and_audits_them(cli, database, tmp_path):
    store(database, Factory((), running()))
    (path := tmp_path / "bom.csv").write_text(TABLE + "A,stuff,60,kg,2024-09-01\nA,tape,1,m,2025-01-01\n")
    assert "Nothing was stored" in cli("bom", "import", path, "--dry-run").out
    assert cli("bom", "list", "--json").json == []
    first = cli("bom", "import", path)
    assert "New versions: 3" in first.out and "No factor yet for tape" in first.err
    assert cli("bom", "import", path, "--json").json["new_lines"] == 0
    assert [one["quantity"] for one in cli("bom", "list", "A", "--as-of", "2024-10-01", "--json").json] == [60]
    assert "2024-09-01" in cli("bom", "list").out
    assert cli("footprint", "A", "--as-of", "2024-12-31", "--json").json["value"] == approx(90)
    cli("declare", "A", "--as-of", "2024-12-31")
    cli("verify")
    with database.connection() as conn:
        conn.execute("ALTER TABLE bill_loads DISABLE TRIGGER append_only; UPDATE bill_loads SET content = '[]'")
    ran = cli("verify", status=1)
    assert "Bill of materials version 1 differs" in ran.out + ran.err


def test_one_mistake_loads_nothing(cli, database, tmp_path):
    store(database, Factory())
    (path := tmp_path / "bom.csv").write_text(TABLE + "Z,stuff,1,kg,\n")
    assert "bom.csv row 3" in cli("bom", "import", path, status=1).err
    assert cli("bom", "list", "--json").json == []


def test_the_api_previews_loads_and_lists(database):
    store(database, Factory())
    admin, viewer, file = client_as(database, "admin"), client_as(database, "view"), {"file": ("bom.csv", TABLE)}
    assert viewer.post("/v1/bills", files=file).status_code == 403
    assert admin.post("/v1/bills?preview=true", files=file).json()["new_lines"] == 1
    assert viewer.get("/v1/bills").json()["total"] == 0
    assert admin.post("/v1/bills?valid_from=2025-02-01", files=file).json()["new_lines"] == 1
    assert [one["valid_from"] for one in viewer.get("/v1/bills?product=A").json()["items"]] == ["2025-02-01"]
    assert viewer.get("/v1/bills?product=Z").status_code == 404


def test_a_preview_says_which_declarations_would_end_and_when(database):
    """A is 90 + 10, and made on the 5th of each month. A rise of 15 passes 5% with its fifth month."""
    events = [*running(), *running(year=2025, which=range(1, 7))]
    plant, _ = declared(database, Factory([line("A", "stuff", 90), line("A", "glass", 0)], events, others="B"))

    def impacts(*lines):
        with database.snapshot() as conn:
            return bills.preview(conn, plant, lines, at("2025-06-20")).impacts

    [past], [ahead] = (impacts(line("A", "stuff", 105, since=since)) for since in ("2025-01-01", "2025-09-01"))
    assert (past.effect, past.end.since, past.foreseen) == (approx(0.15), date(2025, 5, 5), False)
    assert (ahead.effect, ahead.end.since, ahead.foreseen) == (approx(0.15), date(2026, 1, 5), True)
    assert "would end on 2026-01-05" in outcome_of(ahead).en
    [small] = impacts(line("A", "stuff", 92))
    assert (small.effect, small.declared_effect, small.end) == (approx(0.02), approx(0.02), None)
    [rewritten] = impacts(line("A", "stuff", 105))
    assert (rewritten.declared_effect, rewritten.pauses) == (approx(0.15), True)
    assert impacts(line("B", "stuff", 1)) == []


def test_an_item_that_was_booked_before_the_window_is_not_calculated_again(database):
    events = [*running(), used("2022-03-05", 1, "old name")]
    bill = [line("A", "stuff", 90), line("A", "glass", 1)]
    plant = loaded(database, Factory(bill, events, items={"stuff": {"aliases": ["old name"]}}))
    with database.snapshot() as conn:
        assert {one.item for one in footprint_of(conn, plant, "A", day("2024-12-31")).lines} == {"glass", "grid"}


def test_parts_that_are_booked_and_were_made_years_ago_are_found(database):
    events = [*running(), *(used(time, 100, "C", "piece") for time in months())]
    events += [*running("C", 100, 300, 2022, [6]), used("2022-06-05", 200, "W", "piece", product="C")]
    events += running("W", 100, 50, 2019, [2])
    plant = loaded(database, Factory([line("W", "stuff", 2)], events, parts="CW"))
    with database.snapshot() as conn:
        assert footprint_of(conn, plant, "A", day("2024-12-31")).value == approx(10 + 3 + 2 * 2.5)


def cell_maker(**more):
    """A is 10 + 2 cells, and a cell is 3 + 4 kg."""
    bill = [line("A", "C", 2, "piece"), line("C", "stuff", 4)]
    return Factory(bill, [*running(), *running("C", 200, 600)], parts="C", **more)


def test_the_monitor_follows_a_parts_bookings_and_a_new_bill(database):
    factory, refresher = cell_maker(), Refresher(database)
    loaded(database, factory)

    def value():
        refresher.step(at("2024-12-31"))
        with database.connection() as conn:
            return conn.execute("SELECT value FROM footprints").fetchone()[0]

    assert value() == approx(24)
    add(database, factory, [power("2024-12-06", 1200, product="C")])
    assert value() == approx(25)
    add(database, factory, [used("2024-11-06", 2800, product="C")])
    assert value() == approx(26)
    add(database, factory, [power("2024-12-07", 1200)])
    assert value() == approx(27)
    with database.transaction() as conn:
        bills.load(conn, "main", [line("A", "glass", 1)], "test")
    assert value() == approx(30)


def test_a_what_if_reaches_bills_parts_and_routes(database):
    factory = cell_maker(items={"stuff": {"legs": [{"mode": "truck", "distance_km": 2500}]}})
    factory.factors.append(factor("stuff", 0.5, "kgCO2e/kg", supplier="S"))
    plant = loaded(database, factory)

    def value(**changes):
        with database.snapshot() as conn:
            return suppose(conn, plant, "A", parse_changes(changes), day=day("2024-12-31")).after.value

    assert value(quantities=[{"item": "C", "percent": -50}]) == approx(10 + 8)
    assert value(quantities=[{"item": "stuff", "percent": 10}]) == approx(26 + 1)
    assert value(quantities=[{"item": "truck", "percent": -50}]) == approx(26 - 1)
    assert value(suppliers=[{"item": "stuff", "supplier": "S", "share": 0.25}]) == approx(26 - 1)
    assert value(factors=[{"item": "grid", "percent": -50}]) == approx(26 - 8)


def test_a_batch_carries_its_bill_once_and_the_parts_that_it_drew(database):
    events = [made("2024-03-05", 100, batch="X"), made("2024-03-06", 300), power("2024-03-31", 4000)]
    events += [used("2024-03-05", 500, "C", "piece", batch="X"), *running("C", 1000, 3000, which=[3])]
    plant = loaded(database, Factory([line("A", "glass", 1), line("C", "stuff", 4)], events, parts="C"))
    with database.snapshot() as conn:
        studied = study(conn, plant, "A", batch="X")
    assert (studied.batch.own, studied.batch.shared, studied.result.complete) == (approx(35), approx(13), True)
    assert [(use.quantity, use.value) for use in studied.result.parts] == [(500, approx(35))]


def test_a_pact_footprint_holds_the_burdens_of_the_parts(database):
    report = {"company_ids": ["urn:example:works"], "products": {"A": {"fossil_carbon_kg": 0}}}
    primary = [factor(one.item, one.value, one.unit, data="primary") for one in FACTORS]
    factory, year = cell_maker(report=report, keys={"mass_kg": 8}, factors=primary), latest_year()
    in_year = {f"{month.start:%m}": f"{month.start:%Y-%m}" for month in year.months()}
    factory.events = [one | {"time": in_year[one["time"][5:7]] + one["time"][7:]} for one in factory.events]
    plant, declaration = declared(database, factory, str(year.end))
    with database.transaction() as conn:
        pcf = export(conn, plant, declaration.id, "test")["pcf"]
    assert (pcf["pcfExcludingBiogenicUptake"], float(pcf["primaryDataShare"])) == ("24", approx(1000 / 24, abs=1e-4))
    assert pcf["allocationRulesDescription"].startswith("Parts made in the plant")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"parts": {}}, "parts.C: has events"),
        ({"parts": {"C": {"name": "C", "unit": "kg"}}}, "The bill of A: piece of C does not convert"),
        ({"families": {"G": {}}}, "families.F: has a bill of materials"),
    ],
)
def test_a_plant_file_may_not_break_the_bills(database, change, said):
    factory = cell_maker(families={"F": {}}, keys={"family": "F"})
    factory.bill.append(line("F", "glass", 1))
    loaded(database, factory)
    factory.file |= change
    factory.file["products"]["A"]["family"] = next(iter(factory.file["families"]))
    with pytest.raises(Refusal, match=said):
        apply_plant(database, factory.plant, (), "test")
