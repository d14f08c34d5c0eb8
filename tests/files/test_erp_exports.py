"""Issues, returns, output and stock counts as ERP systems export them."""

import tomllib

import pytest

from carbonline.models.text import Refusal

ISSUES = {"defaults": {"type": "material", "product": "M1"}}
OUTPUT = {"defaults": {"type": "production"}}


def slips(header, *rows):
    """Each row ends in its quantity."""
    return f"日期,物料名称,单位,{header},实发数量\n" + "".join(f"2025-03-03,glass,kg,{row}\n" for row in rows)


@pytest.mark.parametrize(
    "written", ["-1200.5", "1200.5-", '"1,200.50-"', "(1200.5)", '"(1,200.50)"', "（1200.5）", "−1200.5"]
)
def test_a_return_is_negative_however_it_is_written(sheet, written):
    found = sheet.whole(slips("红蓝字", "蓝字,5000", f"红字,{written}"), mapping=ISSUES)
    assert found.column("quantity") == [5000, -1200.5]


@pytest.mark.parametrize(
    ("header", "rows", "meant"),
    [
        ("单据类型", ("生产领料单,100", "生产退料单,20"), [100, -20]),
        ("单据类型", ("生产退料单,20",), [-20]),
        ("单据状态", ("已审核,100", "已作废,30", "暂存,7"), [100]),
        ("业务类型,状态", ("领料,审核,100", "退料,审核,20", "领料,开立,30"), [100, -20]),
        ("收发类别", ("采购入库,900", "领料出库,100", "调拨出库,50", "采购退货,5"), [100]),
        ("类型", ("领料,100", "退料,20"), [100, -20]),
        ("方向", ("入库,900", "出库,100"), [100]),
        ("红蓝标志", ("蓝,100", "红,20"), [100, -20]),
        ("是否作废", ("否,100", "是,30"), [100]),
        ("作废状态", ("未作废,100", "已作废,30"), [100]),
        ("摘要", ("车间领料,100", "车间退料,20"), [100, -20]),
        ("备注", (",100", "红字冲销,20"), [100, -20]),
        ("Transaction Type", ("WIP Issue,-100", "WIP Return,20", "PO Receipt,900"), [100, -20]),
        ("Status", ("Posted,100", "Cancelled,30"), [100]),
        ("Reversed", (",100", "X,20"), [100, -20]),
        ("MvT", ("101,900", "261,100-", "262,20", "311,50-"), [100, -20]),
        ("Movement Type,D/C", ("261,H,100", "262,S,20"), [100, -20]),
        ("移动类型", ("261,-100", "261,-50"), [100, 50]),
        ("仓库", ("原料库,-100", "原料库,-50", "原料库,20"), [100, 50, -20]),
    ],
)
def test_a_column_that_changes_a_row_s_meaning_is_asked_about_once(sheet, header, rows, meant):
    content = slips(header, *rows)
    assert sheet.answered(content, mapping=ISSUES).column("quantity") == meant
    saved = tomllib.loads(sheet.question(content, mapping=ISSUES).saved)
    assert sheet.whole(content, mapping=ISSUES | saved).column("quantity") == meant


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("单据类型,单据状态", ("生产领料单,已审核,100", "生产补料单,已关闭,5", "生产退料单,已审核,-20")),
        ("单据类型", ("采购入库单,100", "采购入库单,5", "采购退货单,-20")),
        ("Plant,Movement Type", ("1000,261,100", "1000,201,5", "1000,262,-20")),
        ("仓库,领料部门,用途", ("退料仓,一车间,退火,100", "原料仓,二车间,试制,5", "原料仓,二车间,,-20")),
        ("备注", ("已扣除退料,100", "本月合计见附表,5", ",-20")),
        ("供应商,金额", ("Total,900,100", "Shell,45,5", "Shell,-180,-20")),
    ],
)
def test_an_ordinary_export_is_read_without_a_question(sheet, header, rows):
    assert sheet.whole(slips(header, *rows), mapping=ISSUES).column("quantity") == [100, 5, -20]


def test_codes_that_are_not_known_are_asked_about(sheet):
    content = slips("单据类型", "ZA,100", "ZB,20")
    assert sheet.answered(content, mapping=ISSUES).column("quantity") == [100]
    assert sheet.answered(content, mapping=ISSUES, answer=-1).column("quantity") == [100, 20]
    assert sheet.whole(content, mapping=ISSUES | {"negate": {"单据类型": "ZB"}}).column("quantity") == [100, -20]


