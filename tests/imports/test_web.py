"""Imports through the API and the pages."""

import html
import re

import pytest

from carbonline.store import tokens
from tests.imports.sheets import HEADER, sheet
from tests.pages.conftest import Session
from tests.support.api import client_as
from tests.support.plants import PLANT, set_up

MARCH, FIXED = sheet((1, 100), (2, 200)), sheet((1, 100), (2, 250))


def browser_as(database, role):
    with database.transaction() as conn:
        secret = tokens.create(conn, "main", role, role, "test")
    return Session(database, secret)


def test_the_api_asks_replaces_lists_and_undoes(desk):
    admin, viewer = client_as(desk.database, "admin"), client_as(desk.database, "view")
    assert admin.post("/v1/imports", files={"file": ("三月.csv", MARCH)}).json()["id"] == 1
    refused = admin.post("/v1/imports", files={"file": ("fixed.csv", FIXED)})
    question = refused.json()["question"]
    assert (refused.status_code, question["differences"][0]["earlier"], desk.total()) == (409, 200, 300)
    answer = [tuple(option) for option in question["answers"][0]["options"]]
    preview = admin.post(
        "/v1/imports", params=[*answer, ("preview", True)], files={"file": ("fixed.csv", FIXED)}
    ).json()
    assert [(float(one["added"]), float(one["taken_out"])) for one in preview["totals"]] == [(250, 200)]
    admin.post("/v1/imports", params=answer, files={"file": ("fixed.csv", FIXED)})
    listed = viewer.get("/v1/imports").json()["items"]
    assert [(one["file"], one["replaced"]) for one in listed] == [("fixed.csv", 1), ("三月.csv", 0)]
    assert "admin" in listed[0]["imported_by"]
    assert viewer.get("/v1/imports/1/original").text == MARCH
    assert (viewer.post("/v1/imports/2/undo").status_code, desk.total()) == (403, 350)
    assert (admin.post("/v1/imports/last/undo").json()["brought_back"], desk.total()) == (1, 300)
    assert viewer.get("/v1/imports/2").json()["state"] == "undone"
    assert [admin.post(f"/v1/imports/{which}/undo").status_code for which in (2, 2**40, "x")] == [409, 404, 422]


def test_a_plant_gets_no_file_that_holds_another_plants_rows(desk):
    desk.load(MARCH)
    set_up(desk.database, PLANT.replace("[plant]", '[plant]\nid = "second"'))
    other = client_as(desk.database, "admin", "second")
    assert other.get("/v1/imports/1/original").status_code == 404
    row = "material,2025-03-09,M1,glass,1,kg"
    desk.load(sheet(f"main,{row}", f"second,{row}", header=f"plant,{HEADER}"))
    assert other.get("/v1/imports/1/original").status_code == 403


def follow(browser, page, answer):
    assert 'id="confirm"' not in page.text and not re.search(r"--[a-z]", page.text)
    return browser.get(html.unescape(re.search(rf'data-answer="{answer}" href="([^"]+)"', page.text)[1]))


def confirm(browser, page):
    return browser.submit(html.unescape(re.search(r'<form class="row" method="post" action="([^"]+)"', page.text)[1]))


@pytest.mark.parametrize(("answer", "kg"), [("replace", 350), ("add", 550)])
def test_on_the_page_an_answer_is_a_control_and_one_step_undoes(desk, answer, kg):
    desk.load(MARCH, "<b>first</b>.csv".replace("/", ""))
    browser = browser_as(desk.database, "admin")
    asking = browser.submit("/upload", {"file": ("fixed.csv", FIXED)})
    assert "200 kg" in asking.text and "250 kg" in asking.text and "<b>first" not in asking.text
    preview = follow(browser, asking, answer)
    assert ('id="totals"' in preview.text, desk.total()) == (True, 300)
    assert ("/v1/imports/2/original" in confirm(browser, preview).text, desk.total()) == (True, kg)
    assert "/undo" not in browser_as(desk.database, "view").get("/imports").text
    assert ("Undid import 2 (fixed.csv)" in browser.submit("/imports/2/undo").text, desk.total()) == (True, 300)


def test_a_question_that_arose_since_the_preview_is_shown_and_not_passed_over(desk):
    browser = browser_as(desk.database, "admin")
    preview = browser.submit("/upload", {"file": ("fixed.csv", FIXED)})
    desk.load(MARCH)
    assert ('id="question"' in confirm(browser, preview).text, desk.total()) == (True, 300)
