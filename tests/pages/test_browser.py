"""The pages in Chromium."""

import re
from datetime import UTC, datetime, timedelta

import httpx
from PIL import Image
from playwright.sync_api import expect

from carbonline.service.access import login_link
from carbonline.store import tokens
from carbonline.streams.monitor import catch_up
from tests.labels.drawn import scanned
from tests.support.plants import PLANT, energy, send, set_up
from tests.support.works import Works

SHEET = "type,time,product,item,quantity,unit\n"
FACTORS = "item,value,unit,source,tir,ter,ger\ngrid,{},kgCO2e/kWh,example,2,2,2\ncell,1.59,kgCO2e/piece,example,2,2,2\n"
MARKUP = "<img src=x onerror=alert(1)>"


def log_in(page, token, path):
    page.goto(login_link("", [token], path))


def preview(page, text):
    page.set_input_files("[type=file]", {"name": "表格.csv", "mimeType": "text/csv", "buffer": text.encode()})
    page.get_by_role("button", name="Preview", exact=True).click()


def test_an_event_changes_the_open_pages(database, address, page, secret, monitor):
    works = Works(database)
    works.issue("S1", at=works.ago(20))
    log_in(page, secret(), "/products/M1")
    expect(page.locator("[data-figure=rolling]")).to_have_text("210.8")
    expect(page.locator("#product-status")).to_contain_text("Valid")
    page.wait_for_function("() => document.querySelector('.label-image').naturalWidth > 0")
    wall = page.context.new_page()
    wall.goto("/wall")
    page.evaluate("window.wasNotReloaded = true")

    # 12 months of 600 kWp, so 240,000 kg more are 33.33 a kWp.
    event = energy("furnace", 400_000, works.ago(10).isoformat())
    assert httpx.post(f"{address}/v1/events", json=event, headers=works.headers("ingest"), trust_env=False).is_success
    expect(page.locator("[data-figure=rolling]")).to_have_text("244.1")
    # On a day without output, it is set aside until someone confirms it.
    expect(page.locator("#product-status")).to_contain_text("Valid, warning")
    months = page.context.new_page()
    months.goto("/months/M1")
    months.locator("[data-row=grid] [data-state=set_aside] a").click()
    months.get_by_label("Reason").fill("A new furnace")
    months.get_by_role("button", name="Confirm", exact=True).click()
    months.get_by_role("button", name="Confirm, and end declarations: 1").click()
    expect(page.locator("#product-status")).to_have_text("Invalid")
    expect(page.locator("[data-label-refused]")).to_contain_text("Footprint drift")
    expect(page.locator("[data-kind=activity]")).to_contain_text("+33.33")
    expect(page.locator("[data-mark=critical]")).to_have_count(1)
    expect(page.locator("#alert-count")).to_have_text("1")
    expect(wall.locator(".tile")).to_contain_text(re.compile(r"Invalid.*244\.1", re.DOTALL))
    assert page.evaluate("window.wasNotReloaded")

    page.locator("[data-alert=critical]").get_by_role("button", name="Acknowledge").click()
    expect(page.locator("[data-alert=critical]")).to_contain_text("Acknowledged by token:admin")
    expect(page.locator("#alert-count")).to_be_empty()
    page.locator("#waterfall").get_by_role("link", name="+33.33").click()
    expect(page.locator("#factor-1")).to_contain_text("0.6 kgCO2e/kWh")
    expect(page.locator("[data-event=furnace]")).to_contain_text("400000 kWh")
    page.go_back()
    page.locator("[data-scan]").click()
    expect(page.locator("h1")).to_have_text("Invalid")


def test_from_an_empty_plant_to_a_label_without_a_terminal(database, page, secret, monitor):
    set_up(database, factors=())
    page.goto("/")
    page.get_by_label("access token").fill(secret())
    page.keyboard.press("Enter")

    page.get_by_role("link", name="Upload a year of data").click()
    days = [datetime.now(UTC).date() - timedelta(ago) for ago in range(355, 0, -30)]
    rows = ("production,{},M1,,1000,piece\n", "material,{},M1,cell,72000,piece\n", "energy,{},M1,grid,20,MWh\n")
    preview(page, SHEET + "".join(row.format(day) for day in days for row in rows))
    expect(page.locator("[data-count=accepted]")).to_have_text("36")
    page.get_by_role("button", name="Import").click()

    page.get_by_role("link", name="Overview").click()
    page.get_by_role("link", name="Example M1").click()
    page.get_by_role("link", name="Open the checklist").click()
    expect(page.locator("#checks li").first).to_contain_text(re.compile("cell.*Blocks", re.DOTALL))
    expect(page.locator("#go button")).to_be_disabled()
    page.get_by_role("link", name="Load factors").click()
    preview(page, FACTORS.format(0.6))
    expect(page.locator("[data-count=ending]")).to_have_text("0")
    page.get_by_role("button", name="Load", exact=True).click()
    expect(page.get_by_role("status")).to_contain_text("New factor versions: 2")

    page.goto("/declare/M1")
    page.locator("#go button").click()
    expect(page.locator("[data-figure=declared]")).to_have_text("210.8")
    page.get_by_role("link", name="Print labels").click()
    page.get_by_label("Serials, one a line").fill("SN-1")
    page.get_by_label("Send to").select_option("file:png")
    with page.expect_download() as download:
        page.get_by_role("button", name="Issue and print").click()
    link = page.locator("[data-serial=SN-1] a").get_attribute("href")
    assert scanned(Image.open(download.value.path())) == [f"https://carbon.example.com{link}"]


