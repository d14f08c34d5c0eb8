"""Every link leads to a page, also in a plant where much has gone wrong."""

import html
import re
from urllib.parse import parse_qs, urlsplit

from carbonline.labeling.labels import automatic
from carbonline.streams.monitor import catch_up
from tests.support.plants import PLANT, energy
from tests.support.works import Works

AWKWARD = f"""{PLANT}
[products."灯/1 号"]
name = "Example lamp"
rule = "led-luminaire"
luminous_flux_lm = 1000
rated_life_h = 1000
rated_power_w = 10
use_electricity = "grid"

[meters.E1]
product = "灯/1 号"
item = "grid"
unit = "kWh"
kind = "interval"
interval_minutes = 60
max_per_hour = 10

[sources.erp]
cadence_hours = 1
products = ["灯/1 号"]
"""
NOT_PAGES = ("v1", "static", "docs")


def crawl(browser):
    """One page for each path, item and set of parameters."""
    waiting, pages = ["/"], {}
    while waiting:
        address = urlsplit(waiting.pop(0))
        query = parse_qs(address.query)
        kind = address.path, str(query.get("item")), frozenset(query)
        if kind not in pages and len(query) <= 2 and address.path.split("/")[1] not in NOT_PAGES:
            answer = browser.get(address.geturl())
            assert answer.status_code == 200, address.geturl()
            pages[kind] = answer.text if "html" in answer.headers["content-type"] else ""
            waiting += [
                html.unescape(link) for link in re.findall(r'href="(/[^"]*)"', pages[kind]) if "lang=" not in link
            ]
    return "\n".join(pages.values())


def test_what_is_missing_or_held_is_said_and_no_link_breaks(database, secret, session):
    works = Works(database, AWKWARD)
    lamp = {"time": works.ago(2), "product": "灯/1 号"}
    works.drift()
    works.send(
        {"id": "made", "type": "production", "quantity": 1, "unit": "piece", "serials": ["L1"], **lamp},
        {"id": "leak", "type": "emission", "gas": "SF6", "quantity": 1, "unit": "g", **lamp},
        energy("unpriced", 5, item="steam", **lamp),
        {"type": "reading", "meter": "E1", "value": 99_999, "time": works.ago(2)},
    )
    catch_up(database)
    while automatic.issue_next(database):
        pass
    browser = session(secret())
    said = crawl(browser)
    for words in (
        "The result is incomplete",
        "No usable factor is in force",
        "This amount is a scenario",
        "global warming potential",
        "hourly ceiling",
        "Events that have no labels yet",
        "Labels are refused",
        "Silent",
        ">life cycle<",
    ):
        assert words in said

    [held] = browser.get("/v1/labels/held").json()["items"]
    assert browser.submit(f"/labels/held/{held['number']}/retry").status_code == 409
    assert "Left without labels" in browser.submit(f"/labels/held/{held['number']}/dismiss").text
    assert browser.get("/v1/labels/held").json()["total"] == 0
