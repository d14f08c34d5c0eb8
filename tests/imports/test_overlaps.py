"""A sheet that lies on the days and items of an earlier one."""

import random
from contextlib import ExitStack
from datetime import date, datetime

import pytest

from carbonline.streams.files import scratch
from carbonline.streams.files.importing import Options, open_event_file
from carbonline.streams.files.questions import Question
from carbonline.streams.files.scratch import Occurrences
from carbonline.streams.ingest import ingest
from carbonline.streams.records import Record
from tests.imports.sheets import HEADER, readings, sheet
from tests.support.plants import energy, send

MARCH = sheet((1, 100), (2, 200), (3, 400))
BILL = "type,start,end,product,item,quantity,unit"


def as_released(desk, content, **options):
    """Stored as version 0.1 did: with no history, and no document numbers."""
    with open_event_file(desk.database, desk.file(content), Options(**options)) as file:
        ingest(desk.database, [record._replace(document=None) for record in file.records()])
    desk.ask("UPDATE plants SET imports_known_from = now() RETURNING id")


def asked(desk, content, **options):
    before = desk.ask("SELECT (SELECT count(*) FROM events), (SELECT count(*) FROM imports), count(*) FROM quarantine")
    with pytest.raises(Question) as raised:
        desk.load(content, **options)
    after = desk.ask("SELECT (SELECT count(*) FROM events), (SELECT count(*) FROM imports), count(*) FROM quarantine")
    assert after == before
    return raised.value


def test_a_corrected_cell_is_asked_about_with_its_difference(desk, cli):
    desk.load(MARCH, "first.csv")
    fixed = sheet((1, 100), "material,2025-03-02,M1,glass,0.25,t", (3, 400), (4, 800), "material,soon,M1,glass,1,kg")
    [difference] = asked(desk, fixed).differences
    assert (difference.first, difference.earlier, difference.now) == (date(2025, 3, 2), 200, 250)
    ran = cli("import", desk.file(fixed), "--json", status=1)
    for said in "import 1 (first.csv)", "200 kg earlier, 250 kg in this file", "--replace", "--add":
        assert said in ran.err
    assert [answer["options"] for answer in ran.json["questions"][0]["answers"]] == [
        [["overlap", "replace"]],
        [["overlap", "add"]],
    ]
    cli("import", desk.file(fixed), "--replace", "--add", status=2)
    cli("import", desk.file(fixed), "--add", status=1)
    assert desk.total() == 1750


@pytest.mark.parametrize(
    "later",
    [
        sheet((1, 100), (2, 200), (3, 400), (4, 50)),
        sheet((4, 50)),
        sheet("material,2025-03-02,M1,frame,50,kg"),
        sheet("waste,2025-03-02,M1,glass,1,kg", (9, 50)),
        sheet((1, 100), "material,2025-03-05,M1,glass,50,kg"),
    ],
    ids=["grown", "next days", "other item", "other type", "excerpt"],
)
def test_a_sheet_that_contradicts_nothing_is_not_asked_about(desk, later):
    desk.load(sheet((1, 100), (2, 200), (3, 400)) if "03-05" not in later else sheet((1, 100), (7, 600)))
    desk.load(later)
    assert desk.total() == 750


def test_sheets_with_other_batches_sources_or_ids_are_other_events(desk):
    for column in "batch", "source", "id":
        for name in "A", "B":
            desk.load(sheet(f"material,2025-03-01,M1,{column}-item,10,kg,{name}", header=f"{HEADER},{column}"))
    assert desk.total() == 60


def test_equal_amounts_with_a_new_column_are_asked_about(desk):
    desk.load(sheet((1, 100)))
    asked(desk, sheet("material,2025-03-01,M1,glass,100,kg,Acme", header=f"{HEADER},supplier"))


def test_a_row_that_moved_to_another_day_is_asked_about(desk):
    desk.load(MARCH)
    found = asked(desk, sheet((1, 100), (3, 400), (4, 200))).differences
    assert [(one.first.day, one.earlier, one.now) for one in found] == [(2, 200, None), (4, None, 200)]


def test_a_row_whose_item_was_corrected_is_settled_by_undoing_the_first_sheet(desk):
    desk.load(sheet((1, 100), "material,2025-03-02,M1,galss,200,kg"))
    question = asked(desk, sheet((1, 100), (2, 200)))
    assert "undo that import" in question.asked.en and [answer.flags for answer in question.answers] == ["--add"]
    desk.undo()
    desk.load(sheet((1, 100), (2, 200)))
    assert desk.total() == 300


def test_a_row_that_was_left_out_is_pointed_out_and_goes_with_a_replacement(desk):
    desk.load(MARCH)
    assert "still count: 1" in desk.load(sheet((1, 100), (3, 400))).notes[-1].en
    assert (desk.load(sheet((1, 100), (3, 400)), overlap="replace").replaced, desk.total()) == (1, 500)


def test_replacing_leaves_other_days_items_and_whatever_came_from_no_table(desk):
    desk.load(sheet((1, 1), (2, 2), (3, 4), (4, 8), (5, 16), "material,2025-03-03,M1,frame,32,kg"))
    send(desk.database, {**energy("live", 64, "2025-03-03", item="glass", unit="kg"), "type": "material"})
    line = '{"id":"j","type":"material","time":"2025-03-03","product":"M1","item":"glass","quantity":128,"unit":"kg"}'
    desk.load(line, "a.jsonl")
    assert desk.load(sheet((2, 1000), (4, 2000)), overlap="replace").replaced == 3
    assert desk.total() == 3000 + 1 + 16 + 32 + 64 + 128


