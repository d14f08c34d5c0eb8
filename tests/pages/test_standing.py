"""Pauses, margins and reservations, wherever a product's standing is shown."""

import html
import re
from datetime import date

from carbonline.models.periods import Period
from carbonline.service.pages.charts import Band, Judged, Timeline
from carbonline.service.pages.templating import environment
from carbonline.store.history import Point
from carbonline.streams.monitor import catch_up
from tests.pages.daily import declared_works


def test_a_pause_is_shown_with_its_reason_on_every_page(database, secret, session):
    today = declared_works(database, 130, lambda days_ago: 7200 * (days_ago > 120))
    catch_up(database)
    browser = session(secret("view"))
    [row] = browser.get("/v1/products?status=paused").json()["items"]
    assert (row["status"], row["paused"], row["paused_since"]) == ("valid", True, str(today))
    reason = row["pauses"][0]["detail"]["en"]
    assert "cell" in reason
    for path in "/", "/wall", "/products/M1":
        page = html.unescape(browser.get(path).text)
        assert re.findall(r'data-status="(\w+)"', page) == ["paused"], path
        assert reason in page, path
        # As booked the footprint has fallen by 30%, which is no change.
        assert not re.search(r"% over", page), path
    assert re.search(r'<path class="matched" d="M[\d.]+ [\d.]+L', page)
    assert "Declared with reservations" in page
    assert f"was recorded on {today}" in page


def test_only_an_ended_claim_is_over_its_limit():
    room = environment("en").get_template("standing.html").make_module({"page": None}).room
    said = [room(0.02, 0.01, False), room(-0.005, 0.01, False), room(-0.02, 0.01, False), room(-0.02, 0.01, True)]
    assert said == ["2%", "Within margin", "Undecided", "2% over"]


def test_a_typo_leaves_the_chart_and_the_margin_lies_around_the_matched_line():
    days = Period(date(2025, 1, 1), date(2025, 1, 10))
    points = [Point(date(2025, 1, day), value, True, {}) for day, value in ((1, 100), (2, 100_000))]
    judged = [Judged(date(2025, 1, day), 100, 2) for day in (1, 2, 9, 10)]
    chart = Timeline.of(days, points, [Band(days, 100, 95, 105)], is_monthly=False, judged=judged)
    assert (chart.scale.low, chart.scale.high) == (95, 120)
    assert chart.judged_path == "M5.0 80.0L15.0 80.0M85.0 80.0L95.0 80.0"
    assert chart.margin_path.startswith("M5.0 72.0L15.0 72.0L15.0 88.0L5.0 88.0z")