def test_half_an_answer_leaves_the_other_half_asked(sheet):
    content = slips("单据类型,单据状态", "领料单,已审核,100", "退料单,已审核,20", "领料单,已作废,30")
    assert "退料单" in sheet.question(content, mapping=ISSUES | {"skip": {"单据状态": ["已作废"]}}).asked.en
    negated_twice = slips("单据类型", "领料单,100", "退料单,-20")
    sheet.question(negated_twice, mapping=ISSUES | {"negate": {"单据类型": ["退料单"]}})


def test_output_is_good_output(sheet):
    content = "入库日期,产品编码,单据类型,检验结果,实收数量,单位\n" + "".join(
        f"2025-03-03,M1,{row},台\n" for row in ("生产入库单,合格,100", "生产入库单,不合格,7", "生产退库单,合格,2")
    )
    assert sheet.answered(content, mapping=OUTPUT).column("quantity") == [100, -2]


def test_returns_in_a_column_of_their_own(sheet):
    content = "日期,物料,单位,领料数量,退料数量\n2025-03-03,glass,kg,100,5\n2025-03-04,glass,kg,,20\n"
    assert sheet.answered(content, mapping=ISSUES).column("quantity") == [95, -20]


@pytest.mark.parametrize(
    "label", ["本日合计", "小计", "合 计", "本月累计", "Subtotal", "Total", "glass 小计", "期初结存"]
)
@pytest.mark.parametrize("column", ["摘要", "单据编号"])
def test_a_total_that_carries_a_date_is_skipped(sheet, label, column):
    found = sheet.whole(slips(column, "A1,100", "A2,20", f"{label},120", "A3,3"), mapping=ISSUES)
    assert found.column("quantity") == [100, 20, 3]
    assert "row 4: skipped" in found.notes


def test_a_total_counts_where_it_is_all_there_is(sheet):
    content = slips("备注", ",100", "本月合计,100") + "2025-03-31,cell,片,本月合计,72\n2025-03-31,glass 汇总,kg,,100\n"
    assert sheet.whole(content, mapping=ISSUES).column("quantity") == [100, 72]


def test_a_ledger_with_receipts_issues_and_balances(sheet):
    content = (
        "2025年 原材料明细账\n月,日,摘要,物料,单位,收入,,发出,,结存,\n,,,,,数量,金额,数量,金额,数量,金额\n"
        "3,1,期初结存,glass,kg,,,,,50,500\n3,2,采购入库,glass,kg,900,9000,,,950,9500\n"
        "3,3,领料,glass,kg,,,100,1000,850,8500\n3,31,本月合计,glass,kg,900,9000,100,1000,850,8500\n"
    )
    found = sheet.whole(content, mapping=ISSUES)
    assert (found.column("quantity"), found.local) == ([100], ["2025-03-03 00:00"])


def test_a_slip_s_later_lines_take_the_date_type_and_state_of_its_first(sheet):
    content = (
        "日期,单据编号,单据类型,单据状态,物料名称,单位,实发数量\n"
        "2025-03-03,LL1,领料单,已审核,glass,kg,100\n,,,,cell,片,72\n"
        "2025-03-04,TL1,退料单,已审核,glass,kg,10\n,,,,cell,片,2\n"
        "2025-03-05,LL2,领料单,已作废,glass,kg,30\n,,,,cell,片,9\n"
    )
    found = sheet.answered(content, mapping=ISSUES)
    assert [(event.time.day, event.quantity) for event in found.events] == [(3, 100), (3, 72), (4, -10), (4, -2)]


def test_no_date_is_lent_to_another_slip_or_to_an_unlabelled_total(sheet):
    content = (
        "日期,单据编号,物料名称,单位,实发数量\n2025-03-03,LL1,glass,kg,100\n2025-03-04,LL2,glass,kg,20\n"
        ",,glass,kg,120\n,LL3,cell,片,72\n"
    )
    found = sheet.read(content, mapping=ISSUES)
    assert (found.column("quantity"), list(found.problems)) == ([100, 20], ["f row 4", "f row 5"])


