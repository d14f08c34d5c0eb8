"""Tables of events as people save them."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import Refusal
from carbonline.streams.files.tables import Style
from tests.support.files import read

HEADER = "type,time,product,item,quantity,unit\n"
CLEAN = HEADER + "energy,2025-08-09T10:00:00,M1,grid,1234.5,kWh\nmaterial,2025-08-13T00:00:00,M1,玻璃,2,t\n"
CHINESE = "类型,时间,产品,项目,数量,单位\n能源,2025年8月9日 10:00,M1,grid,1234.5,度\n物料,2025/8/13,M1,玻璃,2,吨\n"
ROW = "energy,2025-08-09,M1,grid,1,kWh\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.csv"


def rows(*, times=("2025-08-09",), amounts=("1",), delimiter=","):
    body = [["energy", f'"{time}"', "M1", "grid", f'"{amount}"', "kWh"] for time in times for amount in amounts]
    return HEADER.replace(",", delimiter) + "".join(delimiter.join(row) + "\n" for row in body)


SAVED = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "gbk": CHINESE.encode("gbk"),
    "utf-16 with tabs": CHINESE.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace("1234.5", "1.234,5"),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "wide commas": CHINESE.replace(",", "，"),
    "thousands": CLEAN.replace("1234.5", '"1,234.50"'),
    "spaces": CLEAN.replace(",", " , "),
    "upper case": CLEAN.upper(),
    "full width": CLEAN.replace("1234.5", "１２３４．５").replace("M1", "Ｍ１").replace("kWh", "ｋＷ·ｈ"),
    "title and total": f"一号车间, 八月\n\n{CHINESE},,,,,\n合计,,,,1236.5,\n制表人：张三\n",
    "joined files": CLEAN.replace("material", "\ufeff" + HEADER + "material"),
    "both languages": CLEAN.replace(HEADER, "类型 Type,时间/Time,产品（product）,项目 item,数量 quantity,单位 unit\n"),
    "ten thousands": CLEAN.replace("1234.5", "0.12345万"),
    "product by name": CLEAN.replace("M1", "Example M1"),
    "padded with NUL": CLEAN.replace("grid", "grid\0\0"),
}


@pytest.mark.parametrize("saved", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(path, saved):
    found = read(path, SAVED[saved])
    assert not found.problems
    assert [(e.type, e.product, e.item, e.quantity, e.unit) for e in found.events] == [
        ("energy", "M1", "grid", Decimal("1234.5"), "kWh"),
        ("material", "M1", "玻璃", 2, "t"),
    ]
    assert found.local == ["2025-08-09 10:00", "2025-08-13 00:00"]


def test_what_is_left_out_is_reported(path):
    found = read(
        path, f"台账\n{HEADER.strip()},经办人\n{ROW}energy,2025-08-09,M1,小计,1,kWh\nTotal,,,,1,\n审核：李四\n"
    )
    assert len(found.events) == 1
    assert found.notes.splitlines() == [
        "f: row 1: skipped, above the header.",
        "f: Columns not read: '经办人'.",
        "f: rows 4, 5: skipped as a total.",
        "f: row 6: skipped as a remark.",
    ]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2025年8月9日", "2025-08-09 00:00"),
        ("2025年08月09日 下午3时5分", "2025-08-09 15:05"),
        ("2025/8/9 星期六 8:00", "2025-08-09 08:00"),
        ("2025-08-31 24:00", "2025-09-01 00:00"),
        ("2025-08-09T24:00:00", "2025-08-10 00:00"),
        ("2025.8.9 12:30 AM", "2025-08-09 00:30"),
        ("20250809", "2025-08-09 00:00"),
        ("20250809103000", "2025-08-09 10:30"),
        ("45878", "2025-08-09 00:00"),
        ("45878.4166666667", "2025-08-09 10:00"),
        ("9-Aug-25", "2025-08-09 00:00"),
        ("August 9, 2025 1:00 pm", "2025-08-09 13:00"),
        ("09.08.2025", "2025-08-09 00:00"),
        ("8/8/2025", "2025-08-08 00:00"),
    ],
)
def test_dates(path, written, meant):
    assert read(path, rows(times=[written])).local == [meant]


@pytest.mark.parametrize(
    "written", ["2025-02-30", "2025-08-09 24:01", "2025", "8月9日", "13/13/2025", "10:00", "2025.1"]
)
def test_what_is_no_date_is_set_aside(path, written):
    assert "is not a date" in read(path, rows(times=[written])).problems["f row 2"]


def test_one_late_date_settles_the_order_for_the_whole_file(path):
    early = ["01/02/2025"] * 500
    assert read(path, rows(times=[*early, "13/02/2025"])).local[0] == "2025-02-01 00:00"
    assert read(path, rows(times=[*early, "02/13/2025"])).local[0] == "2025-01-02 00:00"


@pytest.mark.parametrize("others", [["02/02/2025", "03/02/2025"], ["13/02/2025", "02/13/2025"]])
def test_dates_that_nothing_settles_are_refused_with_the_option(path, others):
    content = rows(times=["01/02/2025", *others])
    with pytest.raises(Refusal, match=r"row 2: '01/02/2025'.*--dates day-first \(2025-02-01\) or --dates month-first"):
        read(path, content)
    assert read(path, content, style=Style(dates="month-first")).local[0] == "2025-01-02 00:00"


def test_months_and_last_days_count_whole(path):
    (month,) = read(path, rows(times=["2024年2月"])).events
    (span,) = read(path, "类型,开始日期,结束日期,产品,项目,数量,单位\n能源,2024/2/1,2024/2/29,M1,grid,1,度").events
    for event in (month, span):
        assert (event.start.isoformat(), event.time.isoformat()) == ("2024-02-01T00:00:00", "2024-03-01T00:00:00")


def test_a_zone_in_the_header_or_the_cell_is_kept(path):
    expected = [datetime(2025, 8, 9, 10, tzinfo=UTC)]
    assert read(path, rows(times=["2025/8/9 10:00"]).replace("time", "Time (UTC)")).utc == expected
    assert read(path, rows(times=["2025/8/9 11:00 +01:00"])).utc == expected


@pytest.mark.parametrize(
    ("delimiter", "written", "meant"),
    [
        (";", ["1,234", "0,5"], ["1.234", "0.5"]),
        (";", ["1.234", "2,5"], ["1234", "2.5"]),
        (";", ["1,234", "2.5"], ["1234", "2.5"]),
        ("\t", ["1.234"], ["1.234"]),
        (",", ["1,234", "1,234,567"], ["1234", "1234567"]),
        (",", ["1 234,5", "1'000"], ["1234.5", "1000"]),
        (",", ["1.2E+03", "300 kWh"], ["1200", "300"]),
    ],
)
def test_the_whole_table_settles_the_decimal_mark(path, delimiter, written, meant):
    assert read(path, rows(amounts=written, delimiter=delimiter)).column("quantity") == list(map(Decimal, meant))


@pytest.mark.parametrize(("delimiter", "written"), [(";", ["1,234"]), (";", ["1.234"]), (",", ["1.234", "1,5"])])
def test_numbers_that_nothing_settles_are_refused_with_the_option(path, delimiter, written):
    with pytest.raises(Refusal, match="--decimal point or --decimal comma"):
        read(path, rows(amounts=written, delimiter=delimiter))


def test_a_number_in_the_other_style_is_set_aside(path):
    found = read(path, rows(amounts=["1.5", "2.5", "12,34"]))
    assert (found.column("quantity"), list(found.problems)) == ([1.5, 2.5], ["f row 4"])


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (b'energy,2025-08-09,M1,"grid,1,kWh', "quotation mark"),
        (b"energy,2025-08-09,M1,grid,1,200,kWh", "more cells than the header"),
        (b"energy,2025-08-09,M1,gr\xefd,1,kWh", "name its encoding"),
        (b"energy,2025-08-09,M1,grid,#DIV/0!,kWh", "not a number"),
        (b"energy,2025-08-09,M1,grid,3 MWh,kWh", "Keep the unit that is meant"),
        (b"energy,,M1,grid,1,kWh", "time: is required"),
        (b"ener", "type: must be one of"),
    ],
)
def test_a_bad_row_costs_only_itself(path, bad, cause):
    found = read(path, (HEADER + ROW).encode() + bad + f'\n{ROW}energy,2025-08-09,M1,玻璃 5",1,kg\n'.encode())
    assert len(found.events) == 3
    assert cause in found.problems.pop("f row 3")
    assert not found.problems


def test_a_cell_of_several_lines_keeps_the_numbering(path):
    found = read(path, f'{HEADER.strip()},note\n{ROW.strip()},"one\ntwo, ""three"""\nbad,,,,1,\n')
    assert (found.column("note"), list(found.problems)) == (['one\ntwo, "three"'], ["f row 4"])


