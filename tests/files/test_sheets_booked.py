"""Sheets through the `import` command, down to the ledger."""

import shlex
from datetime import date

import pytest

from carbonline.streams.ingest import ingest
from carbonline.streams.records import Record
from tests.files.sheets import WORKS, line
from tests.support.plants import ledger_of, set_up

MAPPINGS = """
[mappings.issues]
defaults = { type = "material", product = "M1" }
[mappings.sap]
defaults = { type = "material", product = "M1" }
keep = { "Movement Type" = [261, 262] }
negate = true
[mappings.bills]
defaults = { type = "energy", product = "M1", item = "grid" }
"""
SLIP = "日期,单据编号,物料名称,单位,数量\n2025-03-03,{},glass,kg,700\n"


@pytest.fixture
def run(cli, database, tmp_path):
    set_up(database, WORKS + MAPPINGS)

    def call(content, options, status=0):
        (tmp_path / "sheet.csv").write_text(content)
        return cli("import", tmp_path / "sheet.csv", *shlex.split(options), status=status)

    return call


def booked(database, flow):
    days = {}
    for key, quantity in ledger_of(database).items():
        if key[4] == flow:
            days[key[0]] = days.get(key[0], 0) + quantity
    return days


def test_a_question_stores_nothing_and_its_answer_can_be_pasted(run, database):
    sheet = "time,Read Type,kWh\n" + "".join(f"2025-03-01 {h}:00,A {k}\n" for h in (10, 11) for k in ("in,3", "out,40"))
    asked = run(sheet, "--meter HOURLY", status=1).err
    assert ledger_of(database) == {}
    run(sheet, "--meter HOURLY " + " ".join(asked.split()).split("Use ")[1].split(" or ")[0])
    assert booked(database, "energy") == {date(2025, 3, 1): 6}


def test_a_day_s_points_are_booked_on_that_day(run, database):
    header = line("户号", "日期", [f"{step // 4:02}:{step % 4 * 15:02}" for step in range(96)])
    run(header + line(3100042, "2025-03-01", [40] * 96) + line(3100042, "2025-03-02", [8] * 96), "--meter LOAD")
    assert booked(database, "energy") == {date(2025, 3, 1): 960, date(2025, 3, 2): 192}


def test_a_bill_s_counts_are_multiplied_once(run, database):
    run(
        "抄表日期,上期示数,本期示数,倍率,电量\n2025-03-01,90,100,40,400\n2025-04-01,100,131,40,1240\n",
        "--meter COUNT40",
    )
    assert booked(database, "energy") == {date(2025, 3, day): 40 for day in range(1, 32)}


def test_a_mapping_keeps_and_negates(run, database):
    sheet = "Posting Date,Movement Type,Material,Quantity,BUn\n" + "".join(
        f"2025-03-03,{row}\n" for row in ("101,glass,9,TO", "261,glass,2-,TO", "262,glass,300,KG")
    )
    assert "Movement Type" in run(sheet, "--mapping issues", status=1).err
    run(sheet, "--mapping sap")
    assert booked(database, "material") == {date(2025, 3, 3): 1700}


def test_equal_rows_of_two_slips_are_two_events(run, database):
    for number in ("LL7", "LL8", "LL7", "LL8"):
        run(SLIP.format(number), "--mapping issues")
    assert booked(database, "material") == {date(2025, 3, 3): 1400}


def stored_by_version_0_1(database, **fields):
    """It knew a row by its content alone, and kept no history of imports."""
    (fate,) = ingest(database, [Record({"product": "M1", **fields}, "old.csv", b"", occurrence=lambda _: 1)])
    assert fate.status == "accepted"


def test_a_slip_that_was_stored_without_its_number_is_not_added_again(run, database):
    stored_by_version_0_1(database, type="material", time="2025-03-03", item="glass", quantity=700, unit="kg")
    assert run(SLIP.format("LL7"), "--mapping issues --json").json["duplicates"] == 1
    assert booked(database, "material") == {date(2025, 3, 3): 700}


def test_bills_that_were_stored_with_their_last_days_are_not_added_again(run, database):
    for start, end, used in (("2025-01-01", "2025-02-02", 32), ("2025-02-01", "2025-03-02", 29)):
        stored_by_version_0_1(database, type="energy", start=start, time=end, item="grid", quantity=used, unit="kWh")
    bills = "start,end,quantity (kWh)\n2025-01-01,2025-02-01,32\n2025-02-01,2025-03-01,29\n"
    assert run(bills, "--mapping bills --json").json["duplicates"] == 2
    assert sum(booked(database, "energy").values()) == 61
