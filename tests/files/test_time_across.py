"""Time across the columns, headers over several rows or none, and periods."""

from datetime import date, time

import openpyxl
import pytest

from carbonline.models.text import Refusal
from tests.files.sheets import line, spans

OUTPUT = {"defaults": {"type": "production", "unit": "piece"}}
MATERIALS = {"defaults": {"type": "material", "product": "M1"}}


def clocks(first, step, count, form="{:02}:{:02}"):
    return [form.format(*divmod(first + step * index, 60)) for index in range(count)]


POINTS = {
    "96 ends": clocks(15, 15, 96),
    "96 ends, the last 00:00": [*clocks(15, 15, 95), "00:00"],
    "96 starts": clocks(0, 15, 96),
    "with seconds": clocks(0, 15, 96, "{}:{:02}:00"),
    "48 ranges": [f"{a}-{b}" for a, b in zip(clocks(0, 30, 48), clocks(30, 30, 48), strict=True)],
    "with a unit": clocks(60, 60, 24, "{:02}:{:02}(kWh)"),
    "numbered": list(range(1, 97)),
    "P1": [f"P{n}" for n in range(1, 97)],
    "第1点": [f"第{n}点" for n in range(1, 97)],
    "HH01": [f"HH{n:02}" for n in range(1, 49)],
    "kWh_1": [f"kWh_{n}" for n in range(1, 49)],
    "T0015": clocks(15, 15, 96, "T{:02}{:02}"),
    "0时": [f"{n}时" for n in range(24)],
    "1点": [f"{n}点" for n in range(1, 25)],
    "0-1时": [f"{n}-{n + 1}时" for n in range(24)],
    "Hour 1": [f"Hour {n}" for n in range(1, 25)],
    "12:00 AM": [f"{(n + 11) % 12 + 1}:00 {'AP'[n // 12]}M" for n in range(24)],
}


@pytest.mark.parametrize("labels", POINTS)
@pytest.mark.parametrize("day", ["数据日期", "Date", "数据时间"])
def test_a_day_s_points_lie_within_that_day(sheet, labels, day):
    count = len(POINTS[labels])
    rows = [line(3100012345, f"2025-03-0{n}", 1, [n] * count, n * count) for n in (1, 2)]
    found = sheet.whole(line("户号", day, "倍率", POINTS[labels], "合计") + "".join(rows), "USE")
    assert found.column("value") == [1] * count + [2] * count
    assert found.column("start")[1:] == found.column("time")[:-1]
    assert (spans(found)[0][:12], found.local[-1]) == ("2025-03-01 →", "2025-03-03 00:00")


def test_a_register_s_points_are_counts_at_their_times(sheet):
    found = sheet.whole(line("日期", clocks(0, 60, 24)) + line(20250301, list(range(5000, 5024))), "COUNT")
    assert (spans(found)[0], spans(found)[-1], found.events[-1].value) == ("2025-03-01", "2025-03-01 23:00", 5023)


def test_points_under_a_title_with_kinds_of_data_in_rows(sheet):
    rows = [line("2025/3/1", kind, [n] * 24) for n, kind in enumerate(("正向有功", "反向有功", "正向无功"), 1)]
    content = "用户负荷数据\n单位：万kWh\n" + line("日期", "数据类型", clocks(60, 60, 24)) + "".join(rows)
    found = sheet.answered(content, "USE")
    assert (found.column("value"), found.events[0].unit) == ([1] * 24, "万kWh")
    with pytest.raises(Refusal, match="reactive"):
        sheet.read(content, "USE", where=("数据类型=正向无功",))


def test_points_that_are_power_are_not_booked_as_energy(sheet):
    header, row = line("日期", clocks(15, 15, 96), "日电量(kWh)"), line("2025-03-01", [100] * 96, 2400)
    assert "add up to 9,600" in sheet.question(header + row, "USE").asked.en
    assert (
        "Power is not energy"
        in sheet.question(
            "有功功率曲线\n" + header.replace(",日电量(kWh)", "") + row.replace(",2400", ""), "USE"
        ).asked.en
    )
    assert sheet.whole(header + row, "LOAD").column("value") == [100] * 96


def test_a_missing_point_is_missing_and_a_bad_one_costs_only_itself(sheet):
    found = sheet.read(line("日期", clocks(60, 60, 24)) + line("2025-03-01", ["", "坏", *[1] * 22]), "USE")
    assert (len(found.events), list(found.problems)) == (22, ["f row 2 02:00"])
    assert "not read as zero" in found.notes


