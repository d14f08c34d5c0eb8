"""Several series in one column, time-of-use bands, and which column and unit a meter takes."""

from decimal import Decimal

import pytest

from carbonline.models.text import Refusal


def hourly(header, *rows):
    """Each row at 10:00 and again at 11:00."""
    return f"time,{header}\n" + "".join(f"2025-03-01 {hour}:00,{row}\n" for hour in (10, 11) for row in rows)


@pytest.mark.parametrize(
    ("header", "rows", "column"),
    [
        ("Direction,kWh", ("Import,3", "Export,40"), "Direction"),
        ("表号,电量", ("0001,3", "0002,3"), "表号"),
        ("MPAN,kWh,Cost", ("1200012345678,3,0.9", "1200012345679,40,12"), "MPAN"),
        ("TYPE,USAGE,UNITS", ("Electric usage,3,kWh", "Natural gas usage,40,therms"), "TYPE"),
        ("value,unit", ("3,kWh", "40,kvarh"), "unit"),
        ("OBIS,value", ("1.8.0,3", "2.8.0,40"), "OBIS"),
        ("车间,电量", ("一车间,3", "二车间,40"), "车间"),
        ("ch,kWh", ("1,3", "2,40"), "ch"),
        ("Phase,kWh", ("Total,3", "L1,1"), "Phase"),
    ],
)
def test_two_series_are_asked_about_by_the_column_that_tells_them_apart(sheet, header, rows, column):
    assert f"--where {column}=" in str(sheet.question(hourly(header, *rows), "USE")).replace("'", "")
    assert sheet.answered(hourly(header, *rows), "USE").column("value") == [3, 3]


@pytest.mark.parametrize(
    "rows",
    [
        "time,Meter serial,kWh\n2025-03-01 10:00,A7,3\n2025-03-01 10:01,B9,40\n2025-03-01 11:00,A7,3",
        "time,Flow,kWh\n2025-03-01 10:00,Import,3\n2025-03-01 11:00,Export,40\n2025-03-01 12:00,Import,3",
        "time,Service,kWh\n2025-03-01 10:00,Electric,3\n2025-03-01 10:30,Gas,40\n2025-03-01 11:00,Electric,3",
    ],
)
def test_series_that_share_no_time_are_told_apart_too(sheet, rows):
    assert sheet.answered(rows, "USE").column("value") == [3, 3]


def test_one_question_follows_another(sheet):
    content = hourly("表号,方向,电量", "1,正向,3", "1,反向,4", "2,正向,5", "2,反向,6")
    assert "方向" in sheet.question(content, "USE", where=("表号=2",)).asked.en
    assert sheet.whole(content, "USE", where=("表号=2", "方向=正向")).column("value") == [5, 5]


def test_what_only_describes_a_row_is_no_series(sheet):
    content = "time,kWh,Read Type,TOU,Load_Type\n2025-03-01 10:00,3,Actual,Peak,Light_Load\n"
    content += "2025-03-01 11:00,4,Estimated,Off-peak,Maximum_Load\n"
    assert sheet.whole(content + content.split("\n")[2], "USE").column("value") == [3, 4, 4]


def test_a_mistyped_answer_is_asked_again(sheet):
    question = sheet.question(hourly("Direction,kWh", "Import,3", "Export,4"), "USE", where=("Direction=Imprt",))
    assert [answer.label.en for answer in question.answers] == ["Import", "Export"]
    with pytest.raises(Refusal, match="has no column 'Dir'"):
        sheet.read(hourly("Direction,kWh", "Import,3"), "USE", where=("Dir=Import",))


def test_two_values_for_one_time_are_never_settled_by_size(sheet):
    with pytest.raises(Refusal, match="rows 2 and 3 give different values"):
        sheet.read(hourly("kWh", "3", "40"), "USE")
    long = "time,kWh\n" + "".join(f"2025-03-01 10:{minute:02},3\n" for minute in range(50)) + "2025-03-01 10:07,40"
    found = sheet.read(long, "USE")
    assert (found.column("value"), list(found.problems)) == ([3] * 50, ["f row 52"])


