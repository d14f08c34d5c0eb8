"""Turn a row's cells into an event's fields."""

import json
import re
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

from carbonline.models.days import DAY
from carbonline.models.events import EVENT_TYPES
from carbonline.models.exact import EXACT
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.units import parse_unit
from carbonline.streams.files.context import Context
from carbonline.streams.files.event_layout import DATES, NUMBERS, sheet_type
from carbonline.streams.files.grid import BLANKS, Cell, Row, as_text, narrow, plain
from carbonline.streams.files.header_units import base_of, is_unit
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import not_a_number
from carbonline.streams.files.picks import word_key
from carbonline.streams.files.row_times import TimeReader, Times
from carbonline.streams.files.tables import Table
from carbonline.streams.files.words import KEYWORDS, keyword

Fields = dict[str, Any]

_FIXED_UNITS = {"mass_kg": "kg", "distance_km": "km", "hours": "h", "flash_power_w": "W"}
_SCALES = {"万": 10**4, "亿": 10**8}
# A table of mixed types often fills these in for every row.
_DESCRIPTIVE = frozenset({"item", "product", "process", "stage", "batch", "supplier"})
_FIELDS = {name: frozenset(model.model_fields) for name, model in EVENT_TYPES.items()}
_LEG = re.compile(r"(.+?)\s*[:：]\s*(.+)")
_PERCENT_OR_SHARE = Text(
    "may be a percentage or a share, which xls does not tell. Save the file as xlsx.",
    "无法从 xls 判断是百分数还是比例。请另存为 xlsx。",
)
_NO_VALUE = Text("has a time and no value. Fill it in, or remove the row.", "有时间但没有读数。请补填或删除该行。")
_NOT_ENERGY = Text(
    "is a unit of power, and power is not energy. Give the energy used.", "是功率单位，功率不是电量。请填写用电量。"
)
_EMPTY = Text("empty cells were not read as zero.", "空白单元格未读取，也未按 0 计。")
_TOUCHING = Text(
    "its last day is the first of the next period, and is counted there.", "其结束日即下一期的开始日，该日计入下一期。"
)
_SECOND = timedelta(seconds=1)


