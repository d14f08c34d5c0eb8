from datetime import date

import openpyxl
import pytest
from pytest import approx

from carbonline.models.text import Refusal
from carbonline.streams.files import bill_table
from carbonline.streams.files.bill_table import read_bills
from tests.recipes.factory import FACTORS, Factory, line

PARTS = {"C": {"name": "Cell", "name_zh": "电池片"}, "W": {"name": "Wafer"}}


@pytest.fixture
def read(tmp_path):
    def call(content, loaded=(), parts=PARTS, **options):
        path = tmp_path / "bom"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        plant = Factory(loaded, others="B", parts=parts, families={"F": {}}).plant
        return read_bills(path, plant, FACTORS, **options)

    return call


def test_chinese_headers_with_the_parent_on_its_first_row_only(read):
    table = "物料清单\n父项,子项,单位用量,单位,损耗率(%),生效日期,失效日期\n"
    table += "A,glass,25,千克,1.5,2024/3/1,9999-12-31\n,电池片,72,片,,,\n"
    table += "F,stuff,2,克,,2024年5月1日,2024-06\n合计,,99,,,,\n"
    assert read(table.encode("gbk")).lines == [
        line("A", "glass", 25, loss=0.015, since="2024-03-01"),
        line("A", "C", 72, "piece"),
        line("F", "stuff", 2, "g", since="2024-05-01", until="2024-06-30"),
    ]


def test_every_column_of_the_contract(read):
    table = "product,item,quantity,unit,loss,valid_from,type,supplier,recycled_share,always\n"
    table += "A,glass,25,kg,2%,,material,S,0.3,yes\nA,grid,4,kWh,0.1,,能源,,,否\n"
    assert read(table, valid_from=date(2025, 1, 1)).lines == [
        line("A", "glass", 25, since="2025-01-01", loss=0.02, supplier="S", recycled_share=0.3, always=True),
        line("A", "grid", 4, "kWh", since="2025-01-01", loss=0.1, type="energy"),
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Material,Base quantity,Item,Component,Component quantity,UoM\nA,1000,0010,glass,250,KG\n,,0020,stuff,500,KG\n",
        "父项物料编码,子项物料编码,子项类型,用量:分子,用量:分母,子项单位\nA,glass,标准件,1,4,kg\n,wafer,替代件,1,1,个\n,stuff,标准件,0.5,,kg\n",
        "父项,子项编码,子项名称,用量,单位用量,单位\nA,1.01,glass,250,0.25,kg\nA,stuff,Stuff,500,0.5,kg\n",
        "product,item,quantity (kg)\nA,,\n,glass,1/4\n,stuff,0.5 kg\n",
    ],
)
def test_quantities_are_brought_to_one_piece(read, table):
    assert read(table).lines == [line("A", "glass", 0.25), line("A", "stuff", 0.5)]


ROWS = [
    "A,1,piece",
    "C,72,piece",
    "W,1,piece",
    "stuff,3,g",
    "glass,25,kg",
    "B,,",
    "C,54,piece",
    "W,1,piece",
    "stuff,3,g",
]
NESTED = {line("A", "C", 72, "piece"), line("C", "W", 1, "piece"), line("W", "stuff", 3, "g"), line("A", "glass", 25)}
NESTED |= {line("B", "C", 54, "piece")}


@pytest.mark.parametrize(
    "levels",
    [
        "0 1 2 3 1 0 1 2 3",
        "1 2 3 4 2 1 2 3 4",
        "0 .1 ..2 ...3 .1 0 .1 ..2 ...3",
        "0 0.1 ..2 ...3 0.1 0 0.1 ..2 ...3",
        "1 1.1 1.1.1 1.1.1.1 1.2 2 2.1 2.1.1 2.1.1.1",
        "0 1 1.1 1.1.1 2 0 1 1.1 1.1.1",
        "0 + ++ +++ + 0 + ++ +++",
    ],
)
def test_an_indented_bill_in_each_way_of_writing_levels(read, levels):
    rows = (f"{level},{row}" for level, row in zip(levels.split(), ROWS, strict=True))
    assert set(read("\n".join(["层级,物料编码,用量,单位", *rows])).lines) == NESTED


@pytest.mark.parametrize("parents", ["A,,,,B", "A,A,A,A,B", "A,C,W,A,B"])
def test_an_indented_bill_with_a_column_of_parents(read, parents):
    rows = ["1,C,72,piece", "2,W,1,piece", "3,stuff,3,g", "1,glass,25,kg", "1,C,54,piece"]
    table = (f"{parent},{row}" for parent, row in zip(parents.split(","), rows, strict=True))
    assert set(read("\n".join(["父项,层级,子项,用量,单位", *table])).lines) == NESTED