@pytest.mark.parametrize(
    "bands",
    [
        ("尖", "峰", "平", "谷"),
        ("尖峰", "高峰", "平段", "低谷"),
        ("正向有功(尖)", "正向有功(峰)", "正向有功(平)", "正向有功(谷)"),
        ("峰电量", "平电量", "谷电量", "深谷电量"),
        ("On-Peak", "Mid-Peak", "Off-Peak", "Super Off-Peak"),
        ("T1", "T2", "T3", "T4"),
    ],
)
@pytest.mark.parametrize("total", [None, "总", "合计", "Total"])
def test_bands_add_up_as_rows_or_columns_with_or_without_their_total(sheet, bands, total):
    pairs = [*zip(bands, (1, 2, 3, 4), strict=True), *([(total, 10)] if total else [])]
    names, values = (",".join(map(str, part)) for part in zip(*pairs, strict=True))
    for content in (hourly("时段,电量", *(f"{name},{value}" for name, value in pairs)), hourly(names, values)):
        assert sheet.whole(content, "USE").column("value") == [10, 10]


def test_bands_that_miss_their_total_are_asked_about(sheet):
    for content in (hourly("时段,电量", "峰,10", "谷,20", "总,45"), hourly("总电量,峰电量,谷电量,电费", "45,10,20,9")):
        assert [sheet.answered(content, "USE", answer=n).events[0].value for n in (0, 1)] == [45, 30]


def test_the_bands_of_one_direction_are_one_answer(sheet):
    rows = ("Offtake Day,1", "Offtake Night,2", "Injection Day,30", "Injection Night,40")
    assert sheet.answered(hourly("Register,Volume", *rows), "USE").column("value") == [3, 3]
    columns = hourly("Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh", "1,2,30,40")
    assert sheet.whole(columns, "COUNT").column("value") == [3, 3]


def test_an_empty_band_is_no_use_and_an_unknown_count(sheet):
    content = "日期,尖,峰,谷\n2025-03-01,,10,20\n2025-03-02,5,11,21\n"
    assert sheet.whole(content, "USE").column("value") == [30, 37]
    found = sheet.read(content, "COUNT")
    assert (found.column("value"), list(found.problems)) == ([37], ["f row 2"])
    found = sheet.read("日期,费率,示数\n2025-03-01,峰,10\n2025-03-02,峰,11\n2025-03-02,谷,21\n", "COUNT")
    assert (found.column("value"), list(found.problems)) == ([32], ["f row 2"])


def test_bands_of_a_table_of_energy(sheet):
    mapping = {"defaults": {"type": "energy", "product": "M1", "item": "grid", "unit": "kWh"}}
    for content in (
        "月份,峰,平,谷,电费\n2025-03,1,2,3,9\n",
        "月份,时段,电量\n2025-03,峰,1\n2025-03,谷,5\n2025-03,总,6\n",
    ):
        assert sum(sheet.whole(content, mapping=mapping).column("quantity")) == 6


