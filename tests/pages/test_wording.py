"""What a reader sees: one word for one thing, no raw ids, and figures that agree with what stands beside them."""

import html
import re
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest
from pydantic import ValidationError

from carbonline.labeling.declarations import withdraw
from carbonline.models.admission import parse_event
from carbonline.models.alerts import Finding, reminder
from carbonline.models.analysis.hotspots import item_name
from carbonline.models.declaration import End
from carbonline.models.events import EVENT_TYPES
from carbonline.models.mistakes import explain
from carbonline.models.naming import clause_text, unit_text
from carbonline.models.periods import Period
from carbonline.models.rounding import percent
from carbonline.models.text import Refusal, Text
from carbonline.service.access import login_link
from carbonline.service.pages.charts import Band, Timeline
from carbonline.service.pages.factor_versions import own_versions
from carbonline.service.pages.templating import environment, tenths
from carbonline.store import alerts, findings
from carbonline.store.history import Point
from carbonline.streams.monitor import catch_up
from tests.method import test_validity as validity
from tests.pages.daily import declared_works
from tests.reports import works
from tests.support.api import client_as
from tests.support.plants import factor

ROOT = Path(__file__).parents[2]


def words_of(page):
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def standing(lang="en"):
    return environment(lang).get_template("standing.html").make_module({"page": None})


def test_a_product_under_two_rules_in_chinese(database):
    plant, declared = works.build(database, rules=["pv-export", "pv-lifecycle"])
    warning = Finding("near_limit", "", *[Text("M: near", "M：接近限值")] * 3, clause="pv-export 6.2")
    with database.transaction() as conn:
        for rule, one in declared.items():
            findings.sync(conn, "main", f"test/{rule}", [warning], product="M", declaration=one.id)
        first = alerts.page(conn, "main")[-1].alert
        alerts.record(conn, "main", reminder(first, 4))
        titles = [raised.alert.title.zh for raised in alerts.page(conn, "main")]
    both = ["M：接近限值 · 光伏组件（全生命周期）", "M：接近限值 · 出口光伏组件"]
    assert titles == [f"已 4 小时无人确认：{both[1]}", *both]
    browser = client_as(database, "manager")
    assert re.findall(r"<h3>(.*?)</h3>", browser.get("/alerts?show=warnings&lang=zh").text) == both

    with database.transaction() as conn:
        withdraw(conn, plant, declared["pv-export"].id, "停产", "test")
    catch_up(database)
    for path in ("/?", "/wall?", "/alerts?", "/products/M?", "/declare/M?", "/reports/M?", "/evidence?"):
        page = words_of(browser.get(f"{path}lang=zh").text)
        assert "Carbonline" in page and not re.findall(r"pv-export|pv-lifecycle|\bpiece\b|report\.\w+", page), path
    for path in ("/products/M", f"/d/{declared['pv-export'].id}"):
        page = words_of(browser.get(f"{path}?lang=zh", headers={"Accept": "text/html"}).text)
        assert "已撤回" in page and "有效期至" not in page, path
    assert "有效期至" in browser.get("/products/M?lang=zh&rule=pv-lifecycle").text


def test_the_headroom_bar_empties_as_headroom_shrinks():
    widths = [re.search(r'<rect width="([\d.]+)%', standing().gauge(used, False))[1] for used in (0, 0.3, 0.9, 1.25)]
    assert list(map(float, widths)) == [100, 70, 10, 0]
    assert "bad" not in standing().gauge(1.25, False) and "bad" in standing().gauge(1.25, True)


@pytest.mark.parametrize(("rise", "said"), [(9, "over 80% of the limit"), (12.5, "beyond the limit")])
def test_eighty_percent_is_not_said_of_more_than_the_limit(rise, said):
    look = validity.declared("polysilicon", validity.moved_by(rise / 12)).look("2025-02-10")
    [title] = [one.title.en for one in look.warnings if one.code == "near_limit"]
    assert said in title and ("80%" in title) == (rise < 10)


def test_an_end_gives_its_grounds_in_chinese():
    end = End("invalid", date(2025, 1, 5), Text.same(""), "drift", "led-luminaire 9.1")
    assert end.grounds_text == Text("drift, led-luminaire 9.1", "碳足迹偏离，LED 灯具标准第 9.1 条")