def test_sap_s_list_of_material_documents(sheet):
    content = (
        "Material;Plant;MvT;Mat. Doc.;Pstng Date;Entry Date;Time of Entry;Qty in UnE;EUn;Amount in LC;Crcy\n"
        "glass;1000;261;4900000001;03.03.2025;05.03.2025;10:11:12;1,500-;TO;9.000,00-;EUR\n"
        "cell;1000;261;4900000002;04.03.2025;05.03.2025;10:11:13;7.200,0-;ST;900,00-;EUR\n"
    )
    found = sheet.answered(content, mapping=ISSUES)
    assert [(f"{e.time:%d %H}", e.quantity, e.unit) for e in found.events] == [
        ("03 00", 1.5, "t"),
        ("04 00", 7200, "piece"),
    ]


def test_the_export_s_unit_beats_the_mapping_s_default(sheet):
    mapping = {"columns": {"quantity": "实发数量"}, "defaults": ISSUES["defaults"] | {"unit": "kg"}}
    for content in (
        "日期,物料,实发数量,基本单位\n2025-03-03,glass,2,吨\n",
        "日期,物料,实发数量(吨)\n2025-03-03,glass,2\n",
    ):
        assert sheet.whole(content, mapping=mapping).column("unit") == ["t"]


@pytest.mark.parametrize(
    ("header", "cause"), [("金额", "money"), ("Amount in LC", "money"), ("结存数量", "stock on hand")]
)
def test_money_and_stock_are_not_use(sheet, header, cause):
    with pytest.raises(Refusal, match=cause):
        sheet.read(
            f"日期,物料,单位,{header}\n2025-03-03,glass,kg,9\n", mapping=ISSUES | {"columns": {"quantity": header}}
        )


@pytest.mark.parametrize(
    "content",
    [
        "类型,日期,产品,物料,数量,单位\n盘点,2025-03-31,M1,glass,40,kg",
        "类型,月份,产品,物料,数量,单位\n期末库存,2025年3月,M1,glass,40,kg",
        "盘点日期,产品,物料,账面数量,实盘数量,单位\n2025/3/31,M1,glass,42,40,kg",
        "月份,产品,物料,期初库存,本期入库,本期出库,期末库存,单位\n2025-03,M1,glass,10,90,60,40,kg",
    ],
)
def test_stock_is_counted_at_the_end_of_its_day(sheet, content):
    (count,) = sheet.whole(content).events
    assert (count.type, count.time.isoformat(), count.quantity) == ("stock", "2025-03-31T23:59:59", 40)


def test_rows_that_are_left_out_are_reported_with_their_value(sheet):
    found = sheet.whole(slips("移动类型", "261.0,100", "216,5"), mapping=ISSUES | {"keep": {"移动类型": [261]}})
    assert found.column("quantity") == [100]
    assert "row 3: left out, as '移动类型' is '216'" in found.notes


def test_a_field_s_name_in_brackets_is_no_unit_where_a_column_has_the_unit(sheet):
    mapping = ISSUES | {"columns": {"quantity": "Delivered"}}
    content = "Date,Material,Delivered (GMEIN),Unit\n2025-03-03,glass,2,TO\n"
    assert sheet.whole(content, mapping=mapping).column("unit") == ["t"]
    with pytest.raises(Refusal, match="is not known"):
        sheet.read(content.replace("GMEIN", "x 1000"), mapping=mapping)


def test_a_mapping_that_calls_a_return_material_is_asked_about_its_sign(sheet):
    types = {"columns": {"type": "单据类型"}, "values": {"type": {"领料单": "material", "退料单": "material"}}}
    found = sheet.answered(slips("单据类型", "领料单,100", "退料单,20"), mapping=ISSUES | types)
    assert found.column("quantity") == [100, -20]


def test_transfers_alone_are_asked_about(sheet):
    assert "调拨单" in sheet.question(slips("单据类型", "调拨单,100"), mapping=ISSUES).asked.en


def test_an_amount_may_be_money(sheet):
    content = "Date,Material,Amount,Unit,Issued Qty\n2025-03-03,glass,900,kg,100\n"
    assert sheet.answered(content, mapping=ISSUES).column("quantity") == [100]
    with pytest.raises(Refusal, match="no column of quantities"):
        sheet.read("日期,物料名称,单位,金额\n2025-03-03,glass,kg,900\n", mapping=ISSUES)