def test_one_table_holds_every_type(path):
    found = read(
        path,
        "类型,日期,产品,项目,数量,单位,再生比例(%),运输方式,距离(公里),重量(吨),方向,运输路段\n"
        "物料,2025/8/9,M1,frame,2,吨,30,truck,120,,,\n"
        "排放,2025/8/9,M1,SF6,1,千克,,,,,,\n"
        "产量,2025/8/9,M1,组件,1.2,万块,,,,,,\n"
        "运输,2025/8/9,M1,,100,块,,,,3.2,出厂,truck：80；ship：900\n",
    )
    material, emission, production, shipment = found.events
    assert (material.recycled_share, material.legs[0].distance_km) == (Decimal("0.3"), 120)
    assert (emission.gas, production.unit, shipment.direction, shipment.mass_kg) == ("SF6", "万piece", "outbound", 3200)
    assert [(leg.mode, leg.distance_km) for leg in shipment.legs] == [("truck", 80), ("ship", 900)]
    assert "row 4: item was not read" in found.notes


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("type,time,product,item,quantity,unit,recyled_share", "Did you mean 'recycled_share'"),
        ("type,time,product,item,数量,quantity,unit", "both mean quantity"),
        ("type,time,product,item,数量(万),unit", "unit in '数量"),
        ("time,product,item,quantity,unit", "has no type column"),
    ],
)
def test_a_header_that_could_mislead_is_refused(path, header, cause):
    with pytest.raises(Refusal, match=cause):
        read(path, f"{header}\n{ROW}")


