"""What is said before and after storing: totals, the effect on declarations, and voids that wait."""

import json
from datetime import timedelta

from pytest import approx

from carbonline.streams.files import importing
from tests.imports.sheets import readings, sheet
from tests.support.api import client_as
from tests.support.plants import energy, ledger_of, send
from tests.support.works import Works


def totals(found):
    return [(one.month, one.flow, one.item, one.added, one.taken_out, one.unit) for one in found.totals]


def void(name, target):
    return {"id": name, "type": "void", "time": "2025-08-10", "replaces": target}


def test_totals_are_by_month_and_item_and_leave_out_what_is_known_or_rejected(desk, cli, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_EVENTS", 2)
    desk.load(sheet((1, 100)))
    before = ledger_of(desk.database)
    others = "material,2025-04-01,M1,glass,1.5,t", "production,2025-03-09,M1,,7,piece", "waste,2025-03-09,M9,slag,1,kg"
    content = sheet((1, 100), (2, 200), (2, 200), (3, -30), *others)
    assert totals(desk.load(content, dry_run=True)) == [
        ("2025-03", "material", "glass", 370, 0, "kg"),
        ("2025-03", "output", "", 7, 0, "piece"),
        ("2025-04", "material", "glass", 1500, 0, "kg"),
    ]
    assert "1,500" in cli("import", desk.file(content), "--dry-run", status=1).out
    assert ledger_of(desk.database) == before
    assert desk.ask("SELECT (SELECT count(*) FROM imports), count(*) FROM quarantine") == [(1, 0)]


def test_a_registers_total_is_its_use_across_batches_and_stored_readings(desk, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_EVENTS", 2)
    desk.load(readings([1000], day=2), meter="R")
    found = desk.load(readings([1010, 1020, 0, 1040, 1050], day=2, hour=1), meter="R", dry_run=True)
    assert totals(found) == [("2025-03", "energy", "grid", 50, 0, "kWh")]


def test_a_preview_shows_what_a_replacement_or_a_correction_takes_out(desk):
    desk.load(sheet((1, 100), (2, 200)))
    found = desk.load(sheet((1, 100), (2, 250)), overlap="replace", dry_run=True)
    assert (found.replaced, totals(found)) == (1, [("2025-03", "material", "glass", 250, 200, "kg")])
    send(desk.database, energy("stored", 9))
    fixes = energy("fix", 5, replaces="stored"), energy("typo", 700), void("v", "typo")
    found = desk.load("\n".join(map(json.dumps, fixes)), "fixes.jsonl", dry_run=True)
    assert (totals(found), desk.total()) == ([("2025-08", "energy", "grid", 5, 9, "kWh")], 300)


def test_a_preview_says_what_would_become_of_each_declaration(database, cli, tmp_path):
    works = Works(database)
    [before] = cli("check", "--as-of", works.today, "--json").json

    def preview(content):
        (tmp_path / "a.csv").write_text(content)
        [effect] = cli("import", tmp_path / "a.csv", "--dry-run", "--json").json["files"][0]["declarations"]
        return effect

    def a_run_with(kwh):
        day = works.today - timedelta(10)
        return sheet(
            f"production,{day},M1,,1000,piece", f"material,{day},M1,cell,72000,piece", f"energy,{day},M1,grid,{kwh},kWh"
        )

    small = preview(a_run_with(22_000))
    kwp = cli("footprint", "M1", "--json").json["functional_units"] + 600
    assert small["after"]["rolling_value"] == approx(210.8 + 2000 * 0.6 / kwp)
    assert small["outcome"]["en"] == "Stays valid"
    large = preview(a_run_with(300_000))
    assert large["outcome"]["en"] == f"Would end as of {works.today - timedelta(10)}"
    assert "Rolling footprint: 210.8 → " in cli("import", tmp_path / "a.csv", "--dry-run").out
    assert cli("check", "--as-of", works.today, "--json").json == [before]
    cli("import", tmp_path / "a.csv")
    [after] = cli("check", "--as-of", works.today, "--json").json
    assert [large["after"][key] for key in ("status", "since", "paused")] == [
        after[key] for key in ("status", "since", "paused")
    ]


def test_a_void_says_that_it_is_waiting_until_its_target_arrives(desk, cli, monkeypatch):
    monkeypatch.setattr(importing, "BATCH_EVENTS", 1)
    content = "\n".join(map(json.dumps, [void("v", "e-17"), void("w", "below"), energy("below", 1)]))
    ran = cli("import", desk.file(content, "voids.jsonl"))
    assert "is waiting: it replaces 'e-17'" in ran.err and "below" not in ran.err
    assert "waiting for: e-17" in cli("imports", "list").out
    api = client_as(desk.database, "ingest")
    [told] = api.post("/v1/events", json=void("v", "e-17")).json()["events"]
    assert (told["status"], "e-17" in told["waiting"]["zh"]) == ("duplicate", True)
    told = api.post("/v1/events", json=[void("v", "e-17"), energy("e-17", 5)]).json()["events"]
    assert ["waiting" in one for one in told] == [False, False]
    assert "waiting" not in cli("imports", "list").out
    assert desk.total("energy") == 0


def test_readings_that_are_not_booked_are_pointed_out_before_and_after(desk):
    for dry_run in True, False:
        found = desk.load(readings([7, 7, 9_000_000, 7]), meter="I", dry_run=dry_run)
        assert [note.en for note in found.notes] == [
            "I: 1 of its readings: above the meter's hourly ceiling; not booked."
        ]
    assert desk.load(readings([7, 7], day=9), meter="I").notes == []