class RowReader:
    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.context = table, context
        self.defaults: dict[str, Cell] = dict(context.mapping.defaults)
        if kind := sheet_type(table.grid):
            self.defaults.setdefault("type", kind)
        self.words = {
            field: {word_key(theirs): ours for theirs, ours in words.items()}
            for field, words in context.mapping.values.items()
        }
        self.times = TimeReader(table)
        self.unit: str | None = None  # where a column that describes the series states it
        self.step: timedelta | None = None  # between the rows of a table that gives only their starts
        self.lacks_step = False
        self.former: Fields | None = None  # the last event as version 0.1 read it, where that differs

    def events(self, layout: Layout, row: Row, notes: Notes, sign: int = 1) -> Iterator[Fields | Text]:
        """Each event of a row, or why it cannot be read."""
        self.former = None
        try:
            if row.problem:
                raise Refusal(row.problem)
            if row.part and all(row.cell(c) in BLANKS for c in (*layout.meters.values(), layout.amount)):
                notes.add(_EMPTY, row.number)
                return
            cells = self._cells(layout, row)
            times = self.times.read(layout, row, cells)
            if not layout.meters:
                yield self._event(layout, row, cells, times, notes, sign)
                return
            common: Fields = {name: as_text(cells[name]) for name in ("source", "plant", "unit") if name in cells}
        except Refusal as refusal:
            yield refusal.text
            return
        blank = [meter for meter, column in layout.meters.items() if self._is_blank(layout, row, column)]
        if len(blank) == len(layout.meters):
            yield _NO_VALUE
            return
        for meter, column in layout.meters.items():
            if meter in blank:
                notes.add(Text(f"no value for {meter}.", f"{meter} 没有读数。"), row.number)
                continue
            fields = {**common, "type": "reading", "meter": meter}
            try:
                self._summed(fields, "value", layout, row, column, row.cell(column))
                if sign < 0:
                    fields["value"] = -fields["value"]
                yield self._reading(fields, layout, row, times, notes)
            except Refusal as refusal:
                yield refusal.text.at(row.part or layout.name(column))

    @staticmethod
    def _is_blank(layout: Layout, row: Row, column: int) -> bool:
        others = layout.sums[column].more if column in layout.sums else ()
        return row.cell(column) in BLANKS and all(row.cell(other) in BLANKS for other in others)

    def _cells(self, layout: Layout, row: Row) -> dict[str, Cell]:
        cells, given = self.defaults.copy(), row.cells
        for field, column in layout.columns.items():
            if column < len(given) and given[column] not in BLANKS:
                cells[field] = given[column]
        for field in self.words.keys() & cells.keys():
            cells[field] = self.words[field].get(word_key(as_text(cells[field])), cells[field])
        if layout.implied_type:
            cells.setdefault("type", layout.implied_type)
        if "unit" in self.defaults and layout.amount in layout.units and row.cell(layout.columns.get("unit")) in BLANKS:
            del cells["unit"]
        return cells

    def _event(self, layout: Layout, row: Row, cells: dict[str, Cell], times: Times, notes: Notes, sign: int) -> Fields:
        fields: Fields = {}
        plant = self.context.plant_of(cells)
        for field, cell in cells.items():
            if field not in DATES and field not in NUMBERS:
                fields[field] = self._text(plant, field, as_text(cell))
        if "meter" in fields:
            fields.setdefault("type", "reading")
        if layout.sums and any(row.cell(c) not in BLANKS for each in layout.sums.values() for c in each.columns):
            cells.setdefault("quantity" if "quantity" in layout.columns else "value", "")
        for field, cell in cells.items():
            if field in NUMBERS:
                try:
                    self._summed(fields, field, layout, row, layout.columns.get(field, -1), cell)
                except Refusal as refusal:
                    raise refusal.at(row.part or field) from None
        kind = fields.get("type")
        if kind not in _FIELDS:
            return times.fields | fields
        _reshape(fields, kind)
        for field in sorted((fields.keys() & _DESCRIPTIVE) - _FIELDS[kind]):
            del fields[field]
            notes.add(
                Text(f"{field} was not read, as {kind} has none.", f"{kind} 没有 {field} 字段，未读取。"), row.number
            )
        if sign < 0:
            fields |= {name: -fields[name] for name in ("quantity", "value") if name in fields}
        if kind == "reading":
            return self._reading(fields, layout, row, times, notes)
        if kind == "energy" and base_of(fields.get("unit")) == "kW":
            raise Refusal(_NOT_ENERGY.at(f"unit {shown(fields['unit'])}"))
        if kind == "stock":
            return _counted(times) | fields
        if layout.added_unit is not None and "unit" in self.defaults and fields.get("unit") != self.defaults["unit"]:
            self.former = times.fields | fields | {"unit": self.defaults["unit"]}
        if times.in_days:
            series = kind, fields.get("product"), fields.get("process"), fields.get("item")
            return self._within(fields, times, self.times.settled(times, series, metered=False), notes, row)
        return times.fields | fields

    def _within(self, fields: Fields, given: Times, meant: Times, notes: Notes, row: Row) -> Fields:
        if meant != given:
            self.former = self.former or given.fields | fields
            notes.add(_TOUCHING, row.number)
        return meant.fields | fields

    def _summed(self, fields: Fields, field: str, layout: Layout, row: Row, column: int, cell: Cell) -> None:
        unit = layout.units.get(column) or (self.unit if field in ("quantity", "value") else None)
        if column not in layout.sums:
            self._amount(fields, field, cell, unit)
            return
        more, less, _ = layout.sums[column]
        # A count that is left empty is not a count of zero.
        meter = self._meter(fields)
        counts = meter is not None and (meter.kind == "register" or bool(less))
        total = Decimal()
        for other in (column, *more, *less):
            unused = self.table.grid.sample is not None and not self.table.grid.sample.content(other)
            if row.cell(other) not in BLANKS or (counts and not unused):
                self._amount(fields, field, row.cell(other), layout.units.get(other) or unit)
                total = EXACT.add(total, -fields[field] if other in less else fields[field])
        fields[field] = total

    def _text(self, plant: Plant | None, field: str, text: str) -> object:
        if field in KEYWORDS:
            return keyword(field, text) or text
        if field == "serials":
            return re.split(r"[\s,;、]+", plain(text).strip(",;、"))
        if field == "legs":
            return self._legs(plant, text)
        return text if field == "note" else self.context.spell(plant, field, text)

    def _legs(self, plant: Plant | None, text: str) -> object:
        """JSON, or `truck: 120; ship: 800`."""
        try:
            if text.startswith("["):
                return json.loads(text, parse_float=Decimal)
            legs = []
            for part in filter(None, map(str.strip, re.split("[;；\n]", text))):
                if (leg := _LEG.fullmatch(part[:300])) is None:
                    raise ValueError(part)
                fields = {"mode": self.context.spell(plant, "mode", leg[1])}
                self._amount(fields, "distance_km", leg[2], None)
                legs.append(fields)
        except (ValueError, ArithmeticError, RecursionError, Refusal):
            cause = Text(
                f"{shown(text)} cannot be read. Write each mode and its km, as in truck: 120; ship: 800.",
                f"无法识别 {shown(text)}。请依次填写运输方式和公里数，例如 truck: 120; ship: 800。",
            )
            raise Refusal(cause.at("legs")) from None
        return legs

    def _amount(self, fields: Fields, field: str, cell: Cell, column_unit: str | None) -> None:
        number, written = self.table.number(cell)
        if written[:1] in _SCALES:
            number, written = EXACT.multiply(number, _SCALES[written[0]]), written[1:].strip()
        if written and not is_unit(written):
            raise not_a_number(cell, self.table.mark)
        unit = written or column_unit
        if field == "recycled_share" and unit in (None, "%"):
            if unit and isinstance(cell, Decimal) and 0 < number <= 1 and not self.table.grid.shows_percent:
                raise Refusal(_PERCENT_OR_SHARE)
            number = EXACT.divide(number, 100) if unit else number
        elif field == "recycled_share" or unit == "%":
            raise not_a_number(cell, self.table.mark)
        elif unit and field in _FIXED_UNITS:
            given, fixed = parse_unit(unit), parse_unit(_FIXED_UNITS[field])
            if given.base != fixed.base:
                raise _two_units(unit, fixed.symbol)
            ratio = given.size / fixed.size
            number = EXACT.divide(EXACT.multiply(number, ratio.numerator), ratio.denominator)
        elif unit and parse_unit(fields.setdefault("unit", unit)) != parse_unit(unit):
            raise _two_units(unit, fields["unit"])
        fields[field] = number

    def _meter(self, fields: Fields) -> Meter | None:
        plant = self.context.plant_of(fields)
        return plant.meters.get(fields.get("meter", "")) if plant else None

    def _reading(self, fields: Fields, layout: Layout, row: Row, times: Times, notes: Notes) -> Fields:
        """Leave out the meter's own unit, so that the reading is the same one as when the meter sends it."""
        meter = self._meter(fields)
        if meter is None:
            return times.fields | fields
        if "unit" in fields and parse_unit(fields["unit"]).symbol == meter.unit:
            del fields["unit"]
        if layout.open_ended and times.time is None and times.start is not None:
            length = timedelta(minutes=meter.interval_minutes) if meter.interval_minutes else self.step
            length = DAY if times.grain == "day" and length is None else length
            self.lacks_step |= length is None and meter.kind != "register"
            has_length = meter.kind != "register" and length is not None
            times = Times(times.start + length, times.start) if has_length and length else Times(times.start)
        elif row.part and times.grain == "day" and times.time and times.start is None and meter.kind != "register":
            times = Times(times.time + DAY, times.time)
        if times.in_days:
            fields = self._within(fields, times, self.times.settled(times, fields["meter"], metered=True), notes, row)
        elif times.start and meter.kind != "register" and times.closed != times:
            self.former, fields = times.fields | fields, times.closed.fields | fields
        else:
            fields = times.fields | fields
        if meter.kind == "register":
            for each in (fields, self.former or {}):
                each.pop("start", None)
        return fields