def test_a_day_s_total_among_a_meter_s_rows_is_skipped(sheet):
    content = "时间,电量,备注\n2025-03-01 10:00,3,\n2025-03-01 11:00,4,\n2025-03-01,7,本日合计\n"
    assert sheet.whole(content, "USE").column("value") == [3, 4]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Active energy Wh L1", "Wh"),
        ("Wh delivered", "Wh"),
        ("MWh_Total", "MWh"),
        ("TotalMWh", "MWh"),
        ("energyWhImported", "Wh"),
        ("Usage in megawatt hours", "MWh"),
        ("Usage(Real energy in watt-hours)", "Wh"),
        ("Usage (therms)", "therm"),
        ("MMBtu used", "MMBtu"),
        ("用电量/万千瓦时", "万kWh"),
        ("万度用电量", "万kWh"),
        ("电量(10^4 kWh)", "万kWh"),
        ("电量（10⁴kW·h）", "万kWh"),
        ("月度用电量", None),
        ("KWH/hh (per half hour)", None),
        ("Consumption (estimated)", None),
        ("1号表电量(度)", None),
    ],
)
def test_a_unit_counts_wherever_it_stands(sheet, header, unit):
    assert sheet.whole(hourly(header, "3"), "USE").column("unit") == [unit] * 2


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Demand kW avg", "Power is not energy"),
        ("有功功率", "Power is not energy"),
        ("P_W", "Power is not energy"),
        ("Usage (m³)", "is in m3"),
        ("Usage CCF total", "is in CCF"),
        ("无功电量", "reactive"),
        ("Energy (kVArh)", "reactive"),
        ("kVAh", "reactive"),
        ("电费(元)", "money"),
        ("Usage ($)", "money"),
        ("Cost", "money"),
        ("电量(千kWh)", "is not known"),
        ("Usage ('000 kWh)", "is not known"),
        ("Energy (0.1 kWh)", "is not known"),
        ("能耗(吨标煤)", "is not known"),
        ("Usage (quads)", "is not known"),
        ("单耗(kWh/t)", "is not known"),
        ("Export kWh", "sent out"),
        ("本期示数", "running count"),
        ("Voltage", "Voltage"),
    ],
)
def test_what_is_not_the_meter_s_use_is_refused(sheet, header, cause):
    with pytest.raises(Refusal, match=cause):
        sheet.read(hourly(header, "3"), "USE")


@pytest.mark.parametrize("header", ["Cost", "Reactive (kvarh)", "Power (kW)"])
def test_naming_a_column_does_not_make_it_energy(sheet, header):
    with pytest.raises(Refusal, match=r"not a quantity|not energy"):
        sheet.read(hourly(f"kWh,{header}", "3,4"), "USE", value_column=header)


def test_a_unit_of_several_sizes_and_a_rate_are_asked_about(sheet):
    assert sheet.answered(hourly("Water (gallons)", "3"), "GAS").column("unit") == ["US gal"] * 2
    assert "is not known" in sheet.question(hourly("流量(m³/h)", "3"), "GAS").asked.en


def test_a_unit_in_the_cell_that_describes_the_series(sheet):
    assert sheet.whole(hourly("Read Type,Read Value", "Active Import (Wh),3"), "USE").column("unit") == ["Wh"] * 2
    with pytest.raises(Refusal, match="Power is not energy"):
        sheet.read(hourly("Read Type,Read Value", "Active Import Interval (kW),3"), "USE")


@pytest.mark.parametrize(
    "title", ["UOM: Wh", "用电量统计表（瓦时）", "单位：某某公司,单位：Wh", "Id,Type,Unite\n7,Courbe,Wh"]
)
def test_a_unit_in_a_title(sheet, title):
    assert sheet.whole(f"{title}\n" + hourly("value", "3"), "USE").column("unit") == ["Wh"] * 2


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Consumption,Generation,Net", "3,1,2"),
        ("IMPORT (kWh),EXPORT (kWh),COST", "3,9,$1.20"),
        ("户号,正向有功,反向有功,正向无功,功率因数,倍率", "31001,3,9,9,0.9,1"),
        ("Power (kW),Energy (kWh),Voltage (V),Current (A)", "12,3,230,9"),
        ("kWh Cost,kWh Usage,kvarh", "9,3,9"),
        ("Energija A+,Energija A-,Blok", "3,9,5"),
        ("Amount,Usage", "9,3"),
        ("Meter Reading,Usage", "9000,3"),
        ("上期示数,本期示数,电量,电费", "100,103,3,2"),
        ("L1 kWh,L2 kWh,L3 kWh,Total kWh", "1,1,1,3"),
    ],
)
def test_the_use_is_found_among_other_numbers(sheet, header, row):
    assert sheet.whole(hourly(header, row), "USE").column("value") == [3, 3]


BILLS = "2025-03-01,100,110,40,400\n2025-04-01,110,125,40,600\n"


