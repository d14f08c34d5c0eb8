"""Uploads, declarations and printing, through `/v1` and through forms."""

import re
from datetime import timedelta

import pytest
from pytest import approx

from carbonline.models.text import NotFound
from carbonline.service.pages.uploading import MAX_FILE_BYTES
from carbonline.store import factors, uploads
from tests.pages.daily import declared_works
from tests.support.api import client_as
from tests.support.plants import PLANT, energy, send, set_up, total
from tests.support.works import Works

SILICON = PLANT.replace('"pv-export"\nrated_power_w = 600', '"polysilicon"')
SHEET = b"type,time,product,item,quantity,unit\nenergy,2025-03-04,M1,grid,5,kWh\nenergy,2025-03-05,M7,grid,9,kWh\n"


def admin_of(works):
    client = works.client()
    client.headers.update(works.headers("admin"))
    return client


def test_a_preview_stores_nothing_and_an_import_keeps_the_good_rows(database, secret, session):
    set_up(database)
    api, file = session(), {"file": ("march.csv", SHEET)}
    api.headers["Authorization"] = f"Bearer {secret()}"
    for query, stored in (("?preview=true", 0), ("", 5)):
        found = api.post(f"/v1/imports{query}", files=file).json()
        assert (found["accepted"], found["rejected"], total(database)) == (1, 1, stored)
        assert "M7" in found["rejections"][0]["en"]
    assert api.post("/v1/imports", files=file).json()["duplicates"] == 1
    for size in (MAX_FILE_BYTES + 1, MAX_FILE_BYTES + 2**21):
        assert api.post("/v1/imports", files={"file": ("large.csv", bytes(size))}).status_code == 413


def test_an_ambiguous_file_is_read_once_the_order_of_dates_is_chosen(database, secret, session):
    set_up(database)
    browser = session(secret())
    preview = browser.submit(
        "/upload", {"file": ("a.csv", SHEET.replace(b"2025-03-0", b"0").replace(b",M", b"/03/2025,M"))}
    )
    assert 'data-answer="day-first"' in preview.text and 'id="confirm"' not in preview.text
    chosen = f"{preview.url}&dates=day-first&decimal=&sheet="
    assert "2025-03-04" in browser.get(chosen).text
    assert "New: 1. Known already: 0. In quarantine: 1." in browser.submit(chosen).text
    assert browser.submit(chosen).status_code == 404


def test_waiting_files_are_few_and_belong_to_their_plant(any_database):
    set_up(any_database)
    with any_database.connection() as conn:
        numbers = [uploads.add(conn, "main", uploads.Upload("a", bytes([n]))) for n in range(11)]
        assert uploads.get(conn, "main", numbers[1]) == ("a", b"\x01")
        for plant, number in (("main", numbers[0]), ("other", numbers[1])):
            with pytest.raises(NotFound):
                uploads.get(conn, plant, number)


@pytest.mark.parametrize(("value", "days_ahead", "ends"), [(0.9, 0, False), (0.93, 0, True), (0.93, 20, True)])
def test_a_factor_preview_says_which_declarations_would_end(database, value, days_ahead, ends):
    works = Works(database, SILICON)
    api, day = admin_of(works), works.today + timedelta(days_ahead)
    file = {"file": ("new.csv", f"item,value,unit,source,valid_from\ngrid,{value},kgCO2e/kWh,example,{day}\n")}
    [impact] = api.post("/v1/factors?preview=true", files=file).json()["declarations"]
    # 20,000 kWh in a total of 126,480 kg, against a limit of 5%.
    assert impact["factor_effect"] == approx(20_000 * (value - 0.6) / 126_480)
    assert (impact["end"] and (impact["end"]["trigger"], impact["end"]["since"])) == (
        ("factor_update", str(day)) if ends else None
    )
    with database.connection() as conn:
        assert len(factors.all_factors(conn, "main")) == 2
    assert api.post("/v1/factors", files=file).json()["new_factors"] == 1
    assert api.get("/v1/factors?q=GRID").json()["total"] == 2
    [look] = api.get(f"/v1/products/M1/validity?day={day}").json()
    assert look["status"] == ("invalid" if ends else "valid")


def test_a_first_factor_for_a_new_item_can_end_a_declaration_by_drift(database):
    today = declared_works(database, 60)
    # 30 days of 12,000 kgCO2e, beside a year of 12,648 a day.
    send(
        database, *(energy(f"boiler {n}", 20_000, f"{today - timedelta(n)}T08:00", item="steam") for n in range(5, 35))
    )
    api = client_as(database, "admin")
    assert api.get("/v1/products/M1/validity").json()[0]["status"] == "valid"
    file = {"file": ("new.csv", "item,value,unit,source\nsteam,0.6,kgCO2e/kWh,example\n")}
    [impact] = api.post("/v1/factors?preview=true", files=file).json()["declarations"]
    assert (impact["factor_effect"], impact["end"]["trigger"]) == (0, "drift")


