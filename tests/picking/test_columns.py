"""Sheets with a plant's own headers and names, read without a line of TOML."""

import pytest

from carbonline.models.text import Refusal
from carbonline.store import plants
from tests.picking.manager import PLANT, workbook
from tests.support.plants import plant_of

OUTPUT = "成品入库台账\n统计期,灯具,入库台数,经手人\n2025年1月,路灯一百,300,王\n2025年2月,L110,200,王\n合计,,500,\n"
AS_OUTPUT = {
    "fixed.type": "production",
    "column.time": "统计期",
    "column.product": "灯具",
    "column.quantity": "入库台数",
    "fixed.unit": "件",
}


def test_columns_are_picked_and_names_matched_once(manager):
    page = manager.upload("/upload", OUTPUT, "入库.csv")
    assert page.url.path.endswith("/columns") and "路灯一百" in page.text
    page = manager.send(page, "columns", AS_OUTPUT)
    assert (page.text.count("data-name="), manager.fields(page, "names")["product.路灯一百"]) == (1, "")
    page = manager.send(page, "names", {"product.路灯一百": "=L100"})
    assert manager.ledger == {}
    manager.confirm(page)
    assert manager.ledger == {("L100", "", "piece"): 300, ("L110", "", "piece"): 200}
    with manager.database.connection() as conn:
        assert plants.current_version(conn, "main") == 3
    manager.confirm(manager.upload("/upload", OUTPUT.replace("年1月", "年3月").replace("年2月", "年4月")))
    assert manager.ledger["L100", "", "piece"] == 600


def test_a_mapping_is_only_offered_for_a_sheet_with_other_headers(manager):
    manager.send(manager.upload("/upload", OUTPUT), "columns", AS_OUTPUT)
    page = manager.upload("/upload", OUTPUT.replace("经手人", "报废台数"))
    assert page.url.path.endswith("/columns") and 'id="fitting"' in page.text


def test_careless_picks_are_refused_and_kept_on_the_form(manager):
    page = manager.upload("/upload", OUTPUT)
    for changes, said in [
        ({"fixed.type": ""}, "What the rows are: is needed"),
        ({"column.product": ""}, "Product: is needed"),
        ({"column.item": "灯具"}, "is picked twice"),
        ({"column.quantity": "没有这列"}, "has no column"),
        ({"name": " "}, "needs a name"),
    ]:
        refused = manager.send(page, "columns", AS_OUTPUT | changes)
        assert (refused.status_code, said in refused.text) == (422, True)
        assert manager.fields(refused, "columns")["column.time"] == "统计期"
    assert manager.plant.mappings == {}
    manager.send(page, "columns", AS_OUTPUT)
    assert "already" in manager.send(page, "columns", AS_OUTPUT | {"fixed.unit": "kg"}).text


def test_each_sheet_of_a_workbook_has_its_turn_and_an_unknown_line_can_be_made(manager):
    content = workbook(
        完工=[["灯具", "2025年1月", "2025年2月", "2025年3月"], ["L100", 10, 20, 30]],
        电费=[
            ["账期", "车间", "抄见(kWh)", "供应商"],
            ["2025-01", "装配", 900, "供电局"],
            ["2025-01", "宿舍", 50, "供电局"],
        ],
    )
    page = manager.upload("/upload", content, "台账.xlsx")
    page = manager.send(page, "columns", {"fixed.type": "production", "column.product": "灯具", "fixed.unit": "台"})
    page = manager.confirm(page)
    picks = {"column.time": "账期", "column.process": "车间", "column.quantity": "抄见(kWh)", "column.supplier": ""}
    page = manager.send(page, "columns", {"fixed.type": "energy", "fixed.item": "grid", **picks})
    manager.confirm(manager.send(page, "names", {"process.装配": "new:count", "process.宿舍": "skip"}))
    assert manager.ledger == {("L100", "", "piece"): 60, ("装配", "grid", "kWh"): 900}
    assert manager.plant.processes["装配"].products == ("L100", "L110")
    assert manager.plant.mappings["台账 电费"].ignore == ("供应商",)


