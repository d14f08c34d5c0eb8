"""The header of a table of events, of a meter's own export, or of a table with one column for each meter."""

import re
from functools import partial

from carbonline.models.plant.mappings import EVENT_COLUMNS
from carbonline.models.text import Text, shown
from carbonline.models.units import parse_unit
from carbonline.streams.files import erp_columns
from carbonline.streams.files.amounts import check_amounts
from carbonline.streams.files.context import Context
from carbonline.streams.files.grid import Grid, Row, fold
from carbonline.streams.files.headers import Layout, Sum, split_unit
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.reshaping import reshaped
from carbonline.streams.files.samples import NUMERIC, Sample
from carbonline.streams.files.senses import sense_of
from carbonline.streams.files.tables import Kind
from carbonline.streams.files.time_columns import DATES as DATES
from carbonline.streams.files.time_columns import find_times
from carbonline.streams.files.value_columns import PLUS, choose_value
from carbonline.streams.files.words import EVENT_HEADERS, keyword, spellings

NUMBERS = frozenset({"quantity", "value", "mass_kg", "distance_km", "recycled_share", "hours", "flash_power_w"})
_AMOUNTS = frozenset({"quantity", "value"})
_OF_AN_EXPORT = DATES | {"unit", "meter"}
_KNOWN = spellings(EVENT_HEADERS)
_KNOWN_IN_AN_EXPORT = {word: meaning for word, meaning in _KNOWN.items() if meaning[0] in _OF_AN_EXPORT}
_WHOLE_RATIO = re.compile("(?<![cp]t)倍率|multiplier|wandlerfaktor")
_COUNTS_AND_USE = Text(
    "has both counts and use, and names both registers and other meters. Put each kind on a sheet of its own.",
    "同时含有示数和用量，且既有累计读数表又有其他计量表。请按计量表的种类分成不同的工作表。",
)
_NO_TYPE = Text(
    "has no type column, and no column named after a meter. Add one, or say which meter or mapping it is for.",
    "没有 type（类型）列，也没有以计量表命名的列。请添加，或指定计量表或列映射。",
)
_NO_TIME = Text(
    "has no time column. Head it time, or say which it is.", "没有 time（时间）列。请将其列名改为“时间”，或指定时间列。"
)
_NO_VALUE = Text(
    "has no column that is clearly the meter's value. Say which it is.", "无法确定哪一列是读数。请指定读数列。"
)


def event_kind(context: Context) -> Kind:
    locate, meter = partial(_locate, context), context.own_meter
    if context.choices.unit:
        parse_unit(context.choices.unit)
    return Kind(
        locate,
        NUMBERS,
        DATES,
        anchors=DATES,
        amounts=_AMOUNTS,
        reshape=partial(reshaped, context, locate),
        unit=context.choices.unit,
        likely_unit=meter.unit if meter else context.mapping.defaults.get("unit"),
    )


def sheet_type(grid: Grid) -> str | None:
    """A sheet named `能源` or `Energy` holds events of that type."""
    return keyword("type", grid.sheet) if grid.sheet else None


def _locate(context: Context, row: Row, grid: Grid) -> Layout:
    layout, mapping = Layout(row), context.mapping
    sample = grid.sample_under(row) or Sample(())
    _take_named(context, layout)
    by_meter = _meter_columns(context, layout)
    layout.guess(
        _KNOWN_IN_AN_EXPORT if context.meter else _KNOWN,
        NUMBERS | DATES,
        {*layout.ignored, *_across(layout), *(c for columns in by_meter.values() for c in columns)},
    )
    if not context.meter:
        erp_columns.drop_namesakes(layout, sample, context)
    if _across(layout) and layout.amount not in _across(layout):
        _keep(layout, EVENT_COLUMNS - _AMOUNTS)
    elif context.value_column:
        _keep(layout, EVENT_COLUMNS - {"quantity"})
    kind = _type_of(context, layout, grid, sample)
    typed = "type" in layout.columns or "type" in mapping.defaults or "meter" in layout.columns or layout.implied_type
    by_column = layout.meters or (by_meter and not typed and "item" not in layout.columns)
    metered = bool(context.meter or by_column or "meter" in layout.columns)
    named = bool(context.time_column or "time" in mapping.columns)
    find_times(layout, sample, named=named, metered=metered)
    if context.meter:
        _as_export(context, layout, sample, by_meter.get(context.meter, []))
    elif by_column:
        _keep(layout, DATES | {"unit", "source", "plant"})
        for meter, columns in by_meter.items():
            if meter not in layout.meters:
                _take(context, layout, meter, columns)
    elif "meter" in layout.columns and "type" not in layout.columns:
        _as_rows_of_meters(context, layout, sample)
    elif typed or (sheet_type(grid) and (layout.columns.keys() - DATES or _across(layout))):
        erp_columns.complete(layout, sample, context, kind, layout.ignored)
    elif not _by_rows(context, layout, sample):
        layout.missing.append(_NO_TYPE)
    _check_times(layout, sample, named=named)
    if not layout.missing:
        layout.refuse_rivals()
        for name in (NUMBERS - _AMOUNTS) & layout.columns.keys():
            layout.read_unit(layout.columns[name])
        check_amounts(context, layout, kind)
        if not layout.meters:
            known = {column for column in layout.unused if _meaning(layout, column)}
            layout.check_spelling(EVENT_COLUMNS - {"date", "end"}, layout.ignored | layout.chosen | known)
    return layout