def test_a_saved_mapping_reads_an_erp_export(path):
    mapping = ColumnMapping(
        columns={"time": "过账日期", "item": "物料描述", "quantity": "发料数量", "product": "订单产品"},
        defaults={"type": "material", "unit": "piece"},
        values={"product": {"FG-001": "M1"}},
        ignore=["工序"],
    )
    (event,) = read(
        path, "过账日期,物料描述,发料数量,订单产品,工序\n20250809,cell,72,fg-001,0010", mapping=mapping
    ).events
    assert (event.type, event.product, event.item, event.quantity, event.process) == (
        "material",
        "M1",
        "cell",
        72,
        None,
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + ROW + "x" * (2**20 + 1), "length of line 3 is over the limit"),
        (HEADER + "x," * 20_000, "number of columns in row 2 is over the limit"),
        ("<html><table><tr><td>type", "is a web page"),
        (b"%PDF-1.7", "is not text"),
        ("", "is empty"),
    ],
    ids=["line", "columns", "html", "pdf", "empty"],
)
def test_what_is_no_table_is_refused(path, content, cause):
    with pytest.raises(Refusal, match=cause):
        read(path, content)


CELLS = st.sampled_from(["", "energy", "M1", "1.5", '"', "2025-08-09", "合计", "#", "24:00", "\0", "kWh", "9e999", "-"])


@settings(max_examples=150)
@given(
    st.lists(st.lists(CELLS | st.text(st.characters(categories=["L", "N", "S"]), max_size=6), max_size=7), max_size=6)
)
def test_every_row_is_read_set_aside_or_reported(tmp_path_factory, table):
    lines = [",".join(cells).replace('"', "") for cells in table]
    found = read(
        tmp_path_factory.getbasetemp() / "any.csv", HEADER + "\n".join(lines), style=Style("utf-8", None, "point")
    )
    places = [note.split(": ")[1] for note in found.notes.splitlines() if "skipped" in note]
    skipped = sum(len(place.split(",")) for place in places)
    assert len(found.events) + len(found.problems) + skipped == sum(bool(line.strip(",")) for line in lines)