def test_picking_does_not_silence_a_question_and_its_answer_can_be_kept(manager):
    sheet = "领用日,料名,领出,单据状态\n2025-01-05,aluminium,40,已审核\n2025-01-06,aluminium,7,已作废\n"
    picks = {"column.time": "领用日", "column.item": "料名", "column.quantity": "领出", "fixed.unit": "kg"}
    page = manager.send(
        manager.upload("/upload", sheet), "columns", {"fixed.type": "material", "fixed.product": "L100", **picks}
    )
    manager.confirm(manager.follow(page, 'data-answer="单据状态=已作废"'), remember="true")
    manager.confirm(manager.upload("/upload", sheet.replace("-01-", "-02-")))
    assert manager.ledger == {("L100", "aluminium", "kg"): 80}


def test_the_preview_of_known_columns_points_out_a_name_that_is_new(manager):
    page = manager.upload("/upload", "类型,日期,产品,项目,数量,单位\n能源,2025-01-05,L100,市电,70,kWh\n")
    page = manager.send(manager.follow(page, 'id="match-names"'), "names", {"item.市电": "=grid"})
    assert "data-unknown" not in page.text
    manager.confirm(page)
    assert manager.ledger == {("L100", "grid", "kWh"): 70}


def test_a_bill_with_its_own_headers(manager):
    bill = "灯具,零件,每台(g),报废%,供应商\n路灯一百,铝壳,1500,2,甲\nL110,透镜,200,,乙\n"
    picks = {"column.product": "灯具", "column.item": "零件", "column.quantity": "每台(g)", "column.loss": "报废%"}
    page = manager.send(manager.upload("/bills", bill), "columns", picks | {"column.supplier": ""})
    manager.confirm(manager.send(page, "names", {"product.路灯一百": "=L100", "item.铝壳": "=aluminium"}))
    lines = {
        (one.product, one.item, one.quantity, one.unit, one.loss, one.supplier) for one in manager.plant.bills.lines
    }
    assert lines == {("L100", "aluminium", 1500, "g", 0.02, ""), ("L110", "透镜", 200, "g", 0, "")}


def test_a_bill_of_one_product_needs_no_column_for_it(manager):
    picks = {"fixed.product": "L110", "column.item": "零件", "column.quantity": "每台", "fixed.unit": "kg"}
    manager.confirm(manager.send(manager.upload("/bills", "零件,每台\naluminium,2\n"), "columns", picks))
    assert [(one.product, one.quantity, one.unit) for one in manager.plant.bills.lines] == [("L110", 2, "kg")]
    assert "Where a row does not say: L110 · kg" in manager.upload("/bills", "零件,每台\naluminium,3\n").text


def test_a_factor_table_with_its_own_headers(manager):
    page = manager.upload("/factors", "料名,系数\n铝壳,18\n")
    picks = {"column.item": "料名", "column.value": "系数", "fixed.unit": "kgCO2e/kg"}
    assert "Source: is needed" in manager.send(page, "columns", picks).text
    page = manager.send(page, "columns", picks | {"fixed.source": "example letter"})
    manager.confirm(manager.send(page, "names", {"item.铝壳": "=aluminium"}))
    assert [(one.item, one.value, one.source) for one in manager.factors] == [("aluminium", 18, "example letter")]
    events = manager.upload("/upload", OUTPUT).url.path.split("/")[3]
    assert "is for the columns of a factor table" in manager.browser.get(f"/upload/{events}?mapping=表").text


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01\x02", b"PK\x03\x04broken", b'{"type": "energy"}', "只有一行".encode()]
)
def test_a_file_without_columns_gets_a_page_and_no_crash(manager, content):
    for path in ("/upload", "/bills", "/factors"):
        assert manager.upload(path, content).status_code == 200


def test_a_mapping_is_checked_against_its_kind_of_table():
    with pytest.raises(Refusal, match=r"(?s)skip: applies to events only.*time: is not a field of a bill"):
        plant_of(PLANT + '[mappings.b]\ntable = "bills"\ncolumns = { time = "x" }\nskip = { a = ["b"] }')


def test_a_matched_name_does_not_catch_one_that_differs_by_a_decimal_point(manager):
    page = manager.upload(
        "/upload", "类型,日期,产品,数量,单位\n产量,2025-01-05,灯1.5,7,件\n产量,2025-01-05,灯15,9,件\n"
    )
    names = manager.follow(page, 'id="match-names"')
    manager.confirm(manager.send(names, "names", {"product.灯1.5": "=L100", "product.灯15": "=L110"}))
    assert manager.ledger == {("L100", "", "piece"): 7, ("L110", "", "piece"): 9}