def test_the_wall_shows_a_whole_reason_and_a_phone_the_whole_menu(database, secret, page):
    declared_works(database, 130, lambda days_ago: 7200 * (days_ago > 120))
    catch_up(database)
    page.goto(login_link("", [secret()], "/wall"))
    page.set_viewport_size({"width": 1920, "height": 1080})
    overflow = page.evaluate("""() => {
        const tiles = document.getElementById("tiles"), tile = tiles.firstElementChild;
        tiles.className = "tiles of-12";
        for (let n = 1; n < 12; n++) tiles.append(tile.cloneNode(true));
        return [tile, tile.querySelector(".why")].flatMap(
            one => [one.scrollHeight - one.clientHeight, one.scrollWidth - one.clientWidth]);
    }""")
    assert max(overflow) <= 1 and "cell" in page.locator(".why").first.inner_text()
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/evidence")
    page.get_by_text("More", exact=True).click()
    boxes = [link.bounding_box() for link in page.locator(".top nav a").all()]
    assert len(boxes) > 12 and all(0 <= box["x"] <= box["x"] + box["width"] <= 360 for box in boxes)


def test_an_effect_gets_more_decimals_only_beside_its_limit():
    effect = standing().effect
    assert [effect(share, 0.05, 0.05) for share in (0.06996, 0.07, 0.04996, -0.05004)] == [
        "+7%",
        "+7%",
        "+4.996%",
        "-5.004%",
    ]
    assert (effect(0.06996, 0.05, 0.07), percent(0.06996, signed=True)) == ("+6.996%", "+7%")
    assert [effect(-1e-6, 0.05, 0.05), tenths(-1e-4), tenths(-1e-4, signed=True), percent(-0.0)] == ["0%"] * 4


def test_an_item_that_is_called_in_chinese_keeps_that_name_beside_its_factors():
    library = {"name": "Electricity footprint", "name_zh": "电力碳足迹因子"}
    factors = {n: factor(item, 1, "kgCO2e/kWh").model_copy(update=library) for n, item in enumerate(("市电", "grid"))}
    plant, result = SimpleNamespace(parts={}, items={}), SimpleNamespace(factors=factors)
    assert [item_name(plant, result, item).zh for item in ("市电", "grid")] == ["市电", "电力碳足迹因子"]


def test_a_limits_label_keeps_clear_of_the_declared_values():
    days = Period(date(2025, 1, 1), date(2025, 1, 10))
    points = [Point(date(2025, 1, day), value, True, {}) for day, value in ((1, 0), (2, 500))]
    chart = Timeline.of(days, points, [Band(days, 100, 95, 200)], is_monthly=False)
    assert chart.edge_labels == [(80, 100, "declared"), (87, 95, "limit"), (60, 200, "limit")]


def test_a_factors_versions_are_counted_within_its_item():
    rows = [factor(item, 1, "kgCO2e/kg") for item in ("steel", "glass", "steel")]
    assert own_versions([*rows, factor("steel", 1, "kgCO2e/kg", supplier="Acme")]) == [1, 1, 2, 1]


def test_a_mistake_is_placed_in_the_readers_language():
    with pytest.raises(Refusal) as refused:
        parse_event({"id": "1", "type": "production", "time": "2025-03-05", "quantity": 1, "unit": "piece"})
    said = refused.value.text.at("产量.xlsx [一月] row 2")
    assert said.zh == "产量.xlsx [一月] 第 2 行：产品：为必填项，请补充。"
    assert said.en == "产量.xlsx [一月] row 2: product: is required. Add it."
    places = ("legs[2].mode", "products.M1.unit", "row", "my time")
    assert [Text("", "").at(place).zh for place in places] == [
        "第 2 段运输的运输方式：",
        "products.M1.unit：",
        "row：",
        "my time：",
    ]
    with pytest.raises(ValidationError) as invalid:
        EVENT_TYPES["shipment"].model_validate({"direction": "up"})
    [choice] = [one.zh for one in explain(invalid.value, EVENT_TYPES["shipment"]) if one.en.startswith("direction")]
    assert choice.startswith("运输方向：必须是 '") and " 或 " in choice and " or " not in choice


def test_units_and_clauses_have_names():
    units = [unit_text(unit).zh for unit in ("piece", "kgCO2e/piece", "万piece", "roll", "kWh")]
    assert units == ["件", "kgCO2e/件", "万件", "卷", "kWh"]
    assert clause_text("led-luminaire 9.1") == Text("LED luminaires, clause 9.1", "LED 灯具标准第 9.1 条")
    assert clause_text("glass-insulator 9").zh == "玻璃绝缘子标准第 9 章"


def test_one_chinese_word_for_each_status_and_for_the_margin():
    """已终止 was a second word for 已失效. An end of any kind is 不再有效."""
    sources = [
        path
        for package in ("models", "store", "labeling", "streams", "service", "grafana")
        for path in (ROOT / package).rglob("*")
        if path.suffix in (".py", ".html")
    ]
    strays = re.compile("已终止|(?<!时间差)容差")
    assert len(sources) > 100 and [str(path) for path in sources if strays.search(path.read_text("utf-8"))] == []