def _across(layout: Layout) -> list[int]:
    return [column for column in range(len(layout.header.cells)) if layout.role(column) == "across"]


def _meaning(layout: Layout, column: int) -> str | None:
    """The field that a header is a name of."""
    return _KNOWN.get(fold(split_unit(layout.name(column))[0]), (None,))[0]


def _take_named(context: Context, layout: Layout) -> None:
    """The columns that the mapping and the user's answers name, and those that reshaping has added."""
    mapping, rules = context.mapping, context.rules

    def find(header: str) -> int | None:
        if (column := layout.find(header)) is None:
            layout.missing.append(Text(f"has no column {shown(header)}.", f"没有 {shown(header)} 列。"))
        return column

    chosen = {
        name: header for name, header in (("time", context.time_column), ("value", context.value_column)) if header
    }
    added: list[str] = []
    if PLUS in chosen.get("value", "") and layout.find(chosen["value"]) is None:
        chosen["value"], *added = dict.fromkeys(chosen["value"].split(PLUS))
    wanted = {
        name: header for name, header in mapping.columns.items() if not (name == "quantity" and "value" in chosen)
    }
    for target, headers in ((layout.columns, wanted | chosen), (layout.meters, mapping.meters)):
        target |= {name: column for name, header in headers.items() if (column := find(header)) is not None}
    if added and "value" in layout.columns:
        layout.sums[layout.columns["value"]] = Sum(more=tuple(c for name in added if (c := find(name)) is not None))
    for column in range(len(layout.header.cells)):
        if (role := layout.role(column)) in DATES and role:
            if role == "time" and role in layout.columns:
                layout.columns["date"] = layout.columns[role]
            layout.columns[role] = column
    layout.chosen = {c for header in (*rules.keep, *rules.skip, *rules.negate) if (c := find(header)) is not None}
    layout.ignored = {column for header in mapping.ignore if (column := layout.find(header)) is not None}
    for column in (column for header in context.choices.ignore if (column := layout.find(header)) is not None):
        # A note stays part of its row, whatever it says.
        is_note = _meaning(layout, column) == "note" and "note" not in layout.columns
        if is_note and column not in layout.ignored:
            layout.columns["note"] = column
        layout.ignored.add(column)


def _type_of(context: Context, layout: Layout, grid: Grid, sample: Sample) -> str | None:
    """The type of all rows, where they have one."""
    if "type" in layout.columns:
        ours = context.mapping.values.get("type", {})
        kinds = {keyword("type", ours.get(text, text)) for text in sample.texts(layout.columns["type"])} - {None}
        return kinds.pop() if len(kinds) == 1 else None
    kind = keyword("type", context.mapping.defaults.get("type", "")) or sheet_type(grid)
    if kind is None and not context.meter and erp_columns.counts_stock(layout):
        kind = layout.implied_type = "stock"
    return kind or ("reading" if "meter" in layout.columns else None)


def _meter_columns(context: Context, layout: Layout) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for column in layout.unused:
        names = (name for whole in layout.names(column) for name in (whole, split_unit(whole)[0]))
        meter = next(filter(None, (context.known(context.plant, "meter", name) for name in names)), None)
        if meter and column not in layout.ignored:
            found.setdefault(meter, []).append(column)
    return found


def _by_rows(context: Context, layout: Layout, sample: Sample) -> bool:
    """With time across the columns, a column of the plant's meters needs no particular header."""
    for column in [*layout.unused, *layout.columns.values()] if _across(layout) else ():
        if any(context.known(context.plant, "meter", text) for text in sample.texts(column)):
            layout.columns = {name: c for name, c in layout.columns.items() if c != column} | {"meter": column}
            _as_rows_of_meters(context, layout, sample)
            return True
    return False


def _keep(layout: Layout, fields: frozenset[str]) -> None:
    layout.columns = {name: column for name, column in layout.columns.items() if name in fields}
    layout.rivals = {name: columns for name, columns in layout.rivals.items() if name in fields}


