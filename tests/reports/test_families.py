"""Declaring and reporting a family at once, by command, API and page."""

import re
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest
from pytest import approx

from carbonline.labeling import declaring_many, validity
from carbonline.store import audit, declarations, tokens
from tests.pages.conftest import Session
from tests.reports import families
from tests.reports.reading import body_of_docx
from tests.support.api import client_as
from tests.support.waiting import eventually
from tests.support.works import waits_for_a_lock

AS_OF = "--as-of", str(families.DAY)
# L2 and L3 weigh more than their bills allow.
TOO_HEAVY = families.PLANT.replace("mass_kg = 2 }", "mass_kg = 20 }").replace("mass_kg = 3 }", "mass_kg = 9 }")


def declared(database):
    with database.snapshot() as conn:
        return sorted(state.product for state in declarations.states(conn, "main"))


def test_a_family_and_a_product_are_declared_and_reported_together(cli, database, tmp_path):
    families.build(database)
    answer = cli("declare", "lamps", "L1", *AS_OF, "--json").json
    assert [(one["product"], one["value"]) for one in answer["declared"]] == [
        ("L1", approx(5.107)),
        ("L2", approx(5.207)),
        ("L3", approx(5.307)),
    ]
    cli("verify")
    written = cli(
        "report", "--all", *AS_OF, "--out", tmp_path / "all", "--format", "xlsx", "--lang", "en", "--json"
    ).json
    assert [one["product"] for one in written["reports"] if one["status"] == "draft"] == ["M"]
    index = list(openpyxl.load_workbook(tmp_path / "all" / "index.xlsx").active.values)[1:]
    assert {row[1] for row in index} | {"index.xlsx"} == {file.name for file in (tmp_path / "all").iterdir()}
    assert [row[2] for row in index[:3]] == [one["id"] for one in answer["declared"]]


def test_equal_failures_are_told_once_and_it_is_all_or_none_unless_asked(cli, database):
    families.build(database, TOO_HEAVY)
    [mass] = [
        one
        for one in cli("declare", "lamps", *AS_OF, "--dry-run", "--json", status=1).json["checks"]
        if one["state"] == "failed"
    ]
    assert (mass["code"], [one["products"] for one in mass["details"]]) == ("mass", [["L2", "L3"]])
    said = " ".join(cli("declare", "lamps", *AS_OF, status=1).err.split())
    assert "2 of the 3 products" in said and said.count("Book the materials") == 1 and "L2, L3. For L2:" in said
    assert declared(database) == []
    assert "Declared 1 of 3" in cli("declare", "lamps", *AS_OF, "--skip-refused", status=1).out
    assert declared(database) == ["L1"]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["declare"], 2, "--all"),
        (["declare", "lamps", "--all"], 2, "not both"),
        (["declare", "lamp"], 1, "Did you mean 'lamps'"),
        (["declare", "lamps", "M", "--rule", "pv-lifecycle"], 1, "cannot be assessed"),
        (["report", "lamps", "--out", "one.pdf"], 2, ".zip"),
        (["report", "lamps", "--out", "x.zip", "--format", "xlsx", "--public"], 1, "no public edition"),
    ],
)
def test_mistakes_in_a_selection(cli, database, arguments, status, cause):
    families.build(database)
    assert cause in " ".join(cli(*arguments, status=status).err.replace("│", " ").split())
    assert declared(database) == []


def test_a_product_without_output_is_listed_and_holds_back_no_other_report(cli, database, tmp_path):
    families.build(database, families.PLANT.replace("[products]\n", '[products]\nL0 = { family = "lamps" }\n'))
    assert (
        "L0 has no output"
        in cli("report", "L0", "L1", *AS_OF, "--out", tmp_path / "r.zip", "--format", "xlsx", status=1).out
    )
    assert len(ZipFile(tmp_path / "r.zip").namelist()) == 2


def test_the_api(database):
    families.build(database, TOO_HEAVY)
    admin, viewer, asked = (
        client_as(database, "admin"),
        client_as(database, "view"),
        {"names": ["lamps"], "day": "2025-12-31"},
    )
    assert viewer.get("/v1/checklist?name=lamps&name=M&day=2025-12-31").json()["refused"] == ["L2", "L3"]
    assert viewer.post("/v1/declarations/batch", json=asked).status_code == 403
    assert admin.post("/v1/declarations/batch", json=asked).status_code == 409
    [made] = admin.post("/v1/declarations/batch", json={**asked, "skip_refused": True}).json()["declared"]
    archive = ZipFile(BytesIO(viewer.get("/v1/reports?name=L1&format=docx&lang=en").content))
    assert "5.107" in body_of_docx(archive.read(f"L1-{made['id']}-en.docx"))


def test_the_page_declares_once_however_often_its_form_is_sent(database):
    families.build(database)
    with database.transaction() as conn:
        secret = tokens.create(conn, "main", "admin", "admin", "test")
    session = Session(database, secret)
    page = session.get("/declarations?name=lamps&day=2025-12-31").text
    assert "3 of 3 can be declared" in page
    form = {"name": ["lamps"], "day": "2025-12-31", "follows": re.search(r'name="follows" value="(\w+)"', page)[1]}
    assert "Products declared: 3" in session.submit("/declarations", **form).text
    assert session.submit("/declarations", **form).status_code == 409
    assert declared(database) == ["L1", "L2", "L3"]


def test_a_family_waits_for_a_check_of_one_model_and_does_not_hold_it_up(database):
    families.build(database)

    def declare_family():
        with database.transaction() as conn:
            return declaring_many.declare(conn, "main", ["lamps"], "test", day=families.DAY)

    with ThreadPoolExecutor(1) as pool:
        with database.transaction() as conn:
            validity.lock_product(conn, "main", "L3")
            waiting = pool.submit(declare_family)
            eventually(lambda: waits_for_a_lock(database))
            audit.record(conn, "main", "test", "label.issued", "L3", {})
        assert len(waiting.result().declared) == 3
