"""The `import` command, down to the ledger."""

import json
import os
from datetime import date

import pytest

from carbonline.streams.files import importing
from tests.support.files import METERED
from tests.support.plants import energy, factor, ledger_of, set_up, total

HEADER = "type,time,product,item,quantity,unit\n"
ROW = "energy,2025-08-09,M1,grid,300,kWh\n"


@pytest.fixture
def run(cli, database, tmp_path):
    set_up(database, METERED)

    def call(content, *options, status=0, name="sheet.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("import", tmp_path / name, *options, status=status)

    return call


def counts(ran):
    return ran.json["accepted"], ran.json["duplicates"], ran.json["rejected"]


def quarantined(database):
    with database.connection() as conn:
        return conn.execute("SELECT origin, raw FROM quarantine ORDER BY origin").fetchall()


def test_equal_rows_are_separate_events_and_a_second_import_adds_none(run, database, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_EVENTS", 2)
    assert counts(run(HEADER + ROW * 5, "--json")) == (5, 0, 0)
    saved_again = ("类型,时间,产品,项目,数量,单位\n" + "能源,2025年8月9日,m1,GRID,300.0,度\n" * 6).encode("gbk")
    assert counts(run(saved_again, "--json", name="other.csv")) == (1, 5, 0)
    assert total(database) == 1800


def test_an_edited_row_is_pointed_out_and_its_old_version_can_be_voided(run, database):
    old = run(HEADER + ROW * 2, "--json").json["files"][0]["sample"][1]["id"]
    edited = HEADER + ROW + ROW.replace("300", "30")
    assert "--replace" in run(edited, status=1).err
    run(edited, "--add")
    run(f"type,time,replaces\n作废,2025-08-10,{old}")
    assert total(database) == 330


def test_a_factor_that_arrives_later_does_not_make_old_rows_new(run, database):
    sheet = HEADER + ROW.replace("grid", "Steam")
    run(sheet)
    set_up(database, METERED, [factor("steam", 0.1, "kgCO2e/kWh")])
    assert counts(run(sheet, "--json")) == (0, 1, 0)


def test_good_rows_are_kept_and_bad_ones_quarantined(run, database):
    ran = run(HEADER + ROW + "energy,soon,M1,grid,1,kWh\n" + ROW.replace("M1", "M9"), status=1)
    assert "1 accepted, 0 already there, 2 rejected" in ran.out
    assert "sheet.csv row 3: time: 'soon' is not a date" in ran.err
    assert quarantined(database) == [
        ("sheet.csv row 3", b"energy,soon,M1,grid,1,kWh"),
        ("sheet.csv row 4", b"energy,2025-08-09,M9,grid,300,kWh"),
    ]


def test_json_lines_and_json_documents(run, database):
    lines = f'{json.dumps(energy("a", 1))}\n\n{json.dumps([energy("b", 2), energy("c", 4)])}\n{{"id": "cut'
    assert counts(run(lines.encode("utf-16"), "--json", status=1, name="e.jsonl")) == (3, 0, 1)
    assert counts(run(json.dumps([energy("c", 4), energy("d", 8)], indent=2), "--json", name="e.json")) == (1, 1, 0)
    assert (total(database), quarantined(database)) == (15, [("e.jsonl line 4", b'{"id": "cut')])


def test_a_dry_run_shows_the_reading_and_stores_nothing(run, database):
    shown = run(
        "台账\n类型;时间;产品;项目;数量;单位\n能源;13/08/2025;M1;grid;1,5;度\nx;;;;1;", "--dry-run", status=1
    ).out
    for fact in ("delimiter ';'", "header row 2", "day-first", "数量 → quantity", "2025-08-13", "1.5", "1 accepted"):
        assert fact in shown
    assert (ledger_of(database), quarantined(database)) == ({}, [])


def test_a_refused_file_stores_nothing_and_stops_no_other(run, cli, database, tmp_path):
    (tmp_path / "unclear.csv").write_text(HEADER + ROW + ROW.replace("2025-08-09", "01/02/2025"))
    ran = run(HEADER + ROW, tmp_path / "unclear.csv", tmp_path / "absent.csv", "--json", status=1)
    assert (counts(ran), len(ran.json["refused"]), total(database)) == ((1, 0, 0), 2, 300)


def test_a_day_that_ends_with_its_own_midnight_is_booked_whole(run, database):
    stamps = [f"{day}/01/2018 {step // 4 % 24:02}:{step % 4 * 15:02}" for day in ("01", "02") for step in range(1, 97)]
    sheet = "\ufeffdate,Usage_kWh,CO2(tCO2)\r\n" + "".join(f"{stamp},2.5,0\r\n" for stamp in stamps)
    run(sheet, "--meter", "E1", "--time-column", "date", "--value-column", "Usage_kWh")
    by_day = {line[0]: quantity for line, quantity in ledger_of(database).items() if line[4] == "energy"}
    assert by_day == {date(2018, 1, 1): 240, date(2018, 1, 2): 240}


def test_a_reading_from_a_table_is_the_one_that_the_meter_sent(run):
    run('{"type": "reading", "meter": "E1", "time": "2025-08-09T10:00:00+08:00", "value": 5}', name="e.jsonl")
    assert counts(run("time,E1 (kWh)\n2025/8/9 10:00,5.0", "--json")) == (0, 1, 0)


def test_a_mapping_and_an_alias_of_the_plant_file(run, database):
    erp = """
    [items.grid]
    aliases = ["外购电"]
    [mappings.erp]
    columns = { time = "Posted", item = "What", quantity = "Menge" }
    defaults = { type = "energy", product = "M1", unit = "MWh" }
    dates = "day-first"
    decimal = "comma"
    """
    set_up(database, METERED + erp)
    sheet = "Posted;What;Menge\n01/02/2025;外购电;1,250\n"
    assert "Did you mean 'erp'" in run(sheet, "--mapping", "erq", status=1).err
    run(sheet, "--mapping", "erp")
    assert [(line[0], quantity) for line, quantity in ledger_of(database).items()] == [(date(2025, 2, 1), 1250)]


def test_rows_name_their_plant_or_the_option_does(run, database):
    set_up(database, METERED.replace("[plant]", '[plant]\nid = "second"'))
    run(f"plant,{HEADER}second,{ROW}main,{ROW}")
    run(HEADER + ROW.replace("300", "1"), "--plant", "second", "--add")
    assert (total(database), total(database, plant_id="second")) == (300, 301)


def test_a_pipe_is_read_whole(run, cli, database):
    reading, writing = os.pipe()
    with os.fdopen(writing, "w") as pipe:
        pipe.write(HEADER + ROW)
    with os.fdopen(reading):
        cli("import", f"/dev/fd/{reading}")
    assert total(database) == 300


def test_progress_counts_rows(run, database, tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_EVENTS", 2)
    (path := tmp_path / "a.csv").write_text(HEADER + ROW * 5)
    steps = []
    importing.import_file(database, path, importing.Options(), progress=lambda *step: steps.append(step))
    assert steps == [(2, 5), (4, 5), (5, 5)]