def _take(context: Context, layout: Layout, meter: str, columns: list[int]) -> None:
    names = [layout.name(column) for column in columns]
    if len(set(names)) < len(names):
        layout.mistakes.append(layout.twice(meter, *[c for c in columns if names.count(layout.name(c)) > 1][:2]))
    column = choose_value(layout, columns, context.plant.meters[meter] if context.plant else None, [])
    layout.meters[meter] = columns[0] if column is None else column


def _as_export(context: Context, layout: Layout, sample: Sample, own: list[int]) -> None:
    """The value is in the named column, else in the meter's own, else in the one that fits the meter."""
    meter = context.meter or ""
    named = [layout.meters[meter]] if meter in layout.meters else []
    named += [layout.columns[name] for name in ("value", "quantity") if name in layout.columns]
    layout.meters = {}
    _keep(layout, _OF_AN_EXPORT)
    if "unit" in layout.columns and sample.content(layout.columns["unit"]) in NUMERIC:
        del layout.columns["unit"]
    free, usual = _candidates(layout, sample)
    if named:
        layout.meters[meter] = named[0]
    elif own:
        _take(context, layout, meter, own)
    elif (column := choose_value(layout, free, context.own_meter, usual)) is not None:
        layout.meters[meter] = column
    else:
        layout.missing.append(_NO_VALUE)
    if meter in layout.meters and "unit" not in layout.columns:
        beside = layout.meters[meter] + 1
        if beside not in layout.used | layout.ignored and erp_columns.holds_units(sample, beside):
            layout.columns["unit"] = beside
    _find_ratio(layout)


def _as_rows_of_meters(context: Context, layout: Layout, sample: Sample) -> None:
    """Each row names its meter. Where they are all of one kind, the value is found as in one meter's export."""
    meters = context.plant.meters if context.plant else {}
    names = filter(
        None, (context.known(context.plant, "meter", text) for text in sample.texts(layout.columns["meter"]))
    )
    kinds = {(meters[name].kind, meters[name].ledger_unit, meters[name].multiplier == 1): name for name in names}
    layout.typical_meter = next(iter(kinds.values())) if len(kinds) == 1 else None
    _find_ratio(layout)
    if context.value_column or context.mapping.columns.keys() & _AMOUNTS or not (kinds or _across(layout)):
        return
    _keep(layout, EVENT_COLUMNS - _AMOUNTS)
    free, usual = _candidates(layout, sample)
    measures = {sense_of(layout.name(column)).measure for column in free}
    if len({kind for kind, *_ in kinds}) > 1 and "count" in measures and measures & {"use", "plain"}:
        layout.mistakes.append(_COUNTS_AND_USE)
    meter = meters[next(iter(kinds.values()))] if len({kind for kind, *_ in kinds}) == 1 else None
    if (column := choose_value(layout, free, meter, usual)) is not None:
        layout.columns["value"] = column


def _candidates(layout: Layout, sample: Sample) -> tuple[list[int], list[int]]:
    """The columns that may hold a meter's values, and those of them that are simply called so."""
    free = [column for column in _across(layout) or layout.unused if column not in layout.ignored]
    usual = [column for column in free if _meaning(layout, column) in _AMOUNTS]
    # "Amount" beside "Usage" is money.
    usual = [column for column in usual if fold(layout.name(column)) != "amount"] or usual
    if sample.rows:
        numeric = [column for column in free if sample.content(column) in NUMERIC]
        bands = [c for c in free if not sample.content(c) and sense_of(layout.name(c)).band]
        free = sorted([*numeric, *bands]) if numeric else usual or free[: len(free) == 1]
    else:
        # A title such as "Date:, 2025-08-09" also has a time and one other cell.
        free = [column for column in free if not re.match(r"\d+(?:[-/.,年:]|$)", layout.name(column))]
        free = free if usual or len(free) == 1 else []
    return free, usual


def _find_ratio(layout: Layout) -> None:
    names = {column: fold(layout.name(column)) for column in layout.unused if column not in layout.ignored}
    layout.ratio = next((column for column, name in names.items() if _WHOLE_RATIO.search(name)), None)


def _check_times(layout: Layout, sample: Sample, *, named: bool) -> None:
    if not layout.columns.keys() & {"time", "date", "end"} and not layout.open_ended:
        dated = [column for column in layout.unused if sample.content(column) in ("time", "day", "month")]
        if dated and not layout.missing:
            asked = Text(
                "has no time column. Which column says when it happened?", "没有 time（时间）列。哪一列是发生时间？"
            )
            layout.question = Question(asked, [Answer.of("time_column", layout.name(column)) for column in dated])
        else:
            layout.missing.append(_NO_TIME)
    if "time" in layout.columns and "end" in layout.columns:
        if named:
            del layout.columns["end"]
        else:
            layout.mistakes.append(layout.twice("time", layout.columns["time"], layout.columns["end"]))
