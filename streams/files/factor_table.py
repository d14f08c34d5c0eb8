"""Read a factor table, or refuse it with all of its mistakes."""

import re
from contextlib import ExitStack
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from carbonline.models.days import DAY
from carbonline.models.factors import Factor, not_a_factor_unit, parse_factor_unit
from carbonline.models.mistakes import explain
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files import limits
from carbonline.streams.files.grid import Cell, Grid, Row, as_text, narrow, plain
from carbonline.streams.files.headers import Layout, Sum, is_unit
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import not_a_number
from carbonline.streams.files.opening import open_tables
from carbonline.streams.files.picks import Words, style_under, take_picks
from carbonline.streams.files.tables import Kind, Style, Table
from carbonline.streams.files.words import FACTOR_HEADERS, KEYWORDS, keyword, spellings

_REQUIRED = ("item", "value", "unit", "source")
_NUMBERS = frozenset({"value", "recycled_value", "tir", "ter", "ger", "uncertainty"})
_DATES = frozenset({"valid_from", "valid_until"})
_KNOWN = spellings({name: FACTOR_HEADERS.get(name, "") for name in Factor.model_fields})
_PROSE = ("source", "note", "licence", "name", "name_zh")
_FACTORS = ("value", "recycled_value")
_GAS_MASS = re.compile(
    r"(?<![a-z])(?:[km]?g|t|lbs?|(?:metric )?ton(?:ne)?s?|千克|克|吨)\s*(?:co2|ch4|n2o|sf6|二氧化碳)", re.I
)
_NOT_THE_FACTOR = re.compile(r"再生|recycled|e of (?:co2|ch4|n2o)", re.IGNORECASE)
_MOST_MISTAKES = 200


class FactorTable(NamedTuple):
    factors: list[Factor]
    notes: list[Text]  # rows and columns that were left out


def read_factors(
    path: Path, name: str | None = None, style: Style | None = None, mapping: ColumnMapping | None = None
) -> FactorTable:
    """`name` is what messages call the file."""
    name, notes, mapping = name or path.name, Notes(), mapping or ColumnMapping()
    with ExitStack() as stack:
        try:
            tables = open_tables(path, factor_kind(mapping), style_under(style, mapping), stack, notes)
            if sum(table.count for table in tables) > limits.FACTOR_ROWS:
                raise limits.exceeded(Text("the number of factors", "因子数量"), f"{limits.FACTOR_ROWS:,}")
        except Refusal as refusal:
            raise refusal.at(name) from None
        factors = _factors(tables, name, Words(mapping))
    told = [note.at(table.place(name)) for table in tables for note in table.notes]
    return FactorTable(factors, [*(note.at(name) for note in notes), *told])


def factor_kind(mapping: ColumnMapping) -> Kind:
    return Kind(partial(_locate, mapping), _NUMBERS, _DATES, anchors=frozenset({"value"}))


def _locate(mapping: ColumnMapping, row: Row, _: Grid) -> Layout:
    layout = Layout(row)
    take_picks(layout, mapping)
    gases = _gas_columns(layout, picked := layout.columns.get("value"))
    layout.recognise(_KNOWN, _NUMBERS, {*gases, *layout.ignored})
    if gases and (picked is not None or "value" not in layout.columns):
        main = layout.columns.setdefault("value", gases[0])
        layout.sums[main] = Sum(more=tuple(column for column in gases if column != main))
    for column in [*gases, *(layout.columns[name] for name in _FACTORS if name in layout.columns)]:
        unit, doubt = _unit_in(layout.name(column))
        if unit:
            layout.units[column] = unit
        elif doubt:
            layout.mistakes.append(not_a_factor_unit(doubt))
    has_unit = "/" in layout.units.get(layout.columns.get("value", -1), "")
    given = layout.columns.keys() | (mapping.defaults.keys() - {"value"}) | ({"unit"} if has_unit else set())
    if absent := ", ".join(name for name in _REQUIRED if name not in given):
        layout.missing.append(
            Text(
                f"has no column for {absent}. A factor table needs item, value, unit and source.",
                f"缺少 {absent} 列。因子表需要 item（项目）、value（因子值）、unit（单位）和 source（来源）。",
            )
        )
    else:
        layout.check_spelling(Factor.model_fields, layout.ignored)
    return layout


def _unit_in(header: str) -> tuple[str | None, str | None]:
    """The factor's unit that a header states, or its `kg CO2e` alone; else what only looks like one."""
    text = plain(header)
    found = _GAS_MASS.search(text)
    if found is None:
        brackets = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
        return None, next((part for part in brackets if "/" in part or is_unit(part)), None)
    unit = re.sub(r"(?i)(?:\s*(?:/|per)\s*(?:unit|单位))?\s*$", "", text[found.start() :].rstrip(" )]"))
    unit += ")" * (unit.count("(") - unit.count(")"))
    unit = unit if "/" in unit else re.sub(r"(?i)\s+per\s+", "/", unit, count=1)
    try:
        parse_factor_unit(unit if "/" in unit else f"{unit}/kg")
    except Refusal:
        return None, unit
    return (None, header) if re.search(r"[万千百]\s*$|10\^?-?\d+\s*$|000\s*$", text[: found.start()]) else (unit, None)