def _counted(times: Times) -> Fields:
    """Stock is counted at the end of the day or the month that a row names."""
    if times.time is None or times.grain == "time":
        return Times(times.time).fields
    return {"time": times.time + (DAY if times.start is None and times.grain == "day" else timedelta()) - _SECOND}


def _reshape(fields: Fields, kind: str) -> None:
    """One set of columns serves all types."""

    def rename(old: str, new: str) -> None:
        if old in fields and new not in fields:
            fields[new] = fields.pop(old)

    if kind == "reading":
        rename("quantity", "value")
    elif "quantity" in _FIELDS[kind]:
        rename("value", "quantity")
    if kind == "emission":
        rename("item", "gas")
        if "gas" in fields:
            fields["gas"] = narrow(fields["gas"])
    if kind == "material" and "legs" not in fields and {"mode", "distance_km"} <= fields.keys():
        fields["legs"] = [{"mode": fields.pop("mode"), "distance_km": fields.pop("distance_km")}]
    if kind == "shipment" and "mass_kg" not in fields and "quantity" in fields and "unit" in fields:
        unit = parse_unit(fields["unit"])
        if unit.base == "kg" and abs(fields["quantity"]) < 10**15:
            fields["mass_kg"] = unit.to_base(fields["quantity"])


def _two_units(one: str, other: str) -> Refusal:
    return Refusal(
        Text(
            f"is given in {shown(one)} and in {shown(other)}. Keep the unit that is meant.",
            f"同时使用了单位 {shown(one)} 和 {shown(other)}。请只保留正确的单位。",
        )
    )
