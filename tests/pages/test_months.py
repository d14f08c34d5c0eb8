"""The month view, and what is done from it."""

import html
import re
from datetime import date, timedelta

import pytest
from pytest import approx

from carbonline.models.text import Text
from carbonline.service.pages.month_words import brief
from carbonline.store import confirmations, quarantine
from carbonline.streams.monitor import catch_up
from tests.pages.daily import declared_works, work
from tests.support.api import client_as
from tests.support.plants import FACTORS, PLANT, energy, factor, send, set_up

YEAR_END = "2025-12-31"


def cells_of(document, item):
    [row] = [row for row in document["rows"] if row["item"] == item]
    return {cell["month"]: cell for cell in row["cells"]}


def chase_link(page, item):
    return html.unescape(re.search(rf'data-chase="{item}".*?href="(/month/[^"]+)"', page, re.S)[1])


def test_before_any_declaration_it_shows_what_is_missing_and_set_aside(cli, database):
    set_up(database)
    typo = date(2025, 9, 10)
    work(
        database,
        date(2025, 1, 1),
        date(2025, 12, 31),
        lambda d: 0 if d.month in (4, 5) else 7200 * (1, 1000)[d == typo],
    )
    found = cli("months", "M1", "--as-of", YEAR_END, "--json").json
    assert found["months"] == [f"2025-{month:02}" for month in range(1, 13)]
    assert (found["declaration"], found["rows"][0]["flow"]) == (None, "output")
    cells = cells_of(found, "cell")
    doubted = {month: cell["state"] for month, cell in cells.items() if cell["state"] != "measured"}
    assert doubted == {"2025-04": "missing", "2025-05": "missing", "2025-09": "set_aside"}
    assert (cells["2025-02"]["booked"], cells["2025-04"]["assumed"]) == approx((28 * 7200, 30 * 7200))
    assert cells["2025-09"]["days"] == {"start": "2025-09-10", "end": "2025-09-10"}

    said = cli("months", "M1", "--as-of", YEAR_END).out
    assert "No booking covers the output of 2025-04-01 – 2025-05-31. So far 439,200 pieces are assumed" in said
    assert "7,200,000 pieces, booked for 2025-09-10" in said
    assert "in the future" in cli("months", "M1", "--as-of", "2199-01-01", status=1).err


def test_a_cell_leads_to_its_own_events_alone(database):
    line = '[processes.line]\nallocate_by = "count"\nproducts = ["M1"]\n[items]\ncell = { aliases = ["电池片"] }\n'
    set_up(database, PLANT + line, (*FACTORS, factor("truck", 0.1, "kgCO2e/t.km")))
    march = {"time": "2025-03-10T08:00", "product": "M1", "quantity": 10, "unit": "piece"}
    carried = {"type": "material", "mass_kg": 5, "legs": [{"mode": "truck", "distance_km": 9}]}
    send(
        database,
        {"id": "made", "type": "production", **march},
        {"id": "alias", **carried, "item": "电池片", **march, "supplier": "A"},
        {"id": "april", **carried, "item": "cell", **march, "time": "2025-04-01T00:00"},
        {"id": "count", "type": "stock", "item": "cell", **march, "time": "2025-04-01T00:00"},
        {"id": "glass", **carried, "item": "glass", **march},
        energy("own", 5, march["time"]),
        energy("shared", 7, march["time"], product=None, process="line"),
    )
    api, listed = client_as(database, "view"), {}
    for row in api.get("/v1/products/M1/months?day=2025-04-30").json()["rows"]:
        [cell] = [cell for cell in row["cells"] if cell["month"] == "2025-03"]
        found = api.get("/v1/products/M1/month-events", params={"day": "2025-04-30", **cell["events"]}).json()
        listed[row["owner"], row["flow"], row["item"]] = {event["id"] for event in found["items"]}
    assert listed["M1", "output", ""] == {"made"}
    # A count at midnight closes the day before.
    assert listed["M1", "material", "cell"] == {"alias", "count"}
    assert listed["M1", "inbound", "glass"] == {"glass"}
    assert (listed["M1", "energy", "grid"], listed["line", "energy", "grid"]) == ({"own"}, {"shared"})
    assert api.get("/v1/products/M1/month-events?month=2025-03&item=none").status_code == 404