def _gas_columns(layout: Layout, picked: int | None) -> list[int]:
    """Those headed by a unit: the one in CO2e, or else one for each gas. The gases' shares of the CO2e are not read.

    A `picked` column of one gas brings the other gases with it, and any other stands alone.
    """
    free = [column for column in layout.unused if column not in layout.ignored]
    names = {column: layout.name(column) for column in (free if picked is None else [picked, *free])}
    units = {c: unit for c, name in names.items() if (unit := _unit_in(name)[0]) and not _NOT_THE_FACTOR.search(name)}
    gases = {column: parse_factor_unit(unit if "/" in unit else f"{unit}/kg").gas for column, unit in units.items()}
    totals = [column for column, gas in gases.items() if gas == "CO2e"]
    if picked is not None:
        return [column for column in gases if column not in totals] if picked in gases.keys() - totals else []
    if len(totals) > 1:
        layout.mistakes.append(layout.twice("value", *totals[:2]))
    return totals[:1] or list(gases)


def _factors(tables: list[Table], name: str, words: Words) -> list[Factor]:
    by_slot: dict[object, tuple[Factor, str]] = {}
    mistakes: list[Text] = []
    for table in tables:
        for layout, row in table.body():
            place = f"{table.place(name)} row {row.number}"
            try:
                for factor in _factors_of(table, layout, row, words):
                    first, where = by_slot.setdefault(factor.slot, (factor, place))
                    if first != factor:
                        raise Refusal(_given_twice(factor.item, where))
            except Refusal as refusal:
                mistakes += [reason.at(place) for reason in refusal.reasons]
    if len(mistakes) > _MOST_MISTAKES:
        more = len(mistakes) - _MOST_MISTAKES
        mistakes[_MOST_MISTAKES:] = [Text(f"and {more:,} more mistakes.", f"另有 {more:,} 处错误。").at(name)]
    if mistakes:
        raise Refusal(*mistakes)
    return [factor for factor, _ in by_slot.values()]


def _given_twice(item: str, where: str) -> Text:
    return Text(
        f"{item} already has another factor from the same day, in {where}. Keep one, or give each its valid_from.",
        f"{item} 在 {where} 已有生效日期相同的另一个因子。请只保留一个，或分别填写 valid_from。",
    )


def _factors_of(table: Table, layout: Layout, row: Row, words: Words) -> list[Factor]:
    if row.problem:
        raise Refusal(row.problem)
    main = layout.columns["value"]
    columns = [main, *(layout.sums[main].more if main in layout.sums else ())]
    filled = [column for column in columns if row.cell(column) != ""]
    return [_factor(table, layout, row, column, words) for column in filled or [main]]


def _unit_of(stated: str, given: str) -> str:
    """From the header's unit, and the row's. `kg CO2e` over a column and `kWh` in a row are kg CO2e/kWh."""
    unit = stated if "/" in stated else f"{stated}/{given}"
    try:
        own = parse_factor_unit(given)
    except Refusal:
        own = None
    if own is None and (not given or "/" not in stated):
        return unit
    headed = parse_factor_unit(stated if "/" in stated else f"{stated}/{re.split('/|(?i: per )', given)[-1]}")
    if headed != (own or parse_factor_unit(f"{stated.partition('/')[0]}/{given}")):
        raise Refusal(
            Text(
                f"is {shown(given)} in the row and {shown(stated)} in the header. Keep the one that is meant.",
                f"该行为 {shown(given)}，而表头为 {shown(stated)}。请只保留正确的单位。",
            )
        )
    return given if own else unit


def _factor(table: Table, layout: Layout, row: Row, value_column: int, words: Words) -> Factor:
    fields, unread = {}, {}
    cells = {field: row.cell(column) for field, column in (layout.columns | {"value": value_column}).items()}
    for field, cell in words.applied(cells).items():
        try:
            fields[field] = _value(table, field, cell)
        except Refusal as refusal:
            unread[field] = refusal.text.at(field)
    for field, column in (("value", value_column), ("recycled_value", layout.columns.get("recycled_value", -1))):
        if column in layout.units and field in fields:
            try:
                fields["unit"] = _unit_of(layout.units[column], str(fields.get("unit", "")))
            except Refusal as refusal:
                unread["unit"] = refusal.text.at("unit")
    try:
        factor = Factor.model_validate(fields)
    except ValidationError as error:
        causes = zip(error.errors(), explain(error, Factor), strict=True)
        others = [cause for detail, cause in causes if not set(detail["loc"]) & unread.keys()]
        raise Refusal(*unread.values(), *others) from None
    if unread:
        raise Refusal(*unread.values())
    return factor


def _value(table: Table, field: str, cell: Cell) -> str | float | date:
    if field in _NUMBERS:
        number, rest = table.number(cell)
        if rest == "%" and field == "uncertainty":
            return float(number / 100)
        if rest:
            raise not_a_number(cell, table.mark)
        return float(number)
    text = as_text(cell)
    if field in _DATES:
        if year := re.fullmatch(r"((?:19|20)\d\d)年?", narrow(text)):
            return date(int(year[1]), 1, 1) if field == "valid_from" else date(int(year[1]), 12, 31)
        when = table.when(cell)
        return (when.end - DAY if field == "valid_until" and when.grain == "month" else when.moment).date()
    if field in KEYWORDS:
        return keyword(field, text) or narrow(text)
    return " ".join(text.split()) if field in _PROSE else narrow(text)