def test_new_factors_show_first_what_they_would_end(database, page, secret):
    works = Works(database, PLANT.replace('"pv-export"\nrated_power_w = 600', '"polysilicon"'))
    log_in(page, secret(), "/factors")
    preview(page, FACTORS.format(0.93))
    # 0.33 × 20,000 kWh in a total of 126,480 kg.
    expect(page.locator("[data-product=M1]")).to_contain_text(re.compile(r"\+5\.22%.*Would end", re.DOTALL))
    assert works.recheck().status == "valid"
    page.get_by_role("button", name="Load, and end declarations: 1").click()
    expect(page.get_by_role("status")).to_contain_text("Loaded")
    assert works.recheck().trigger == "factor_update"


def test_updates_spare_a_form_that_is_being_filled(database, page, secret):
    set_up(database)
    send(database, energy("first", 1, product="M2"))
    log_in(page, secret(), "/data")
    page.get_by_role("checkbox").check()
    send(database, energy("second", 1, product="M3"))
    expect(page.locator("[data-waiting]")).to_have_text("2")
    expect(page.get_by_role("checkbox")).to_be_checked()
    set_up(database, PLANT.replace("M1", "M2"))
    page.get_by_role("button", name="Replay ticked").click()
    expect(page.get_by_role("status")).to_contain_text("Accepted: 1.")
    page.get_by_role("checkbox").check()
    page.get_by_role("button", name="Discard ticked").click()
    expect(page.locator("[data-waiting]")).to_have_text("0")


def test_a_page_that_cannot_ask_stops_saying_valid(database, page, secret):
    Works(database)
    log_in(page, secret("view"), "/wall")
    status = page.locator(".tile .status")
    expect(status).to_have_text("Valid", use_inner_text=True)
    page.context.set_offline(True)
    expect(page.get_by_text("Connection lost.")).to_be_visible()
    expect(status).to_have_text("Unconfirmed", use_inner_text=True)
    page.context.set_offline(False)
    expect(status).to_have_text("Valid", use_inner_text=True)
    with database.transaction() as conn:
        tokens.revoke(conn, "main", "view", "test")
    expect(page.get_by_text("Your login has ended.")).to_be_visible()
    expect(status).to_have_text("Unconfirmed", use_inner_text=True)


def test_every_page_fits_a_phone_in_both_languages_and_keeps_text_as_text(database, page, secret):
    odd = f'[products."甲/1 {MARKUP}?#%"]\nname = "{MARKUP}{"W" * 60}"\nrule = "pv-export"\nrated_power_w = 1\n'
    meter = '[meters.E1]\nproduct = "M1"\nitem = "grid"\nunit = "kWh"\nkind = "register"\n'
    works = Works(database, PLANT.replace("[plant]", "[plant]\nexample = true") + odd + meter)
    works.issue("S1", at=works.ago(20))
    works.drift()
    send(database, energy("odd", 1, product=MARKUP))
    catch_up(database)
    page.set_viewport_size({"width": 360, "height": 740})
    log_in(page, secret(), "/")
    page.get_by_role("link", name=MARKUP).click()
    expect(page.locator("h1")).to_have_text(MARKUP + "W" * 60)
    paths = ["/", "/wall", "/products/M1", "/trace/M1", "/trace/M1?item=cell", "/declare/M1", "/energy", "/data"]
    paths += ["/data/meters/E1", "/alerts", "/factors", "/labels", "/upload", page.url]
    cell = f"month={works.ago(60):%Y-%m}&owner=M1&flow=material&item=cell&unit=piece"
    paths += ["/months/M1", f"/month/M1?{cell}", "/bills"]
    for lang, example in (("zh", "示例数据"), ("en", "Example data")):
        # The choice is remembered.
        page.goto(f"/?lang={lang}")
        for path in paths:
            assert page.goto(path).ok, path
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, (lang, path)
            assert page.inner_text(".example") == example
            assert page.locator("img[src=x], .badge:not(:has(use))").count() == 0