def test_an_assembly_that_is_no_part_is_multiplied_out_unless_it_is_bought(read):
    table = "level,item,quantity,unit,loss,valid_from\n0,A,,,,\n1,kit,2,piece,10%,\n"
    table += "2,stuff,5,g,,\n2,glass,1,kg,,2024-07-01\n"
    found = read(table + "1,stuff,0.01,kg,,\n1,wafer,3,piece,,\n2,stuff,9,kg,,\n")
    assert sorted((one.item, one.gross, one.valid_from) for one in found.lines) == [
        ("glass", approx(2.2), date(2024, 7, 1)),
        ("stuff", approx(0.021), None),
        ("wafer", 3, None),
    ]
    assert [note.en[:26] for note in found.notes] == ["bom: row 3: an assembly th", "bom: row 8: not read: a su"]


def test_a_workbook_with_merged_parents_and_cells_shown_as_percent(read):
    book = openpyxl.Workbook()
    for row in (
        ["父项", "子项", "用量", "单位", "损耗率%"],
        ["A", "glass", 25, "kg", 0.02],
        [None, "stuff", 1, "kg", 0.5],
    ):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active["E2"].number_format = "0%"
    assert read(book).lines == [line("A", "glass", 25, loss=0.02), line("A", "stuff", 1, loss=0.005)]


FLAT = "product,item,quantity,unit,loss,valid_from\nA,glass,25,kg,,\n"
INDENTED = "level,item,quantity,unit\n0,A,1,piece\n1,C,72,piece\n"


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (FLAT + "C,W,1,piece,,\nW,C,1,piece,,", "row 4: makes a cycle, "),
        (FLAT + "C,C,1,piece,,", "row 3: makes a cycle, C → C"),
        (FLAT + "A,B,1,piece,,", "row 3: item 'B' is a product"),
        (FLAT + "A1,glass,1,kg,,\n,stuff,1,kg,,", "row 3: product, part or family 'A1' is not in the plant file"),
        (FLAT + "A,stuff,1,m2,,", "row 3: m2 of stuff does not convert to the kg of its factor"),
        (FLAT + "A,C,1,kg,,", "row 3: kg of C does not convert to the part's piece"),
        (FLAT + "A,tape,1,m,,\nB,tape,1,kg,,", "row 4: kg of tape does not convert to the m in the bill of A"),
        (FLAT + "A,stuff,1,heap,,", "row 3: unit: unknown unit"),
        (
            FLAT + "B,stuff,1,kg,,\nA,glass,25,kg,,",
            "row 4: A already has a line for glass from the same day, in bom row 2",
        ),
        (FLAT + "A,stuff,1,kg,2,", "row 3: loss: 2 would be 200%"),
        (FLAT + "A,stuff,-1,kg,,", "row 3: quantity: must be 0"),
        (FLAT + "A,stuff,,kg,,", "row 3: quantity: is required"),
        (FLAT + "A,,1,kg,,", "row 3: item: is required"),
        (FLAT + "A,stuff,1,kg,,soon", "row 3: valid_from:"),
        ("product,item,quantity,unit\n,glass,1,kg", "row 2: has no parent"),
        ("product,item,quantity,unit,los\nA,glass,1,kg,2%", "Did you mean 'loss'"),
        ("product,item,quantity,unit\n", "has no lines"),
        (INDENTED + "3,stuff,1,kg", "row 4: level: has no row one level up"),
        (INDENTED + "x,stuff,1,kg", "row 4: level: 'x' is not a level"),
        (INDENTED + "0,B,1000,piece", "row 4: quantity: the top row is not for one piece"),
        (INDENTED + "2,stuff,1,g\n0,B,1,piece\n1,C,1,piece\n2,stuff,2,g", "row 7: C already has a line for stuff"),
    ],
)
def test_a_mistake_is_refused_with_its_row(read, table, said):
    with pytest.raises(Refusal) as refused:
        read(table)
    assert [said in reason.en for reason in refused.value.reasons] == [True], refused.value


def test_a_cycle_with_lines_loaded_earlier_is_refused(read):
    with pytest.raises(Refusal, match="row 3: makes a cycle"):
        read(FLAT + "C,W,1,piece,,", loaded=[line("W", "C", 1, "piece")])


def test_the_limits_of_depth_and_size(read, monkeypatch):
    names = ["A", *(f"P{n}" for n in range(51))]
    chain = [f"{names[n]},{names[n + 1]},1,piece,," for n in range(51)]
    assert len(read(FLAT + "\n".join(chain[:50]), parts=names[1:]).lines) == 51
    with pytest.raises(Refusal, match="over 50 levels deep"):
        read(FLAT + "\n".join(chain), parts=names[1:])
    lattice = [f"{names[n]},{part},1,piece,," for n in range(13) for part in names[n + 1 : 14]]
    with pytest.raises(Refusal, match="2,000 places"):
        read(FLAT + "\n".join(lattice), parts=names[1:])
    monkeypatch.setattr(bill_table, "MOST_ROWS", 10)
    with pytest.raises(Refusal, match="over the limit of 10"):
        read(FLAT + "\n".join(chain))