def test_days_across_and_times_of_day_down(sheet):
    found = sheet.whole("时间,2025-03-01,2025-03-02\n01:00,1,3\n02:00,2,4\n", "HOURLY")
    assert sorted(zip(found.local, found.column("value"), strict=True)) == [
        ("2025-03-01 01:00", 1),
        ("2025-03-01 02:00", 2),
        ("2025-03-02 01:00", 3),
        ("2025-03-02 02:00", 4),
    ]


@pytest.mark.parametrize("days", [[f"{n}日" for n in range(1, 32)], list(range(1, 32))])
@pytest.mark.parametrize(
    ("title", "names", "cells"),
    [("", "月份", "2025-02"), ("2025年2月用电量\n", "表名", "总表"), ("", "年,月", "2025,2")],
)
def test_a_month_s_days_across(sheet, days, title, names, cells):
    found = sheet.whole(title + line(names, days) + line(cells, [5] * 28, ["", 0, ""]), "USE")
    assert (len(found.events), spans(found)[0], spans(found)[-1]) == (
        28,
        "2025-02-01 → 2025-02-02",
        "2025-02-28 → 2025-03-01",
    )


@pytest.mark.parametrize(
    "head",
    [
        "型号,2024年12月,2025年1月,合计",
        "产品,2024-12,2025-01,Total",
        "Product,Dec-24,Jan-25,Total",
        "Product,December 2024,January 2025,Total",
        "产品名称,202412,202501,合计",
        "型号,2024.12,2025.01,合计",
        "型号,12/2024,01/2025,合计",
        "型号,2024年12月产量,2025年1月产量,累计产量",
        "型号,2024年,2025年,合计\n,12月,1月,",
    ],
)
def test_output_with_a_column_a_month(sheet, head):
    found = sheet.whole(f"{head}\nM1,20,30,50\n合计,20,30,50\n", mapping=OUTPUT)
    assert found.column("quantity") == [20, 30]
    assert spans(found) == ["2024-12-01 → 2025-01-01", "2025-01-01 → 2025-02-01"]


@pytest.mark.parametrize("months", ["1月,2月,3月", "一月,二月,三月", "Jan,Feb,Mar"])
def test_months_take_their_year_from_a_title_or_an_answer(sheet, months):
    content = f"物料名称,单位,{months},一季度\nglass,吨,1,,3,4\n"
    assert "year" in sheet.question(content, mapping=MATERIALS).asked.en
    assert "year" in sheet.question("打印日期：2026-01-05\n" + content, mapping=MATERIALS).asked.en
    for found in (
        sheet.whole("2024年原料消耗\n" + content, mapping=MATERIALS),
        sheet.whole(content, mapping=MATERIALS, period="2024"),
    ):
        assert spans(found) == ["2024-01-01 → 2024-02-01", "2024-03-01 → 2024-04-01"]
        assert (found.column("quantity"), found.column("unit")) == ([1, 3], ["t", "t"])


def test_months_that_run_into_the_next_year_are_asked_about(sheet):
    content = "2025年度产量\n型号,11月,12月,1月\nM1,1,2,3\n"
    sheet.question(content, mapping=OUTPUT)
    assert sheet.whole(content, mapping=OUTPUT, period="2024").local == [
        "2024-12-01 00:00",
        "2025-01-01 00:00",
        "2025-02-01 00:00",
    ]


def test_each_month_has_a_quantity_and_a_sum_of_money(sheet):
    content = "物料,单位,2025年1月,,2025年2月,\n,,数量,金额,数量,金额\nglass,kg,10,900,20,1800\n"
    assert sheet.whole(content, mapping=MATERIALS).column("quantity") == [10, 20]


def test_planned_output_is_not_output(sheet):
    across = "型号,2025年1月,,2025年2月,\n,计划,实际,计划,实际\nM1,10,9,20,18\n"
    down = "型号,类别,2025年1月,2025年2月\nM1,计划,10,20\nM1,实际,9,18\n"
    assert sheet.whole(across, mapping=OUTPUT).column("quantity") == [9, 18]
    assert sheet.answered(down, mapping=OUTPUT).column("quantity") == [9, 18]


