"""What the month view says about its rows and cells."""

import math

from carbonline.labeling import breakdown
from carbonline.models.ledger import TRANSPORT
from carbonline.models.matching.months import Cell, CellState, Row
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.rules.names import FLOWS
from carbonline.models.text import Text

STATES: dict[CellState, Text] = {
    "measured": Text("Measured", "实测"),
    "calculated": Text("Calculated", "计算值"),
    "awaited": Text("Awaited", "待入账"),
    "missing": Text("Missing", "缺失"),
    "set_aside": Text("Set aside", "暂不计入"),
    "none": Text("None", "无"),
}
MEANINGS: dict[CellState, Text] = {
    "measured": Text("Booked, metered or counted.", "来自记账、计量或盘点。"),
    "calculated": Text(
        "From a bill of materials, a stated route, or a booking in another month.",
        "由物料清单、设定的运输路线或其他月份的入账推算。",
    ),
    "awaited": Text("Not due yet, as this item is usually booked.", "按该项目的记账习惯，尚未到入账时间。"),
    "missing": Text("There is output, and its booking is overdue.", "已有产量，但数据逾期未入账。"),
    "set_aside": Text("Looks like a mistake, and is not judged until confirmed.", "疑似有误，确认之前不参与判定。"),
    "none": Text("Nothing is booked, and nothing is expected.", "没有数据，也无需有数据。"),
}
_OUTPUT = Text("Good output", "合格品产量")
_UNITS = {"piece": Text("pieces", "件")}
_POWERS = {"en": ((1e9, "G"), (1e6, "M"), (1e3, "k")), "zh": ((1e8, "亿"), (1e4, "万"))}


def name_of(plant: Plant, row: Row) -> Text:
    if row.flow in TRANSPORT:
        return FLOWS[row.flow]
    return breakdown.name_of(plant, row.item) if row.item else _OUTPUT


def place_of(plant: Plant, product: str, row: Row) -> Text:
    """What sets a row apart from others of its item."""
    parts = [FLOWS[row.flow]] if row.flow in ("waste", "byproduct", "emission") else []
    if (row.owner_kind, row.owner) != ("product", product):
        is_part = row.owner_kind == "product" and row.owner in plant.parts
        owner = plant.parts[row.owner].title if is_part else Text.same(row.owner)
        parts.append(Text(f"for {owner.en}", f"用于{owner.zh}") if is_part and row.item else owner)
    parts += [plant.item_name(row.via)] if row.via else []
    return Text.join(parts, " · ", " · ")


def unit_of(row: Row) -> Text:
    return _UNITS.get(row.unit) or Text.same(row.unit)


def amount(quantity: float, row: Row) -> Text:
    return Text.join([Text.same(display(quantity, grouped=True)), unit_of(row)], " ", " ")


def figure(cell: Cell) -> Text:
    """What a cell shows. Missing is not zero, so where nothing is booked or calculated it has no number."""
    quantity = cell.booked or (cell.assumed if cell.state == "calculated" else 0)
    return brief(quantity) if quantity else Text.same("–")


def brief(quantity: float) -> Text:
    """Short enough for a cell: 72k and 7.2万."""

    def written(lang: str) -> str:
        if abs(quantity) < 10_000:
            return display(quantity)
        rounded = round(quantity, 2 - math.floor(math.log10(abs(quantity))))
        size, suffix = next(power for power in _POWERS[lang] if abs(rounded) >= power[0])
        return f"{display(rounded / size)}{suffix}"

    return Text(written("en"), written("zh"))


def days_of(days: Period) -> str:
    return str(days.start) if days.length == 1 else str(days)


def finding(row: Row, cell: Cell) -> Text:
    """What is the matter with a cell that is awaited, missing or set aside."""
    days = days_of(cell.days or cell.month)
    usual, aside = amount(cell.assumed, row), amount(cell.set_aside, row)
    if cell.state == "set_aside" and cell.set_aside:
        return Text(
            f"{aside.en}, booked for {days}, fit neither the output nor the usual amounts.",
            f"{days} 入账的 {aside.zh} 与产量或以往用量不符。",
        )
    if not row.item:
        return Text(f"Inputs are booked for {days}, without their output.", f"{days} 已有投入数据，但没有对应的产量。")
    lack = Text(f"No booking covers the output of {days}.", f"{days} 的产量尚无对应的用量数据。")
    meanwhile = Text(
        f"So far {usual.en} are assumed for unbooked output, at the usual rate.",
        f"未入账的产量目前按以往单耗暂计 {usual.zh}。",
    )
    return Text.join([lack, meanwhile] if cell.assumed else [lack])


def remedy(row: Row, cell: Cell) -> Text:
    if cell.state == "awaited":
        return Text("Nothing needs doing yet.", "目前无需处理。")
    if cell.state == "set_aside" and cell.set_aside:
        return Text("Correct the event, or confirm that it is right.", "请更正该事件，或确认其属实。")
    if not row.item:
        return Text("Send the output, or confirm that there was none.", "请补报产量，或确认确实没有产量。")
    return Text("Send the bookings, or confirm that none was used.", "请补报数据，或确认确实没有使用。")