def test_confirming_says_first_what_it_would_end(cli, database, secret, session):
    # 100 days' cells on one day are a quarter of the year's.
    today = declared_works(database, 60, lambda days_ago: 720_000 if days_ago == 20 else 7200)
    catch_up(database)
    browser, day = session(secret()), str(today - timedelta(20))
    product = browser.get("/products/M1").text
    assert re.search(r'data-figure="matched">0%', product)
    as_booked = float(re.search(r'data-figure="activity">\+([\d.]+)%', product)[1])
    assert as_booked == approx(100 * 99 * 11_448 / (364 * 12_648), abs=0.1)
    assert 'class="bad"' not in product
    link = chase_link(browser.get("/months/M1").text, "cell")
    assert f'data-event="cell-{day}"' in browser.get(link).text + browser.get(f"{link}&offset=25").text
    assert "Give a reason" in browser.submit(link, start=day, end=day, reason=" ").text

    asked = browser.submit(link, start=day, end=day, reason="Breakage")
    assert "Confirm, and end declarations: 1" in asked.text
    trial = ("--product", "M1", "--item", "cell", "--start", day, "--reason", "Breakage", "--dry-run", "--json")
    assert [end["trigger"] for end in cli("confirmations", "add", *trial).json["ends"]] == ["drift"]
    with database.connection() as conn:
        assert confirmations.history(conn, "main") == []

    ending = re.search(r'name="ending" value="(\w+)"', asked.text)[1]
    done = browser.submit(link, start=day, end=day, reason="Breakage", ending=ending).text
    assert "data-chase" not in done
    assert 'data-confirmation="1"' in done
    catch_up(database)
    assert browser.get("/v1/products").json()["items"][0]["status"] == "invalid"
    assert "Taken back" in browser.submit("/confirmations/1/take-back", reason="A typo", back="/months/M1").text


class TestStockCounts:
    PAGE = f"/months/M1?day={YEAR_END}"

    @pytest.fixture
    def browser(self, database, secret, session):
        """30,000 cells are delivered in March, for 3,100 modules."""
        set_up(database)
        work(database, date(2025, 3, 1), date(2025, 3, 31), lambda day: 30_000 * (day.day == 2))
        return session(secret())

    def count(self, browser, day, quantity, unit="piece"):
        rows = [html.unescape(row) for row in re.findall(r'name="row" value="([^"]+)"', browser.get(self.PAGE).text)]
        typed = [quantity if "item=cell" in row else "" for row in rows]
        return browser.submit(self.PAGE, counted_on=day, row=rows, quantity=typed, unit=[unit] * len(rows))

    def used(self, browser):
        lines = browser.get("/v1/products/M1/lines?month=2025-03&item=cell").json()["items"]
        return sum(line["quantity"] for line in lines)

    def test_counts_turn_deliveries_into_use_and_can_be_corrected(self, browser):
        self.count(browser, "2025-02-28", "0.4", "万片")
        self.count(browser, "2025-03-31", "9000")
        assert self.used(browser) == approx(4000 + 30_000 - 9000)
        assert "Count not used" in self.count(browser, "2025-03-31", "90000").text
        page = self.count(browser, "2025-03-31", "8000").text
        assert self.used(browser) == approx(26_000)
        newest, _ = re.findall(r'name="count" value="(\w+)"', page)
        browser.submit("/stock-counts/take-out", count=newest)
        assert self.used(browser) == approx(30_000)
        assert browser.submit("/stock-counts/take-out", count=newest).status_code == 404

    def test_a_careless_count_is_refused_and_kept_in_the_form(self, browser, database):
        sent = {"id": "erp-7", "type": "stock", "product": "M1", "item": "cell", "quantity": 1, "unit": "piece"}
        send(database, {**sent, "time": "2025-03-31T17:00"})
        for typed, words in (
            (("2025-03-30", "77", "kg"), "does not convert to piece"),
            (("2025-03-30", "-77"), "quantity"),
            (("2199-01-01", "77"), "in the future"),
            (("", "77"), "A day is not filled in"),
            (("2025-03-30", ""), "No quantity is filled in"),
            (("2025-03-31", "77"), "as event erp-7"),
        ):
            answer = self.count(browser, *typed)
            assert answer.status_code == 409
            assert words in re.search(r'class="note bad".*?</div>', answer.text, re.S)[0]
            assert f'name="quantity" value="{typed[1]}"' in answer.text
            assert answer.text.count("data-count=") == 1
        with database.connection() as conn:
            assert quarantine.count(conn, "main") == 0


def test_a_viewer_changes_nothing(database, secret, session):
    set_up(database)
    browser = session(secret("view"))
    assert "Nothing is booked in these months" in browser.get("/months/M1").text
    for path in "/months/M1", "/month/M1", "/stock-counts/take-out", "/confirmations/1/take-back", "/bills/1":
        assert browser.submit(path, count="1").status_code == 403


@pytest.mark.parametrize(
    ("quantity", "written"),
    [(9876, ("9876", "9876")), (72_049, ("72k", "7.2万")), (999_700, ("1M", "100万")), (-2.5e8, ("-250M", "-2.5亿"))],
)
def test_a_cell_is_brief(quantity, written):
    assert brief(quantity) == Text(*written)