def test_a_row_for_each_of_the_plant_s_meters(sheet):
    found = sheet.whole("名称,2025-01,2025-02\nUSE,1,2\nGAS,3,4\n")
    assert [(event.meter, event.value) for event in found.events] == [("USE", 1), ("USE", 2), ("GAS", 3), ("GAS", 4)]


def test_bands_in_rows_and_months_across(sheet):
    found = sheet.whole("时段,2025年1月,2025年2月\n峰,1,10\n平,2,20\n谷,3,30\n合计,6,60\n", "USE")
    assert found.column("value") == [6, 60]


def test_a_column_among_the_times_that_is_none_is_refused(sheet):
    with pytest.raises(Refusal, match="stands among the times"):
        sheet.read("型号,2025年1月,2025年2月(预计),2025年3月\nM1,1,2,3\n", mapping=OUTPUT)


def test_a_workbook_s_times_and_merged_header(sheet):
    book = openpyxl.Workbook()
    book.active.append(["户号", "日期", "电量(MWh)"])
    book.active.append([None, None, *(time(hour) for hour in range(24))])
    book.active.append([31000123, date(2025, 3, 1), *[2] * 24])
    for merged in ("A1:A2", "B1:B2", "C1:Z1"):
        book.active.merge_cells(merged)
    book.save(sheet.path)
    found = sheet.whole(None, "USE")
    assert (found.column("value"), found.events[0].unit, found.local[-1]) == ([2] * 24, "MWh", "2025-03-02 00:00")


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        (",Inverter\n,Total yield\n,Counter\ndd.MM.yyyy HH:mm,[Wh]\n01.03.2025 10:00,7\n01.03.2025 11:00,9", "Wh"),
        (
            "sep=;\nVersion CSV1|Tool SE\n\n;SN: 21;SN: 21\n;Total yield;Power\n;Counter;Analog\n"
            "dd/MM/yyyy HH:mm;MWh;kW\n13/03/2025 10:00;7;3\n13/03/2025 11:00;9;4",
            "MWh",
        ),
        ("时间,反向有功,,正向有功,\n,示数,电量,示数,电量\n2025-03-01 10:00,1,1,7,2\n2025-03-01 11:00,2,1,9,2", None),
        (",正向有功,正向无功\n时间,MWh,kvarh\n2025-03-01 10:00,7,1\n2025-03-01 11:00,9,1", "MWh"),
        (
            '"TOA5","site"\n"TIMESTAMP","RECORD","Energy"\n"TS","RN","Wh"\n"","","Smp"\n'
            "2025-03-01 10:00,1,7\n2025-03-01 11:00,2,9",
            "Wh",
        ),
        ("2025-03-01 10:00,7\n2025-03-01 11:00,9", None),
        ("一号表\n2025/3/1,10:00,7\n2025/3/1,11:00,9", None),
        ("20250301100000000;7,0\n20250301110000000;9,0", None),
        ("Zeitstempel;Zählerstand\n01.03.2025 10:00;7\n01.03.2025 11:00;9", None),
        (",value\n2025-03-01 10:00,7\n2025-03-01 11:00,9", None),
        ("entity_id,state,last_changed\nsensor.a,7,2025-03-01T10:00:00\nsensor.a,9,2025-03-01T11:00:00", None),
    ],
)
def test_headers_over_several_rows_unknown_or_absent(sheet, content, unit):
    found = sheet.whole(content, "COUNT")
    assert [(event.time.hour, event.value, event.unit) for event in found.events] == [(10, 7, unit), (11, 9, unit)]


def test_without_a_header_the_columns_go_by_number(sheet):
    content = "2025-03-01 10:00,7,1\n2025-03-01 11:00,9,2"
    assert sheet.answered(content, "USE", answer=1).column("value") == [1, 2]
    assert sheet.whole(content, "USE", value_column="2").column("value") == [7, 9]


