"""Whether an export's numbers are what its meter takes: counts or use, at the right ratio, true to their total."""

import re
from collections.abc import Sequence
from decimal import Decimal

from carbonline.models.plant.meters import Meter
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.courses import Course
from carbonline.streams.files.grid import BLANKS, Row, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.numbers import roughly
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.senses import sense_of
from carbonline.streams.files.tables import Table
from carbonline.streams.files.value_columns import misfit, power_or_energy

_OF_POWER = re.compile("功率|负荷曲线")
_THE_TOTAL = Text("read the total", "读取总数")
_THE_BANDS = Text("add up the bands", "按各时段相加")


def adds_up(total: Decimal, parts: Sequence[Decimal]) -> bool:
    """Within half a per cent, and what rounding each part can lose."""
    digit = max(Decimal(1).scaleb(min(int(number.as_tuple().exponent), 0)) for number in (total, *parts))
    return abs(total - sum(parts)) <= abs(total) / 200 + digit * len(parts) / 2


def not_their_total(row: int, total: Decimal, parts: Sequence[Decimal], as_total: Answer, as_bands: Answer) -> Question:
    asked = Text(
        f"row {row}: the time-of-use bands add up to {sum(parts):,}, and their total says {total:,}. Which is right?",
        f"第 {row} 行：各时段之和为 {sum(parts):,}，而总数为 {total:,}。以哪个为准？",
    )
    return Question(asked, [as_total._replace(label=_THE_TOTAL), as_bands._replace(label=_THE_BANDS)])


def check_band_columns(table: Table, layout: Layout, row: Row) -> None:
    for column, each in layout.sums.items():
        try:
            cells = [cell for part in each.parts if (cell := row.cell(part)) not in BLANKS]
            total, parts = table.number(row.cell(column))[0], [table.number(cell)[0] for cell in cells]
        except Refusal:
            continue
        same_unit = len({layout.units[c] for c in (column, *each.parts) if c in layout.units}) < 2
        if parts and same_unit and not adds_up(total, parts):
            name = layout.name(column)
            raise not_their_total(row.number, total, parts, Answer.of("value_column", name), Answer.of("ignore", name))


def check_ratio(table: Table, layout: Layout, row: Row, meter_id: str, meter: Meter) -> None:
    """Counts are as the meter shows them, so the plant file must have the ratio that the export has."""
    ratio, column = roughly(row.cell(layout.ratio)), layout.meters.get(meter_id, layout.amount or 0)
    if layout.ratio is None or not ratio or (ratio == meter.multiplier == 1):
        return
    name, own = layout.name(layout.ratio), f"multiplier = {meter.multiplier:f}"
    counts = meter.kind == "register" or bool(column in layout.sums and layout.sums[column].less)
    if counts and ratio != meter.multiplier:
        asked = Text(
            f"row {row.number}: {shown(name)} is {ratio:f}, and {meter_id} has {own}. Correct it in the plant file.",
            f"第 {row.number} 行：{shown(name)} 为 {ratio:f}，而 {meter_id} 的 {own}。请在工厂设置中更正。",
        )
        raise Question(asked, [Answer.of("ignore", name, Text("the plant file is right", "工厂设置无误"))])
    if not counts:
        table.notes.add(
            Text(
                f"{shown(name)} is not applied. {meter_id} has {own}, which is.",
                f"{shown(name)} 未参与计算，以 {meter_id} 的 {own} 为准。",
            )
        )


def check_kind(table: Table, layout: Layout, context: Context, meter_id: str, meter: Meter, course: Course) -> None:
    """A register takes the count and not the use, and an interval meter the reverse."""
    column = layout.meters.get(meter_id, layout.amount or 0)
    name, sense = layout.name(column), sense_of(layout.name(column))
    if column in layout.sums and layout.sums[column].less:
        return
    has_unit = column in layout.units or "unit" in layout.columns
    if meter.kind != "power" and sense.measure == "plain" and not (has_unit or sense.energy):
        for title in (as_text(cell) for row in table.titles for cell in row.cells):
            if _OF_POWER.search(title) and sense_of(title).measure == "power":
                raise power_or_energy(title, meter_id, meter)
    if unit := layout.units.get(column):
        stated = Text("the table's unit", "表格的单位")
        if cause := misfit(unit, stated, sense_of(unit)._replace(unit=unit), meter_id, meter):
            raise Refusal(cause)
    if context.value_column or "value" in context.mapping.columns or meter_id in context.mapping.meters:
        others = [layout.name(column) for column in layout.unused if column not in layout.ignored]
        counts = [other for other in others if sense_of(other).measure == "count"]
        is_use = sense.measure == "use" or (sense.measure == "plain" and sense.energy and not course.creeps_up("0.01"))
        if meter.kind == "register" and counts and is_use:
            raise Question(_takes_counts(name, meter_id), [Answer.of("value_column", count) for count in counts])
    elif doubt := _other_kind(name, meter_id, meter, course):
        anyway = Answer.of("value_column", name, Text("read it all the same", "仍按此列读取"))
        raise Question(doubt, [anyway]) if context.meter or layout.typical_meter else Refusal(doubt)


def _other_kind(name: str, meter_id: str, meter: Meter, course: Course) -> Text | None:
    if meter.kind == "register":
        return _takes_counts(name, meter_id) if _is_use(name, course) else None
    measure = sense_of(name).measure
    creeps = course.rises >= 12 and course.rises > course.level and course.creeps_up("0.005")
    if measure in ("count", "previous") or (creeps and meter.kind == "interval"):
        return Text(
            f"column {shown(name)} seems to hold a running count, and {meter_id} takes the use of each interval."
            ' Counts need a meter with kind = "register".',
            f"列 {shown(name)} 像是累计示数，而 {meter_id} 记录的是每个间隔的用量。"
            "示数须使用读数类型为“累计读数”的计量表。",
        )
    return None


def _is_use(name: str, course: Course) -> bool:
    sense = sense_of(name)
    if sense.measure == "use":
        return course.count > 0 and not (
            course.creeps_up("0.05") or (course.rises >= 12 and 10 * course.falls < course.rises)
        )
    if sense.measure != "plain" or sense.reading:
        return False
    least = 2 if sense.energy else 8
    return course.count >= least and 5 * course.falls >= 2 * course.count


def _takes_counts(name: str, meter_id: str) -> Text:
    return Text(
        f"column {shown(name)} seems to hold the use of each period, and {meter_id} is a register, which takes the"
        ' running count. Use needs a meter with kind = "interval".',
        f"列 {shown(name)} 像是每期的用量，而 {meter_id} 是累计读数表，应读取示数。"
        "用量须使用读数类型为“时段用量”的计量表。",
    )