@pytest.mark.parametrize(
    "header",
    [
        "上期示数,本期示数,倍率,电量",
        "起码,止码,综合倍率,用电量",
        "上月读数,本月读数,倍率,实用电量",
        "Previous Read,Current Read,Multiplier,Usage (kWh)",
    ],
)
def test_each_kind_of_meter_takes_its_own_from_a_bill(sheet, header):
    bill = f"抄表日期,{header}\n{BILLS}"
    assert sheet.whole(bill, "COUNT40").column("value") == [110, 125]
    assert sheet.whole(bill, "USE").column("value") == [400, 600]
    assert sheet.whole(bill, "USE40").column("value") == [10, 15]
    assert "multiplier = 1" in sheet.question(bill, "COUNT").asked.en


def test_a_register_does_not_take_use_nor_an_interval_meter_counts(sheet):
    assert "register" in sheet.question("月份,用电量\n2025-01,4000\n2025-02,4400\n2025-03,4800\n", "COUNT").asked.en
    counts = "time,kWh\n" + "".join(f"2025-03-01 {hour:02}:30,{90_000 + 7 * hour}\n" for hour in range(24))
    assert sheet.answered(counts, "USE").events[1].value == Decimal(90_007)
    assert len(sheet.whole(counts, "COUNT").events) == 24


def test_a_name_that_speaks_of_use_does_not_rule_out_its_neighbours(sheet):
    for header in ("Workshop usage,Office", "Production line kWh,Office kWh", "压力机用电量,空压机用电量"):
        assert len(sheet.question(hourly(header, "3,4"), "USE").answers) == 2


def test_a_day_and_a_meter_named_only_on_their_first_row(sheet):
    content = "表号,日期,时间,电量\n7,2025-03-01,10:00,1\n,,11:00,2\n8,2025-03-01,10:00,30\n,,11:00,40\n"
    assert sheet.answered(content, "USE").column("value") == [1, 2]
    assert sheet.whole("月份,时段,电量\n2025-03,峰,1\n,谷,2\n2025-04,峰,3\n,谷,4\n", "USE").column("value") == [3, 7]


def test_a_day_s_total_without_a_time_is_no_reading(sheet):
    found = sheet.read(
        "日期,时间,电量\n2025-03-01,10:00,1\n2025-03-01,11:00,2\n2025-03-01,合计,3\n2025-03-01,,3\n", "USE"
    )
    assert (found.column("value"), list(found.problems)) == ([1, 2], ["f row 5"])


def test_a_mapping_s_one_item_is_not_lent_to_another(sheet):
    mapping = {"defaults": {"type": "energy", "product": "M1", "item": "grid", "unit": "kWh"}}
    assert sheet.answered("日期,能源类型,用量\n2025-03-01,电,1\n2025-03-01,天然气,20\n", mapping=mapping).column(
        "quantity"
    ) == [1]


def test_a_header_with_an_equals_sign_can_be_named(sheet):
    content = hourly("Flow (=DIR),kWh", "a=b,3", "c,4")
    assert sheet.answered(content, "USE").column("value") == [3, 3]


def test_a_header_in_another_code_page_is_asked_about(sheet):
    content = "Zeit;Verbrauch (m³)\n2025-03-01 10:00;3\n2025-03-01 11:00;4\n".encode("cp1252")
    assert sheet.answered(content, "GAS").column("value") == [3, 4]


def test_rows_that_name_their_meter_are_read_by_its_kind(sheet):
    bill = "表号,抄表日期,上期示数,本期示数,倍率,电量\n{},2025-03-01,100,110,40,400\n{},2025-04-01,110,125,40,600\n"
    assert sheet.whole(bill.format("COUNT40", "COUNT40")).column("value") == [110, 125]
    assert sheet.whole(bill.format("USE", "HOURLY")).column("value") == [400, 600]
    assert "multiplier = 1" in sheet.question(bill.format("COUNT", "COUNT")).asked.en
    with pytest.raises(Refusal, match="both counts and use"):
        sheet.read(bill.format("COUNT40", "USE"))
    assert sheet.whole(hourly("meter,value", "COUNT,7", "GAS,3", "LOAD,5")).column("value") == [7, 3, 5] * 2
