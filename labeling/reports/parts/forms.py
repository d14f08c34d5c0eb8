"""The standards' data forms, filled from the ledger, and the data month by month."""

from collections.abc import Collection
from math import fsum

from carbonline.labeling.reports.lines import Group, grouped
from carbonline.labeling.reports.parts.inventory import SOURCE, activity_name, records, unit_name
from carbonline.labeling.reports.recipes import CALCULATED
from carbonline.labeling.reports.writer import ITEM, NONE, STAGE, TOTAL, UNIT, Cell, Writer, amount, part
from carbonline.models.analysis.hotspots import process_name
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.ledger import MATERIALS, TRANSPORT
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import FLOWS, GATE_STAGES, STAGES
from carbonline.models.text import Text

_MONTHLY_ITEMS = 4


def _of(w: Writer, flows: Collection[str], *, by_process: bool = False) -> list[Group]:
    lines = (line for line in w.result.lines if line.flow in flows)
    return grouped(w.result, lambda line: (line.process if by_process else "", line.flow == "byproduct"), lines)


@part()
def material_form(w: Writer) -> None:
    def row(group: Group) -> list[Cell]:
        item, suppliers = group.first.item, sorted({line.supplier for line in group.lines} - {""})
        recycled = fsum(line.quantity for line in group.lines if line.flow == "recycled") / group.size
        legs = [line for line in w.result.lines if line.flow == "inbound" and w.plant.own_name(line.via) == item]
        carried = (one for one in w.result.lines if one.flow in MATERIALS and one.item == item)
        mass_kg = fsum(one.quantity * (w.plant.size_of(item, one.unit, "kg") or 0) for one in carried)
        distance = amount(1000 * fsum(line.quantity for line in legs) / mass_kg) if legs and mass_kg else NONE
        return [
            w.item(item),
            amount(group.quantity / w.result.pieces),
            unit_name(w, group.unit),
            percent(round(recycled / group.quantity, 3)) if recycled else NONE,
            records(w, group),
            "\n".join([*suppliers, w.told_of_item(item, "origin")]),
            distance,
            w.listed(w.item(line.item) for line in legs) or NONE,
        ]

    w.table(
        Text("Materials", "原材料数据收集表"),
        [
            Text("Material", "材料"),
            w.per_piece,
            UNIT,
            Text("Recycled", "再生比例"),
            SOURCE,
            Text("Supplier and address", "供货商及地址"),
            Text("Mean distance, km", "平均运距 km"),
            Text("Transport", "运输方式"),
        ],
        map(row, _of(w, MATERIALS)),
        numeric=[1, 3, 6],
    )


@part()
def energy_form(w: Writer) -> None:
    def row(group: Group) -> list[Cell]:
        line = group.first
        figures = map(amount, (group.booked, group.quantity, group.quantity / w.result.pieces))
        place = process_name(w.plant, line.process) if line.process else NONE
        return [w.item(line.item), place, *figures, unit_name(w, group.unit), records(w, group)]

    w.table(
        Text("Energy", "能源数据收集表"),
        [
            Text("Energy", "能源种类"),
            Text("Where used", "投入位置"),
            Text("Before allocation", "生产线总用量"),
            Text("This product", "评价产品用量"),
            w.per_piece,
            UNIT,
            Text("Source and method", "数据来源与方法"),
        ],
        map(row, _of(w, ("energy",), by_process=True)),
        numeric=[2, 3, 4],
    )


@part()
def waste_form(w: Writer) -> None:
    def row(group: Group) -> list[Cell]:
        line = group.first
        told = [w.told_of_item(line.item, key) if line.flow == "waste" else NONE for key in ("origin", "treatment")]
        return [activity_name(w, group), *told, amount(group.quantity), unit_name(w, group.unit), records(w, group)]

    w.table(
        Text("Waste, direct emissions and by-products", "废弃物、直接排放与副产品数据收集表"),
        [
            ITEM,
            Text("Taken by", "处理商"),
            Text("Treatment", "处置方式"),
            Text("In the period", "产生量"),
            UNIT,
            SOURCE,
        ],
        map(row, _of(w, ("waste", "emission", "byproduct"))),
        numeric=[3],
    )


@part()
def transport_form(w: Writer) -> None:
    def row(group: Group) -> list[Cell]:
        line = group.first
        carried = w.listed(w.item(w.plant.own_name(one.via)) for one in group.lines if one.via)
        load = w.product if line.flow == "outbound" else carried or NONE
        kind = w.listed([FLOWS[line.flow], *([CALCULATED] if line.calculated else [])])
        return [STAGES[line.stage], kind, w.item(line.item), load, amount(group.quantity)]

    w.table(
        Text("Transport", "运输数据收集表"),
        [
            STAGE,
            Text("Kind", "运输环节"),
            Text("Mode", "运输方式"),
            Text("Carried", "运输对象"),
            Text("t.km", "周转量 t.km"),
        ],
        map(row, grouped(w.result, lambda line: line.flow, (one for one in w.result.lines if one.flow in TRANSPORT))),
        numeric=[4],
    )


@part()
def monthly(w: Writer) -> None:
    result, books = w.result, w.subject.books
    units = Inventory(books, result.product, w.rule).units
    recorded = [line for line in result.lines if line.month and line.stage in GATE_STAGES]
    largest = grouped(result, lambda _: "", (line._replace(stage="production") for line in recorded))[:_MONTHLY_ITEMS]
    rows: list[list[Cell]] = []
    for month in result.period.months():
        first, made = month.start.replace(day=1), float(units[books.cut(month)].sum())
        kgco2e = fsum(line.kgco2e for line in recorded if line.month == first)
        used = [fsum(line.quantity for line in group.lines if line.month == first) / group.size for group in largest]
        name = f"{first:%Y-%m}" + ("" if month == month.whole_months() else " *")
        rows.append([name, amount(made), *map(amount, used), amount(kgco2e), display(kgco2e / made) if made else NONE])
    kgco2e, made = fsum(line.kgco2e for line in recorded), result.functional_units
    rows.append([TOTAL, amount(made), *(amount(g.quantity) for g in largest), amount(kgco2e), display(kgco2e / made)])
    mark = f"\n{w.words(CALCULATED)}"
    header: list[Cell] = [
        Text("Month", "月份"),
        Text("Output, functional units", "产量（功能单位）"),
        *(
            f"{w.item(group.first.item)}\n{unit_name(w, group.unit)}" + mark * group.first.calculated
            for group in largest
        ),
        Text("To the gate, kgCO2e", "从摇篮到大门的排放量 kgCO2e"),
        Text("Per functional unit", "单位产品碳足迹"),
    ]
    w.table(
        Text("Output and the largest inputs, by month", "各月产量及主要输入"), header, rows, range(1, len(header)), [-1]
    )
    if result.parts:
        w.note(
            "A part's inputs stand in the months in which the part was made. Those before the period are in the"
            " total only.",
            "自制件的投入列在其生产月份；核算期之前的部分仅计入总计。",
        )
    is_cut = result.period != result.period.whole_months()
    w.note(
        f"{'* Part of a month. ' * is_cut}The evidence workbook has every item month by month, with its formulas.",
        f"{'* 非整月。' * is_cut}全部项目的逐月数据及计算公式见证据工作簿。",
    )