@pytest.mark.parametrize(
    ("header", "cells", "meant"),
    [
        ("Period", "2025-03-01 00:00 to 2025-03-02 00:00", "2025-03-01 → 2025-03-02"),
        ("计费周期", "2025-03-01~2025-03-31", "2025-03-01 → 2025-04-01"),
        ("起止日期", "2025年3月1日至3月31日", "2025-03-01 → 2025-04-01"),
        ("账期", "20250301-20250331", "2025-03-01 → 2025-04-01"),
        ("日期", "2025.03.01-2025.03.31", "2025-03-01 → 2025-04-01"),
        ("Billing period", "03/01/2025 - 03/31/2025", "2025-03-01 → 2025-04-01"),
        ("Billing period", '"Mar 1 - Mar 31, 2025"', "2025-03-01 → 2025-04-01"),
        ("Billing period", "2025-03-05 – 2025-04-05", "2025-03-05 → 2025-04-05"),
        ("interval", "2025-03-01T10:00/2025-03-01T11:00", "2025-03-01 10:00 → 2025-03-01 11:00"),
        ("时间", "2025-03-01 10:00-11:00", "2025-03-01 10:00 → 2025-03-01 11:00"),
        ("时间", "2025-03-01 23:45~00:00", "2025-03-01 23:45 → 2025-03-02"),
        ("日期,时段", "2025-03-01,23:00-24:00", "2025-03-01 23:00 → 2025-03-02"),
        ("From,To", "2025-03-01 10:00,2025-03-01 10:30", "2025-03-01 10:00 → 2025-03-01 10:30"),
        (
            "From (date),From (time),Until (date),Until (time)",
            "13-03-2025,23:45:00,14-03-2025,00:00:00",
            "2025-03-13 23:45 → 2025-03-14",
        ),
        (
            "Start Date,Start Time,End Date,End Time",
            "2025-03-01,10:00,2025-03-01,11:00",
            "2025-03-01 10:00 → 2025-03-01 11:00",
        ),
        (
            "USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME",
            "03/13/2025,03/14/2025 07:00:00,23:45,00:00",
            "2025-03-13 23:45 → 2025-03-14",
        ),
        ("Date,Start Time,Duration", "2025-03-01,11:00 PM,60", "2025-03-01 23:00 → 2025-03-02"),
        ("上次抄表日期,本次抄表日期", "2025-03-05,2025-04-05", "2025-03-05 → 2025-04-05"),
        ("Date,Start,End", "2025-03-01,10:00,10:14", "2025-03-01 10:00 → 2025-03-01 10:15"),
        ("Date,Start,End", "2025-03-01,10:00:01,10:15:00", "2025-03-01 10:00 → 2025-03-01 10:15"),
        ("Date,Start Time,Duration", "2025-03-01,12:15:am,Hour", "2025-03-01 00:15 → 2025-03-01 01:15"),
        ("Date,Hour", "2025-03-01,1", "2025-03-01 → 2025-03-01 01:00"),
        ("Year,Month", "2025,Mar", "2025-03-01 → 2025-04-01"),
        ("年,月,日,时间", "2025,3,1,10:00", "2025-03-01 10:00"),
        ("电费年月", "202503", "2025-03-01 → 2025-04-01"),
    ],
)
def test_periods(sheet, header, cells, meant):
    assert spans(sheet.whole(f"{header},Usage (kWh)\n{cells},5\n", "USE")) == [meant]


def test_an_offset_is_no_period(sheet):
    found = sheet.whole("time,kWh\n" + "".join(f"2025-03-01 {hour:02}:00-05:00,1\n" for hour in range(8)), "USE")
    assert [(event.start, event.time.utcoffset().total_seconds()) for event in found.events] == [(None, -18_000)] * 8


