"""Pieces that were labelled before the latest declaration."""

from datetime import timedelta

import pytest

from carbonline.labeling import declarations
from carbonline.labeling.labels.recall import recall_list
from carbonline.labeling.labels.spooling import send_next
from carbonline.models.text import Refusal
from carbonline.service.app import create_app
from tests.labels.drawn import from_png, scanned
from tests.labels.silent import SilentWorks
from tests.station.line import JSON, Scanner, declare_again, label_of, said
from tests.support.people import person
from tests.support.plants import PLANT, factor, set_up
from tests.support.works import Works


def test_each_piece_is_reprinted_with_its_own_value(database):
    works = Works(database)
    works.issue("A1")
    declare_again(works)
    issued = works.issue("A1", "A2")
    assert [(one["reprint"], one["value"]) for one in issued.summary()["labels"]] == [(True, "210.8"), (False, "211.8")]
    assert [("210.8" in text, "211.8" in text) for text in said(issued)] == [(True, False), (False, True)]


def test_a_pack_adds_up_each_piece_at_its_own_value(any_database):
    works = Works(any_database)
    works.issue("A1", "A2", "A3")
    successor = declare_again(works)
    works.issue("A4")
    assert works.issue("A1", carton="C1").claim.value == "210.8"
    works.issue("A2", "A4", carton="C2")
    issued = works.issue("C1", "C2", "A3", "A5", pallet="P1")
    # 0.6 kWp × (3 × 210.8 + 2 × 211.8) = 633.6
    words = said(issued)[0].splitlines()
    assert {"210.8–211.8", "633.6", str(works.declaration.valid_until)} <= set(words)
    assert sum(text.endswith("3 × 210.8 + 2 × 211.8") for text in words) == 1
    assert scanned(from_png(issued.file("png"))) == [issued.url]
    found = works.client().get(issued.url, headers=JSON).json()
    assert [(one["declaration"], one["value"], one["serials"]) for one in found["label"]["pallet"]["shares"]] == [
        (works.declaration.id, "210.8", ["A1", "A2", "A3"]),
        (successor.id, "211.8", ["A4", "A5"]),
    ]
    assert found["status"] == "valid"

    with any_database.transaction() as conn:
        works.withdraw(conn)
        recalled = recall_list(conn, works.plant, works.declaration.id)
    assert {row["serial"] for row in recalled.rows} == {"A1", "A2", "A3", "C1", "C2", "P1"}
    assert works.client().get(issued.url, headers=JSON).json()["status"] == "withdrawn"
    for serials, options in [(["A1"], {}), ([], {"pallet": "P1"})]:
        with pytest.raises(Refusal, match="is withdrawn"):
            works.issue(*serials, **options)


def test_stock_is_not_printed_past_its_own_term(database):
    works = Works(database, PLANT + "valid_months = 2\n")
    works.issue("A1")
    declare_again(works)
    last_day = works.ago((works.today - works.declaration.valid_until).days)
    assert works.issue("A1", at=last_day).labels[0].reprint
    with pytest.raises(Refusal, match=f"ended on {works.declaration.valid_until}"):
        works.issue("A1", at=last_day + timedelta(days=1))


def test_stock_is_not_printed_with_a_value_that_was_in_doubt_when_it_was_replaced(database):
    works = Works(database)
    works.issue("A1")
    # The declared year's own result moves by 12 × 72,000 × 0.41 ÷ 7,200 = 49.2, from 210.8 to 260.
    set_up(database, PLANT, [factor("cell", 2.0, "kgCO2e/piece")])
    assert works.recheck().paused
    browser = person(create_app(database), "manager", main="manager")
    assert "settle the pause first" in browser.get("/declare/M1?lang=en").text
    works.declare()
    assert works.issue("A2").claim.value == "260"
    for serials, options in [(["A1"], {}), (["A1", "A2"], {"pallet": "P1"})]:
        with pytest.raises(Refusal, match="was replaced while its labels were paused"):
            works.issue(*serials, **options)


def test_queued_labels_outlast_a_new_declaration_but_not_its_end(database, printer):
    works = Works(database, PLANT + printer.switch_on().section())
    first = works.issue("A1", "A2", printer="line").url
    successor = declare_again(works)
    send_next(database, "main", "line")
    with database.transaction() as conn:
        declarations.withdraw(conn, works.plant, successor.id, "a mistake", "test")
    send_next(database, "main", "line")
    assert ([job.state for job in works.jobs], printer.urls) == (["sent", "refused"], [first])
    for options in ({}, {"pallet": "P1"}):
        with pytest.raises(Refusal, match="is withdrawn"):
            works.issue("A1", **options)


def test_a_pause_of_the_latest_declaration_holds_older_stock_too(database, printer):
    works = SilentWorks(database, PLANT + printer.switch_on().section())
    works.issue("A1", printer="line", at=works.ago(120))
    works.declare(day=works.today - timedelta(119), now=works.ago(119))
    assert works.status == "superseded"
    with pytest.raises(Refusal, match="are paused"):
        works.issue("A1")
    assert Scanner(works, pack="pallet")("A1") == ["stopped"]
    assert (send_next(database, "main", "line"), works.jobs[0].paused) == ("idle", True)
    works.wake()
    send_next(database, "main", "line")
    assert printer.urls == [f"https://carbon.example.com/{label_of(works, 'A1').link}"]
