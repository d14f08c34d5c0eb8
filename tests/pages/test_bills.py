"""Bills, parts and families on the pages, and the sheets that `init` writes for them."""

import html
import re
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from carbonline.labeling.declarations import declare
from carbonline.models.rules import RULES
from carbonline.streams.monitor import catch_up
from tests.support.plants import FACTORS, PLANT, energy, factor, send, set_up

WORKS = f"""{PLANT.replace("32", "21")}family = "roof"
[products.M2]
name = "Example M2"
rule = "pv-export"
rated_power_w = 400
[families.roof]
name = "Rooftop modules"
[parts.C1]
name = "Own cell"
"""
BILL = "product,item,quantity,unit\nroof,glass,{},kg\nM1,C1,72,piece\n"


def upload(browser, text):
    return browser.submit("/bills", files={"file": ("bill.csv", text.encode())})


@pytest.fixture
def browser(database, secret, session):
    """Each day 100 modules take 7,200 of 10,000 cells made with 10,000 kWh, 2,000 kg of glass and 1,000 kWh.

    (4,320 + 2,000 + 600) ÷ 60 kWp = 72 + 33.33 + 10 = 115.3 kgCO2e/kWp.
    """
    today = set_up(database, WORKS, (*FACTORS, factor("glass", 1, "kgCO2e/kg"))).day_of(datetime.now(UTC))
    events = []
    for day in (today - timedelta(n) for n in range(1, 390)):
        for name, made, kwh in ("M1", 100, 1000), ("C1", 10_000, 10_000):
            common = {"time": f"{day}T08:00", "product": name}
            events += [{"id": f"{name}{day}", "type": "production", "quantity": made, "unit": "piece", **common}]
            events += [energy(f"grid-{name}-{day}", kwh, **common)]
    send(database, *events)
    found = session(secret())
    assert "New versions: 2" in found.submit(str(upload(found, BILL.format(20)).url)).text
    found.today = today
    return found


def rows_of(page):
    found = re.findall(r'<tr data-item="([^"]+)">(.*?)</tr>', page, re.S)
    return {item: " ".join(re.sub("<[^>]+>", " ", row).split()) for item, row in found}


def link_of(page, item):
    return html.unescape(re.search(rf'data-item="{item}".*?href="([^"]+)"', page, re.S)[1])


def test_the_breakdown_marks_what_is_calculated_and_opens_a_part(browser, cli):
    page = browser.get("/trace/M1").text
    rows = rows_of(page)
    assert re.fullmatch(r"glass Material calculated [\d,]+ kg 1 [\d,]+ 33.33 28.9%", rows["glass"])
    assert re.fullmatch(r"Own cell Own part: open › calculated [\d,]+ piece 0.6 [\d,]+ 72 62.4%", rows["C1"])
    assert re.fullmatch(r"grid Energy [\d,]+ kWh 0.6 [\d,]+ 10 8.7%", rows["grid"])
    inside = browser.get(link_of(page, "C1")).text
    assert "and so 72% of its inputs" in inside
    assert [(item, row.split()[-2]) for item, row in rows_of(inside).items()] == [("grid", "72")]
    for owner, source in ("M1", page), ("C1", inside):
        assert set(re.findall(r'data-event="grid-(\w+)', browser.get(link_of(source, "grid")).text)) == {owner}
    assert 'name=M1&amp;name=M2&amp;lang=zh"' in browser.get("/trace/M1?name=M1&name=M2").text
    assert browser.get("/trace/M1?part=glass").status_code == 404

    said = " ".join(cli("footprint", "M1").out.split())
    assert "glass (calculated) 33.33" in said
    assert "Own cell (calculated) 72 62.4% grid" in said


def test_a_bill_shows_first_what_it_would_end(browser, database):
    with database.transaction() as conn:
        declare(conn, "main", "M1", "test", day=browser.today - timedelta(10))
    assert "row 4" in upload(browser, BILL.format(20) + "M9,glass,1,kg\n").text
    preview = upload(browser, BILL.format(27))
    assert "Lines that correct all past results: 1" in preview.text
    dated = f"{preview.url}&valid_from={browser.today + timedelta(1)}"
    page = browser.get(dated).text
    # 700 kg more in 6,920 a day are 10.12%, so the year's window passes 5% after 180 days, or 181 with 29 February.
    assert "+10.12%" in page
    assert re.search(r"Would end on about ([\d-]+)", page)[1] in {str(browser.today + timedelta(n)) for n in (180, 181)}
    assert browser.get("/bills?every_version=1").text.count('data-line="roof glass"') == 1
    browser.submit(dated)
    assert browser.get("/bills?every_version=1&of=M1").text.count('data-line="roof glass"') == 2


def test_the_overview_counts_a_family_and_filters_by_it(browser, database):
    catch_up(database)
    card = re.search(r'data-family="roof".*?</section>', browser.get("/").text, re.S)[0]
    assert re.search(r"Rooftop modules.*1 model.*115\.3.*Not declared: 1", card, re.S)
    links = [html.unescape(link) for link in re.findall(r'href="(/[^"]+)"', card)]
    assert [browser.get(link).status_code for link in links] == [200] * 4
    assert re.findall(r'data-product="(\w+)"', browser.get("/?family=roof").text) == ["M1"]


def fill(path, **values):
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[0]
    header = next(row for row in sheet.iter_rows() if row[1].value)
    for cell in header:
        sheet.cell(cell.row + 1, cell.column, values.get((cell.value or " ").split()[1]))
    book.save(path)


@pytest.mark.parametrize("rule", RULES)
def test_the_sheets_of_init_load_as_they_are_filled_in(cli, tmp_path, rule):
    cli("init", "--rule", rule, tmp_path)
    cli("apply", tmp_path / "plant.toml")
    plant = tmp_path / "plant.toml"
    plant.write_text(re.sub(r"#(\[families.*\n)#(.*\n)(?:#(use_e.*))?", r"\1\2\3", plant.read_text("utf-8")), "utf-8")
    specs = dict.fromkeys(("rated_power_w", "luminous_flux_lm", "rated_life_h", "glass_mass_kg", "mass_kg"), 2)
    fill(tmp_path / "products.xlsx", product="007", name="Second", family="series-a", **specs)
    fill(tmp_path / "bills.xlsx", product="series-a", item="包装材料", quantity=0.5, unit="kg", loss=2)
    cli("apply", plant)
    cli("bom", "import", tmp_path / "bills.xlsx")
    [line] = cli("bom", "list", "007", "--json").json
    assert (line["product"], line["quantity"], line["loss"]) == ("series-a", 0.5, 0.02)