def test_rows_that_give_only_their_start(sheet):
    found = sheet.whole("Interval Start,kWh\n2025-03-01 23:00,1\n2025-03-01 23:30,2\n", "USE")
    assert spans(found) == ["2025-03-01 23:00 → 2025-03-01 23:30", "2025-03-01 23:30 → 2025-03-02"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("ends", [("02-10", "03-12"), ("02-09", "03-11")])
@pytest.mark.parametrize(
    "options", [{"meter": "USE"}, {"mapping": {"defaults": {"type": "energy", "product": "M1", "item": "grid"}}}]
)
def test_no_day_of_a_run_of_bills_counts_twice_or_not_at_all(sheet, order, ends, options):
    rows = [f"2025-01-08,2025-{ends[0]},5\n", f"2025-02-10,2025-{ends[1]},6\n"][::order]
    found = sheet.whole("开始日期,结束日期,用电量(kWh)\n" + "".join(rows), **options)
    assert spans(found)[::order] == ["2025-01-08 → 2025-02-10", "2025-02-10 → 2025-03-12"]


def test_months_down_take_their_year_from_the_title(sheet):
    content = "月份,用电量\n1月,5\n2月,6\n"
    assert spans(sheet.whole("2024年用电统计\n" + content, "USE")) == [
        "2024-01-01 → 2024-02-01",
        "2024-02-01 → 2024-03-01",
    ]
    assert "year" in sheet.question(content, "USE").asked.en


def test_a_second_table_under_the_first_is_never_read_with_the_first_one_s_times(sheet):
    days = line("表名", [f"{n}日" for n in range(1, 4)])
    found = sheet.whole(f"2025年1月\n{days}总表,1,1,1\n2025年2月\n{days}总表,2,2,2\n", "USE")
    assert [(event.start.month, event.value) for event in found.events] == [(1, 1)] * 3 + [(2, 2)] * 3
    with pytest.raises(Refusal, match="row 3: begins a second table"):
        sheet.read("型号,2024年1月,2024年2月\nM1,1,2\n型号,2025年1月,2025年2月\nM1,3,4\nM1,5,6\n", mapping=OUTPUT)


@pytest.mark.parametrize("header", ["", "Period,Usage (kWh)\n"])
def test_a_bad_first_row_is_not_taken_for_the_header(sheet, header):
    found = sheet.read(f"{header}2025-03-01 10:00,n/a\n2025-03-01 11:00,2\n2025-03-01 12:00,3\n", "USE")
    assert (found.column("value"), len(found.problems)) == ([2, 3], 1)


def test_points_over_a_row_of_units(sheet):
    header = line("户号", "日期", clocks(60, 60, 24)) + line("No.", "-", ["MWh"] * 24)
    assert sheet.whole(header + line(7, "2025-03-01", [2] * 24), "USE").column("unit") == ["MWh"] * 24


@pytest.mark.parametrize("meter", ["USE", "COUNT"])
def test_points_need_their_day(sheet, meter):
    content = line("RQ", clocks(60, 60, 24)) + line(20250301, [2] * 24)
    assert sheet.answered(content, meter).local[0] == "2025-03-01 01:00"
    with pytest.raises(Refusal, match="no column of dates"):
        sheet.read(content.replace("20250301", "总表"), meter)


def test_a_duration_without_a_number(sheet):
    content = "Date,Start Time,Duration,Consumed\n2025-03-01,10:00,Min,1\n2025-03-01,10:15,Min,2\n"
    assert spans(sheet.whole(content, "USE"))[1] == "2025-03-01 10:15 → 2025-03-01 10:30"


def test_a_sheet_that_may_sum_up_another_is_asked_about(sheet):
    book = openpyxl.Workbook()
    for row in (["日期", "产品", "数量"], ["2025-01-09", "M1", 7]):
        book.active.append(row)
    summary = book.create_sheet("汇总")
    for row in (["产品", "2025年1月", "2025年2月"], ["M1", 7, 0]):
        summary.append(row)
    book.save(sheet.path)
    assert sheet.answered(None, mapping=OUTPUT).column("quantity") == [7]


@pytest.mark.parametrize("title", ["统计期间,2025-03-01,2025-03-31\n", "From,2025-03-01,2025-03-31\nAccount,7,1\n"])
def test_a_title_that_names_its_period_is_no_header(sheet, title):
    assert sheet.whole(f"{title}日期,电量,电费\n2025-03-01,5,3\n2025-03-02,6,4\n", "USE").column("value") == [5, 6]


def test_a_day_s_points_without_a_header(sheet):
    found = sheet.whole(line("2025-03-01", [1] * 48) + line("2025-03-02", [2] * 48), "USE")
    assert (found.column("value"), spans(found)[0]) == ([1] * 48 + [2] * 48, "2025-03-01 → 2025-03-01 00:30")


def test_one_month_alone(sheet):
    assert spans(sheet.whole("型号,2025年1月\nM1,5\n", mapping=OUTPUT)) == ["2025-01-01 → 2025-02-01"]
    dated = sheet.whole("月份,2025年1月\n日期,数量,产品\n2025-01-09,5,M1\n", mapping=OUTPUT)
    assert spans(dated) == ["2025-01-09"]


def test_a_row_of_data_with_a_date_is_no_header(sheet):
    content = "日期,物料,单位,数量\n2025-01-09,glass,kg,\n45667,glass,kg,5\n45668,glass,kg,6\n"
    found = sheet.read(content, mapping=MATERIALS)
    assert (found.column("quantity"), list(found.problems)) == ([5, 6], ["f row 2"])
