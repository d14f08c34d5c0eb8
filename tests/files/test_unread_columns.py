"""Layouts in which a title, a header or a column that is not read changes what the amounts mean."""

import io
from decimal import Decimal

import pytest
import xlsxwriter

from carbonline.models.text import Refusal
from tests.files.sheets import line, spans

ISSUES = {"defaults": {"type": "material", "product": "M1"}}
IN_KG = {"defaults": {"type": "material", "product": "M1", "unit": "kg"}}
OUTPUT = {"defaults": {"type": "production", "unit": "piece"}}


def amounts(found):
    return [(event.quantity, event.unit) for event in found.events]


@pytest.mark.parametrize(
    "hours",
    [
        [f"{hour}-{hour + 1}" for hour in range(24)],
        [f"{hour % 12 or 12} {'AM' if hour < 12 else 'PM'}" for hour in range(24)],
    ],
)
def test_hours_across_without_minutes(sheet, hours):
    found = sheet.whole(line("Date", hours) + line("2025-03-01", list(range(24, 0, -1))), "USE")
    assert spans(found)[13] == "2025-03-01 13:00 → 2025-03-01 14:00"
    assert found.column("value") == list(range(24, 0, -1))


@pytest.mark.parametrize("quarter", ["2025年第2季度", "2025年二季度", "2025Q2", "Q2 2025"])
def test_a_quarter_is_a_period(sheet, quarter):
    assert spans(sheet.whole(f"计费周期,用电量\n{quarter},50\n", "USE")) == ["2025-04-01 → 2025-07-01"]


@pytest.mark.parametrize(
    "content",
    ["2025-03-01 10:00,900,Wh\n2025-03-01 11:00,700,Wh\n", "time,value,x\n2025-03-01 10:00,900,Wh\n"],
)
def test_a_unit_beside_a_reading_needs_no_header(sheet, content):
    assert set(sheet.whole(content, "HOURLY").column("unit")) == {"Wh"}


@pytest.mark.parametrize("header", ["U/M", "Stock UOM", "发料单位", "x"])
def test_a_unit_beside_a_quantity_outranks_the_mapping_s(sheet, header):
    assert amounts(sheet.whole(f"date,item,qty,{header}\n2025-03-03,glass,5,t\n", mapping=IN_KG)) == [(5, "t")]


def test_a_title_s_ten_thousands_count(sheet):
    found = sheet.whole("2025年产量(万件)\n型号,7月,8月\nM1,2,3\n", mapping=OUTPUT)
    assert amounts(found) == [(2, "万piece"), (3, "万piece")]


def test_terawatt_hours_are_not_watt_hours(sheet):
    assert sheet.whole("time,Usage TWh\n2025-03-01 10:00,1\n", "HOURLY").column("unit") == ["TWh"]


@pytest.mark.parametrize("header", ["电量(百度)", "Energy J", "energy_joules", "P", "Ua"])
def test_a_header_of_another_scale_or_quantity_is_asked_about(sheet, header):
    assert header in sheet.question(f"time,{header}\n2025-03-01 10:00,1\n2025-03-01 11:00,2\n", "HOURLY").asked.en


@pytest.mark.parametrize("title", ["负荷曲线(kW)", "日负荷曲线", "单位：kW"])
def test_a_title_that_says_power_keeps_the_file_from_an_energy_meter(sheet, title):
    with pytest.raises(Refusal, match="Power is not energy"):
        sheet.read(f"{title}\n时间,数值\n2025-03-01 10:00,1\n2025-03-01 11:00,2\n", "HOURLY")


def test_phases_without_a_total_can_be_added_up(sheet):
    content = "时间,A相电量,B相电量,C相电量\n2025-03-01 10:00,1,2,4\n2025-03-01 11:00,8,16,32\n"
    assert sheet.answered(content, "HOURLY", answer=-1).column("value") == [7, 56]


def test_shifts_add_up_as_bands_do(sheet):
    content = "日期,班次,电量\n2025-03-01,白班,10\n2025-03-01,夜班,25\n2025-03-02,白班,4\n2025-03-02,夜班,3\n"
    assert sheet.whole(content, "USE").column("value") == [35, 7]


@pytest.mark.parametrize(
    ("content", "mapping"),
    [
        ("型号,项目,2025-07,2025-08\nM1,产量,2,3\nM1,销量,5,5\n", OUTPUT),
        ("型号,指标,2025-07,2025-08\nM1,产量,2,3\nM1,良率,0.98,0.97\n", OUTPUT),
        ("物料,项目,2025年7月,2025年8月\ncell,入库,20,30\ncell,出库,2,3\ncell,结存,18,45\n", IN_KG),
    ],
)
def test_a_report_s_other_figures_are_asked_about(sheet, content, mapping):
    assert sheet.answered(content, mapping=mapping).column("quantity") == [2, 3]