@pytest.mark.parametrize(("is_update", "pauses"), [(False, ["declared_result_moved"]), (True, [])])
def test_a_correction_of_a_factor_shows_first_that_it_would_pause_labels(database, is_update, pauses):
    works = Works(database)
    table = f"item,value,unit,source,valid_from\ncell,2,kgCO2e/piece,example,{works.today if is_update else ''}\n"
    found = admin_of(works).post("/v1/factors?preview=true", files={"file": ("new.csv", table)}).json()
    assert [([pause["code"] for pause in one["pauses"]], one["end"]) for one in found["declarations"]] == [
        (pauses, None)
    ]


def test_declare_reinstate_and_withdraw(database):
    works = Works(database)
    api, first = admin_of(works), works.declaration.id
    early = str(works.today - timedelta(200))
    assert api.get(f"/v1/products/M1/checklist?day={early}").json()["passed"] is False
    assert api.post("/v1/declarations", json={"product": "M1", "day": early}).status_code == 409
    works.drift()
    works.recheck()
    assert api.post(f"/v1/declarations/{first}/reinstate", json={"reason": "please"}).status_code == 409
    works.send({"id": "undo", "type": "void", "time": works.ago(0), "replaces": "furnace"})
    assert api.post(f"/v1/declarations/{first}/reinstate", json={"reason": "mistyped"}).json()["status"] == "valid"
    made = api.post("/v1/declarations", json={"product": "M1"})
    assert (made.status_code, made.json()["value"], made.json()["declared_by"]) == (201, approx(210.8), "token:admin")
    api.post(f"/v1/declarations/{made.json()['id']}/withdraw", json={"reason": "wrong model"})
    assert [one["status"] for one in api.get("/v1/declarations").json()["items"]] == ["withdrawn", "superseded"]
    assert api.get(f"/v1/declarations/{first}").json()["successor"] == made.json()["id"]


def test_the_declare_form_keeps_its_input_and_cannot_declare_twice(database, secret, session):
    works, browser = Works(database), session(secret())
    form = {"follows": works.declaration.id, "kind": "third_party", "body": "Example <Body>", "on": str(works.today)}
    refused = browser.submit("/declare/M1", **form)
    assert refused.status_code == 409
    assert "its number" in refused.text and 'value="Example &lt;Body&gt;"' in refused.text
    assert "Declared 210.8 kgCO2e/kWp" in browser.submit("/declare/M1", **form, number="C-1").text
    assert "Another declaration was made" in browser.submit("/declare/M1", **form, number="C-1").text
    found = browser.get("/v1/declarations").json()["items"]
    assert [one["assurance"] for one in found] == ["third_party", "self"]
    assert "is withdrawn" in browser.submit(f"/declarations/{found[0]['id']}/withdraw", reason="wrong body").text
    assert browser.get(f"/labels/specimen/{found[0]['id']}").status_code == 404


def test_an_operator_queues_a_range_and_is_refused_after_an_end(database, secret, session):
    works = Works(database, PLANT + '[printers.line]\nhost = "127.0.0.1"\n')
    browser, order = session(secret("print")), {"claim": "pv-export M1", "to": "printer:line"}
    assert "Labels: 3." in browser.submit("/labels", **order, serials="S08\r\n", last="S10", batch="", pieces="").text
    assert [job.serial for job in works.jobs] == ["S08", "S09", "S10"]
    browser.submit(f"/labels/jobs/{works.jobs[1].id}/dismiss")
    assert [job.state for job in works.jobs] == ["queued", "dismissed", "queued"]
    works.drift()
    refused = browser.submit("/labels", **order, serials="S11")
    assert (refused.status_code, len(works.jobs)) == (409, 3)
    assert "drift" in refused.text and ">S11</textarea>" in refused.text


def test_no_page_says_valid_once_the_term_is_over_even_unrecorded(database, secret, session):
    works = Works(database, PLANT + "valid_months = 1\n", declared_days_ago=40)
    works.issue("S1", at=works.ago(39))
    assert works.status == "valid"
    browser = session(secret())
    for path in ("/", "/wall", "/products/M1", "/declare/M1", "/labels"):
        assert set(re.findall(r'data-status="(\w+)"', browser.get(path).text)) == {"expired"}, path