def test_replacing_corrects_a_row_that_has_its_own_id(desk):
    first, fixed = (sheet(f"material,2025-03-01,M1,glass,{kg},kg,r1", header=f"{HEADER},id") for kg in (900, 90))
    desk.load(first)
    assert desk.load(fixed, overlap="replace", dry_run=True).accepted == 1
    assert (desk.load(fixed, overlap="replace").accepted, desk.total()) == (1, 90)
    desk.undo()
    assert desk.total() == 900


def test_bills_that_touch_are_no_overlap_and_one_that_straddles_is(desk):
    desk.load(sheet("energy,2025-01-15,2025-02-15,M1,grid,310,kWh", header=BILL))
    desk.load(sheet("energy,2025-02-15,2025-03-15,M1,grid,280,kWh", header=BILL))
    assert "reach past" in asked(desk, sheet("energy,2025-03-01,2025-03-31,M1,grid,9,kWh", header=BILL)).asked.en
    desk.load(sheet("energy,2025-02-15,2025-03-15,M1,grid,290,kWh", header=BILL), overlap="replace")
    assert desk.total("energy") == 600


def test_a_meter_sheet_with_another_value_is_asked_about_and_can_lower_it(desk):
    desk.load(readings([10, 90, 10]), meter="I")
    [difference] = asked(desk, readings([10, 9, 10, 10]), meter="I").differences
    assert (difference.first.hour, difference.earlier, difference.now) == (1, 90, 9)
    desk.load(readings([10, 9, 10, 10]), meter="I", overlap="replace")
    assert desk.total("energy") == 39
    desk.undo()
    assert desk.total("energy") == 110


@pytest.mark.parametrize("first_hour", [0, 1])
def test_replacing_a_day_of_readings_leaves_the_days_beside_it(desk, first_hour):
    for day in 1, 2, 3:
        desk.load(readings([1] * 24, day=day, hour=first_hour), meter="I")
    assert desk.load(readings([2] * 24, day=2, hour=first_hour), meter="I", overlap="replace").replaced == 24
    assert desk.total("energy") == 96


def test_rows_from_before_the_history_are_compared_replaced_and_brought_back(desk):
    as_released(desk, MARCH)
    assert (desk.load(MARCH).duplicates, desk.undo().taken_out) == (3, 0)
    fixed = sheet((1, 100), (2, 250), (3, 400))
    assert "before the history" in asked(desk, fixed).asked.en
    desk.load(fixed, overlap="replace")
    assert desk.total() == 750
    desk.undo()
    assert desk.total() == 700


def test_a_reading_from_before_the_history_goes_only_for_one_at_its_stamp(desk):
    as_released(desk, readings([10, 90, 10]), meter="I")
    send(desk.database, {"type": "reading", "meter": "I", "time": "2025-03-01T03:00", "value": 7})
    desk.load(sheet("2025-03-01 01:00,9", "2025-03-01 03:00,1", header="time,value"), meter="I", overlap="replace")
    assert desk.total("energy") == 10 + 9 + 10 + 7


def slips(database, *documents, kg=10, former_kg=None):
    fields = {"type": "material", "time": datetime.fromisoformat("2025-03-01"), "product": "M1", "item": "glass"}
    row, former = ({**fields, "quantity": quantity, "unit": "kg"} for quantity in (kg, former_kg))
    with ExitStack() as stack:
        counted = Occurrences(stack)
        records = [
            Record(row, "row", b"", occurrence=counted, document=name, former=former if former_kg else None)
            for name in documents
        ]
        return [fate.status for fate in ingest(database, records)]


def test_a_document_number_is_part_of_a_rows_identity(desk):
    assert slips(desk.database, "A", "A") == ["accepted", "accepted"]
    assert slips(desk.database, "B", "A", "A", "A") == ["accepted", "duplicate", "duplicate", "accepted"]


def test_a_row_stored_without_its_document_stands_for_one_document_only(desk):
    slips(desk.database, None)
    assert slips(desk.database, "A") == ["duplicate"]
    assert slips(desk.database, "B") == ["accepted"]
    assert slips(desk.database, "B", "A") == ["duplicate", "duplicate"]
    assert desk.total() == 20


def test_a_row_that_is_now_read_otherwise_is_still_a_repeat(desk):
    slips(desk.database, None, None, kg=7)
    assert slips(desk.database, None, None, None, kg=10, former_kg=7) == ["duplicate", "duplicate", "accepted"]


def test_only_a_slip_that_was_seen_before_is_asked_about(desk):
    def slip(number, kg):
        return sheet(f"material,2025-03-01,M1,glass,{kg},kg,{number}", header=f"{HEADER},单据编号")

    as_released(desk, slip("LL1", 10))
    assert [desk.load(slip(number, 10)).accepted for number in ("LL1", "LL2", "LL1", "LL2")] == [0, 1, 0, 0]
    assert desk.load(slip("LL3", 5)).accepted == 1
    for number in "LL1", "LL3":
        asked(desk, slip(number, 7))
    assert desk.total() == 25


def test_equal_rows_are_counted_across_bulk_writes_and_false_alarms(monkeypatch):
    monkeypatch.setattr(scratch, "_BITS", 64)
    monkeypatch.setattr(scratch, "_MOST_UNWRITTEN", 7)
    monkeypatch.setattr(scratch, "_ROWS_A_STATEMENT", 3)
    rows = [bytes([number]) for number in random.Random(1).choices(range(100), k=500)]
    with ExitStack() as stack:
        assert list(map(Occurrences(stack), rows)) == [rows[: at + 1].count(row) for at, row in enumerate(rows)]