@pytest.mark.parametrize(
    ("header", "issue", "back", "answer"),
    [("单据编号", "SCLL007", "SCTL001", 0), ("Sign", "+", "-", 3), ("D/C", "H", "S", 3)],
)
def test_a_return_that_only_a_number_or_a_sign_tells(sheet, header, issue, back, answer):
    content = f"日期,{header},物料名称,数量\n2025-03-03,{issue},glass,90\n2025-03-04,{back},glass,20\n"
    assert sheet.answered(content, mapping=IN_KG, answer=answer).column("quantity") == [90, -20]


def test_a_list_of_returns_alone_is_asked_about(sheet):
    content = "生产退料单列表\n日期,物料名称,数量\n2025-03-03,glass,20\n"
    assert sheet.answered(content, mapping=IN_KG).column("quantity") == [-20]


def test_sap_s_unknown_and_own_movement_types_are_not_kept(sheet):
    rows = ("261,-90", "262,20", "101,500", "351,-7", "Z01,-3")
    content = "Posting Date,Material,Movement Type,Qty\n" + "".join(f"2025-03-03,glass,{row}\n" for row in rows)
    assert sheet.answered(content, mapping=IN_KG).column("quantity") == [90, -20]


def test_the_headers_of_sap_in_chinese(sheet):
    content = "过账日期,移动类型,物料,以录入单位表示的数量,条目单位,物料凭证\n2025-03-03,261,glass,-1.5,TO,4900001\n"
    assert amounts(sheet.answered(content, mapping=ISSUES)) == [(Decimal("1.5"), "t")]


@pytest.mark.parametrize("label", ["日计", "月计", "全天", "Sum of glass"])
def test_short_labels_of_totals(sheet, label):
    content = f"日期,摘要,物料名称,数量\n2025-03-03,,glass,9\n2025-03-03,,glass,2\n2025-03-03,{label},glass,11\n"
    assert sheet.whole(content, mapping=IN_KG).column("quantity") == [9, 2]


@pytest.mark.parametrize(("second", "counted"), [("LL2", [9, 2]), ("", [9, 2, 11])])
def test_a_dated_row_that_sums_several_slips_is_set_aside(sheet, second, counted):
    rows = ("LL1,glass,9", f"{second},glass,2", ",glass,11")
    found = sheet.read("日期,单据编号,物料名称,数量\n" + "".join(f"2025-03-03,{row}\n" for row in rows), mapping=IN_KG)
    assert (found.column("quantity"), len(found.problems)) == (counted, 3 - len(counted))


def test_a_slip_s_head_may_have_a_row_of_its_own(sheet):
    found = sheet.whole("日期,单据编号,物料名称,数量\n2025-03-03,LL1,,\n,,glass,9\n,,cell,2\n", mapping=IN_KG)
    assert (found.local, found.column("quantity")) == (["2025-03-03 00:00"] * 2, [9, 2])


def test_a_remark_that_is_also_a_figure_s_name_is_no_reason_to_ask(sheet):
    content = "date,item,qty,Cost centre\n2025-03-03,glass,9,Assembly\n2025-03-04,glass,2,Sales\n"
    assert sheet.whole(content, mapping=IN_KG).column("quantity") == [9, 2]


def test_an_unfinished_order_does_not_take_the_date_above(sheet):
    content = "Released,Finished,product,quantity\n2025-03-01,2025-03-03,M1,9\n2025-04-02,,M1,2\n"
    found = sheet.read(content, mapping=OUTPUT, time_column="Finished")
    assert (found.column("quantity"), len(found.problems)) == ([9], 1)


@pytest.mark.parametrize(("month", "is_a_copy"), [(3, True), (4, False)])
def test_a_copied_sheet_does_not_count_twice(sheet, month, is_a_copy):
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as workbook:
        for own_month in (3, month):
            page = workbook.add_worksheet()
            page.write_row(0, 0, ["date", "item", "quantity"])
            for day in (1, 2, 3):
                page.write_row(day, 0, [f"2025-{own_month:02}-{day:02}", "glass", day])
    found = (sheet.answered if is_a_copy else sheet.whole)(book.getvalue(), mapping=IN_KG)
    assert sum(found.column("quantity")) == (6 if is_a_copy else 12)
