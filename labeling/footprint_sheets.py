"""A product's lines and history as tables."""

from typing import Literal

from carbonline.labeling.sheets import Sheet
from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.rules.names import FLOWS, STAGES
from carbonline.models.text import Lang, Text
from carbonline.store import history
from carbonline.store.database import Connection

Table = Literal["lines", "day", "month"]

_NAMES: dict[Table, Text] = {
    "lines": Text("Lines", "明细"),
    "day": Text("Rolling by day", "每日滚动值"),
    "month": Text("By month", "单月值"),
}
_LINES = Text(
    "Stage|Item|Kind|Month|Process|Supplier|Meter or load|Allocated share|Quantity|Unit|kgCO2e per unit|Factor source|"
    "kgCO2e|Functional units",
    "阶段|项目|类别|月份|工序|供应商|计量表或所运物料|分配比例|数量|单位|因子（kgCO2e/单位）|因子来源|kgCO2e|功能单位数",
)
_ORIGIN = Text("Calculated|Inside part", "是否为计算值|所属自制件")
_YES, _NO = Text("yes", "是"), Text("no", "否")


def sheet_of(conn: Connection, plant: Plant, result: Footprint, table: Table, lang: Lang) -> Sheet:
    if table == "lines":
        header = [*_LINES(lang).split("|"), result.unit, *_ORIGIN(lang).split("|")]
        rows: list[list[object]] = [
            [
                *(STAGES[line.stage](lang), line.item, FLOWS[line.flow](lang), line.month and f"{line.month:%Y-%m}"),
                *(line.process, line.supplier, line.via, line.share, line.quantity, line.unit, line.factor),
                "; ".join(result.factors[version].source for version in line.versions),
                # A line without a factor is unknown, not nothing.
                *((None, line.divisor, None) if line.factor is None else (line.kgco2e, line.divisor, line.value)),
                *((_YES if line.calculated else _NO)(lang), " > ".join(line.path)),
            ]
            for line in result.lines
        ]
    else:
        when = Text("Day", "日期") if table == "day" else Text("Month", "月份")
        header = [
            when(lang),
            result.unit,
            Text("Complete", "是否完整")(lang),
            *(STAGES[s](lang) for s in result.stages),
        ]
        rows = [
            [
                point.day if table == "day" else f"{point.day:%Y-%m}",
                point.value,
                (_YES if point.complete else _NO)(lang),
                *(point.stages.get(stage) for stage in result.stages),
            ]
            for point in history.points(conn, plant.id, result.product, result.rule, table)
        ]
    title = [f"{plant.site.name} · {result.product} · {result.rule}" + f" · {result.period}" * (table == "lines")]
    if plant.site.example:
        title.append(Text("Example data", "示例数据")(lang))
    return Sheet(_NAMES[table](lang), header, rows, title)
