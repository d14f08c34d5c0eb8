"""The history of imports, and undoing one."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from carbonline.models.text import Refusal
from carbonline.store import events
from carbonline.streams import quarantine
from carbonline.streams.files import importing
from carbonline.streams.files.questions import Question
from carbonline.streams.rebuild import rebuild
from tests.imports.sheets import HEADER, METERS, Desk, readings, sheet
from tests.support.plants import PLANT, energy, send, set_up, total

MARCH = sheet((1, 100), (2, 200), (3, 400))
FIXED = sheet((1, 100), (2, 250), (3, 400))


def lines(*found):
    return "\n".join(map(json.dumps, found))


def test_the_list_says_who_loaded_what_and_keeps_the_original(desk, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLINE_ACTOR", "mei")
    content = sheet((1, 100), "material,2025-03-02,M9,玻璃,1,kg").encode("gbk")
    (tmp_path / "三月.csv").write_bytes(content)
    assert "This is import 1." in cli("import", tmp_path / "三月.csv", status=1).out
    monkeypatch.setenv("CARBONLINE_ACTOR", "lin")
    assert "Events taken out: 1." in cli("imports", "undo", "last").out

    [entry] = cli("imports", "list", "--json").json
    told = [entry[key] for key in ("id", "file", "imported_by", "accepted", "rejected", "state", "undone_by")]
    assert told == [1, "三月.csv", "mei", 1, 1, "undone", "lin"]
    assert "三月.csv" in cli("imports", "list").out
    cli("imports", "download", "1", "--out", tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == content
    acts = desk.ask("SELECT actor, action, subject FROM audit_log WHERE action LIKE 'import%' ORDER BY number")
    assert acts == [("mei", "import.loaded", "1"), ("lin", "import.undone", "1")]
    cli("verify")


@pytest.mark.parametrize(
    ("which", "status", "said"),
    [("1", 1, "undone already"), ("last", 1, "No import is in force"), ("7", 1, "no import 7"), ("x", 2, "names no")],
)
def test_what_cannot_be_undone_is_refused(desk, cli, which, status, said):
    desk.load(MARCH)
    desk.undo()
    assert said in cli("imports", "undo", which, status=status).err


def test_an_undone_file_can_be_imported_again_and_no_event_is_deleted(any_database, tmp_path):
    desk = Desk(any_database, tmp_path)
    for turn in 1, 2:
        assert (desk.load(MARCH).accepted, desk.total()) == (3, 700)
        assert (desk.load(FIXED, overlap="replace").replaced, desk.total()) == (1, 750)
        assert (desk.undo().brought_back, desk.total()) == (1, 700)
        assert (desk.undo().taken_out, desk.total()) == (3, 0)
        assert desk.ask("SELECT count(*) FROM events") == [(4 * turn,)]
    assert rebuild(any_database, "main") == 0


def test_an_undo_frees_the_ids_of_a_file_that_has_its_own(desk):
    desk.load(lines(energy("a", 9000)), "a.jsonl")
    desk.undo()
    assert desk.load(lines(energy("a", 900)), "a.jsonl").accepted == 1
    send(desk.database, {"id": "v", "type": "void", "time": "2025-08-10", "replaces": "a"})
    assert desk.total("energy") == 0


def test_rows_that_another_import_holds_stay_until_that_is_undone_too(desk):
    desk.load(sheet((1, 100), (2, 200)))
    desk.load(sheet((2, 200), (3, 400)))
    undone = desk.undo(1)
    assert (undone.taken_out, undone.held_by, desk.total()) == (1, {2: 1}, 600)
    assert "in import 2 too: 1" in undone.text.en
    assert (desk.undo(2).taken_out, desk.total()) == (2, 0)


def test_what_had_come_another_way_before_stays(desk):
    send(desk.database, energy("live", 5))
    desk.load(lines(energy("live", 5), energy("filed", 70)), "a.jsonl")
    assert (desk.undo().taken_out, desk.total("energy")) == (1, 5)


def test_undoing_corrections_revives_what_only_they_had_taken_out(desk):
    def void(name, target):
        return {"id": name, "type": "void", "time": "2025-08-10", "replaces": target}

    send(desk.database, energy("a", 1), energy("b", 10), energy("c", 100), void("earlier", "c"))
    desk.load(lines(void("v", "a"), energy("b2", 20, replaces="b"), void("w", "c"), void("x", "late")), "fix.jsonl")
    assert desk.total("energy") == 20
    desk.undo()
    send(desk.database, energy("late", 1000))
    assert desk.total("energy") == 1011


def test_a_meter_is_judged_again_without_the_undone_readings(desk):
    desk.load(readings([100, 110]), meter="R")
    desk.load(readings([300, 700], hour=2), meter="R")
    send(desk.database, {"type": "reading", "meter": "R", "time": "2025-03-01T06:00", "value": 710})
    desk.undo(1)
    assert desk.total("energy") == 410
    desk.undo(2)
    assert (desk.total("energy"), desk.total("covered")) == (0, 0)


def test_an_undo_closes_the_quarantined_rows_and_takes_replayed_ones_along(desk):
    wrong = sheet((1, 100), "material,2025-03-02,M2,glass,20,kg", "material,2025-03-02,M3,glass,3,kg")
    desk.load(wrong)
    set_up(desk.database, PLANT + METERS + '[products.M2]\nname = "2"\nrule = "pv-export"\nrated_power_w = 1')
    quarantine.replay(desk.database, "main", None, "mei")
    assert desk.total() == 120
    assert (desk.undo().left_quarantine, desk.total()) == (1, 0)
    assert desk.ask("SELECT count(*) FROM quarantine WHERE state = 'open'") == [(0,)]
    desk.load(wrong)
    assert desk.ask("SELECT import_number FROM quarantine WHERE state = 'open'") == [(2,)]


def test_an_import_that_was_cut_short_is_shown_so_and_can_be_undone(desk, monkeypatch):
    def power_cut(done, rows):
        raise KeyboardInterrupt

    monkeypatch.setattr(importing, "BATCH_EVENTS", 2)
    with pytest.raises(KeyboardInterrupt):
        importing.import_file(desk.database, desk.file(MARCH), importing.Options(), progress=power_cut)
    assert (desk.ask("SELECT is_finished, accepted FROM imports"), desk.total()) == ([(False, 2)], 300)
    assert (desk.undo().taken_out, desk.total()) == (2, 0)


def test_a_source_is_no_longer_heard_from_through_undone_events(desk):
    send(desk.database, energy("old", 1, "2025-01-01T00:00:00+00:00"))
    desk.load(MARCH)
    desk.load(sheet((9, 1)), source="erp")
    desk.undo(), desk.undo()
    with desk.database.connection() as conn:
        assert {name: f"{time:%F}" for name, time in events.last_heard(conn, "main").items()} == {"": "2025-01-01"}


def test_undoing_the_middle_of_three_versions_leaves_the_last(desk):
    desk.load(MARCH)
    desk.load(FIXED, overlap="replace")
    desk.load(sheet((1, 100), (2, 260), (3, 400)), overlap="replace")
    assert (desk.undo(2).brought_back, desk.total()) == (0, 760)
    assert (desk.undo(3).brought_back, desk.total()) == (1, 700)


def test_an_undo_that_would_count_both_versions_is_refused(desk):
    desk.load(MARCH)
    desk.load(FIXED, overlap="replace")
    desk.load(FIXED)
    with pytest.raises(Refusal, match="Undo import 3 first"):
        desk.undo(2)
    assert desk.total() == 750
    desk.undo(3), desk.undo(2)
    assert desk.total() == 700


def test_rows_of_a_product_that_has_left_the_plant_file_do_not_come_back_unseen(desk):
    set_up(desk.database, PLANT + METERS + '[products.M2]\nname = "2"\nrule = "pv-export"\nrated_power_w = 1')
    send(desk.database, energy("a", 1, product="M2"))
    desk.load(lines({"id": "v", "type": "void", "time": "2025-08-10", "replaces": "a"}), "void.jsonl")
    set_up(desk.database, PLANT + METERS)
    with pytest.raises(Refusal, match="'M2' is not in the plant file"):
        desk.undo()


def test_each_plant_of_a_shared_file_undoes_its_own_part(desk, cli):
    set_up(desk.database, PLANT.replace("[plant]", '[plant]\nid = "second"'))
    row = "material,2025-03-01,M1,glass"
    found = desk.load(sheet(f"main,{row},1,kg", f"second,{row},20,kg", header=f"plant,{HEADER}"))
    assert found.imports == {"main": 1, "second": 1}
    cli("imports", "undo", "1", "--plant", "second")
    assert (desk.total(), total(desk.database, "material", "second")) == (1, 0)


def test_of_two_versions_sent_at_once_the_second_is_asked_about(desk):
    def load(version):
        try:
            return desk.load(sheet((1, version)), f"{version}.csv").accepted
        except Question:
            return 0

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(load, (1, 2, 3))) == [0, 0, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_ledger_is_as_if_only_the_imports_in_force_had_been_made(desk, seed):
    rng, in_force, number = random.Random(seed), {}, 0
    for _ in range(25):
        if in_force and rng.random() < 0.4:
            chosen = rng.choice(list(in_force))
            try:
                desk.undo(chosen)
                del in_force[chosen]
            except Refusal as refusal:
                assert "Both would count" in str(refusal)
        else:
            # Each amount is a power of two of its own, so a total says which rows count.
            rows = {(day, 2 ** (2 * day + rng.randrange(2))) for day in rng.sample(range(1, 5), rng.randrange(1, 4))}
            number, overlap = number + 1, rng.choice(["add", "replace"])
            desk.load(sheet(*rows), overlap=overlap)
            in_force[number] = rows, overlap
        expected = set()
        for rows, overlap in in_force.values():
            days = range(min(rows)[0], max(rows)[0] + 1) if overlap == "replace" else ()
            expected = {row for row in expected if row[0] not in days} | rows
        assert total(desk.database, "material") == sum(amount for _, amount in expected)
