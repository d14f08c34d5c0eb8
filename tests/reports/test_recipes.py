"""Reports and workbooks of results that rest on bills and parts, and what qualifies a result."""

from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
from pytest import approx

from carbonline.labeling import confirmations
from carbonline.labeling.declarations import declare
from carbonline.labeling.reports.compose import compose
from carbonline.labeling.reports.subject import subject_of
from carbonline.labeling.reports.workbook import workbook
from carbonline.models.periods import Period
from carbonline.models.recipes.bills import BillLine
from carbonline.store import audit
from carbonline.store.database import Database
from tests.reports import families
from tests.reports.reading import tables
from tests.reports.test_workbook import recalculated
from tests.support.databases import scratch_database


@pytest.fixture(scope="module")
def declared(embedded_server):
    """The module's subject and audit log, after its bill has changed again."""
    with scratch_database(embedded_server, "migrated") as url, Database(url) as database:
        plant = families.build(database)
        with database.transaction() as conn:
            days = Period(families.DAY.replace(day=1), families.DAY)
            confirmations.confirm(
                conn, plant, owner=("process", "shop"), item="frame", days=days, reason="Counted", actor="Li"
            )
            declare(conn, "main", "M", "test", day=families.DAY)
        plant = families.load_bills(database, [BillLine("M", "glass", 7, "piece")])
        with database.snapshot() as conn:
            return subject_of(conn, plant, "M"), list(audit.entries(conn, "main"))


def text_of(document):
    return " ".join(str(block) for block in (document.cover, *document.blocks))


def test_the_formulas_lead_through_parts_and_bills_to_the_declared_value(declared, tmp_path):
    content = workbook(declared[0], "en")
    formulas, total = recalculated(content, tmp_path)
    assert (declared[0].declaration.value, total) == (approx(90), approx(90, rel=1e-12))
    cached = openpyxl.load_workbook(BytesIO(content), data_only=True)
    assert formulas == {key: approx(cached.worksheets[key[0]].cell(*key[1:]).value) for key in formulas}
    assert {(row[4], row[15], row[16]) for row in list(cached["Lines"].values)[1:]} == {
        ("Glass", "calculated from the bill", None),
        ("truck", "calculated from the item's route", None),
        ("frame", "booked", None),
        ("film", "booked", None),
        ("grid", "booked", None),
        ("grid", "calculated through a part", "Cell"),
        ("grid", "calculated through a part", "Cell > Wafer"),
        ("silicon", "calculated through a part", "Cell > Wafer"),
    }
    assert {row[2] for row in list(cached["Allocation"].values)[1:]} == {"hours", "bills of frame", "bills of film"}


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "expected"),
    [
        ("Parts", "E2", 3_600_000, 90 - 16),  # twice the cells from the same inputs
        ("Parts", "E3", 1_200_000, 90 + 22),  # half the wafers
        ("Bills", "F5", 0.1, 90 + 2),  # a tenth of the glass is lost
    ],
)
def test_a_changed_part_or_bill_reaches_the_result(declared, tmp_path, sheet, cell, value, expected):
    content = workbook(declared[0], "en")
    assert recalculated(content, tmp_path, lambda book: book[sheet].__setitem__(cell, value))[1] == approx(expected)


def test_the_report_shows_the_frozen_bill_the_parts_and_what_is_calculated(declared):
    found = tables(compose(declared[0], "en"))
    bill = {(row[0], row[1]): (row[2], row[-1]) for row in found["Bills of materials, as frozen with the declaration"]}
    assert (bill["M", "Glass"], bill["M", "frame"], len(bill)) == (("2", "The bill"), ("2.5", "Bookings"), 7)
    assert [(row[0], row[5]) for row in found["Parts made in the plant"]] == [("Cell", "32"), ("Cell > Wafer", "22")]
    names = [row[0] for row in found["Life-cycle inventory of emissions"]]
    assert {"Glass (calculated)", "frame"} <= set(names)
    # Power 240,000, of which a quarter comes directly and a half in the cells; frame 360,000; film 24,000.
    assert found["Allocation of shared processes"][0][2:5] == ("624,000", "25% – 100%", "564,000")


def test_use_far_from_the_bill_is_a_warning_with_both_figures(declared):
    check = next(check for check in declared[0].checks if check.code == "bill")
    assert (check.state, check.reservation, len(check.details)) == ("unmet", False, 1)
    assert all(part in check.details[0].en for part in ("36,000 kg of frame", "30,000 kg", "+20%"))


def test_statements_and_reservations_are_frozen_audited_and_printed(declared):
    subject, entries = declared
    [issued] = [entry.detail for entry in entries if entry.action == "declaration.issued"]
    assert (issued["reservations"], issued["confirmations"]) == (["transport", "reasons"], [1])
    assert issued["not_used"] == [{"group": "packaging", "reason": "Returnable racks 周转架"}]
    found = tables(compose(subject, "en"))
    assert [row[3] for row in found["Statements by the producer"]] == ["Returnable racks 周转架", "Counted"]
    assert len(found["Reservations"]) == 2
    sheet = str(list(openpyxl.load_workbook(BytesIO(workbook(subject, "en")))["Checks"].values))
    assert all(part in sheet for part in ("Returnable racks", "Counted", "No inbound transport", "Not checked"))
    public = text_of(compose(subject, "en", public=True))
    assert "Materials have inbound transport" in public
    assert not any(secret in public for secret in ("Returnable", "Counted", "frame in", "Wafer"))


def test_the_report_prints_the_balance_the_day_of_recording_and_the_stages_per_kwh(declared):
    document = compose(declared[0], "en")
    # Glass 20, frame 3, film 1 and the silicon of 110 wafers, 0.275 kg, for each of 12,000 modules.
    assert [row[1] for row in tables(document)["Material balance, without auxiliaries and packaging"]] == [
        "291,300",
        "288,000",
        "0",
        "0",
        "3,300",
    ]
    text = text_of(document)
    assert f"2025-12-31 (recorded on {declared[0].plant.day_of(declared[0].declaration.declared_at)})" in text
    assert "3 gCO2e/kWh. This figure covers the module alone, in these stages: raw materials, production." in text
    verdicts = {row[1]: row[2] for row in tables(document)["Completeness and consistency checks"]}
    assert verdicts["Meters cover at least 95% of the period"].startswith("Not checked")


def test_a_declaration_without_the_newer_checks_does_not_claim_them(declared):
    first = ("complete", "period", "cut_off", "low_carbon_value", "attestations")
    checks = tuple(replace(check, numbers=()) for check in declared[0].checks if check.code in first)
    text = text_of(compose(replace(declared[0], checks=checks, statements=()), "en"))
    assert "declared before reservations were recorded" in text
    assert "has no reservation" not in text and "It balances" not in text
