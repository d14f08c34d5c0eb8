"""Read products from a table, as the plant file would state them."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from carbonline.models.text import Refusal, Text, shown
from carbonline.models.units import parse_unit
from carbonline.streams.files import limits
from carbonline.streams.files.grid import Cell, Grid, Row, as_text, fold, narrow
from carbonline.streams.files.headers import Layout, is_unit
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import not_a_number
from carbonline.streams.files.opening import open_tables
from carbonline.streams.files.tables import Kind, Style, Table
from carbonline.streams.files.words import spellings

MOST_ROWS = 20_000

_HEADERS = {
    "product": "产品编码 产品编号 型号 产品型号 规格型号 编码 编号 产品 id model code",
    "name": "名称 产品名称 英文名称 product_name",
    "name_zh": "中文名称 中文名",
    "family": "产品系列 系列 产品族",
    "rule": "规则",
    "also_rules": "",
    "gtin": "条码 商品条码 ean",
    "mass_kg": "质量 重量 净重 单件质量 mass weight",
    "rated_power_w": "额定功率 功率 标称功率 rated_power power",
    "luminous_flux_lm": "光通量 额定光通量 luminous_flux flux",
    "rated_life_h": "额定寿命 寿命 rated_life life",
    "use_electricity": "使用阶段电力",
    "standby_power_w": "待机功率 standby_power",
    "standby_hours": "待机时间",
    "glass_mass_kg": "玻璃件质量 玻璃件重量 glass_mass",
    "route": "工艺路线",
    "price": "价格 单价",
    "production_start": "投产日期",
    "include_stages": "",
    "valid_months": "有效月数",
    "drift_limit_up": "",
    "drift_limit_down": "",
}
KEYS = tuple(_HEADERS)
_KNOWN = spellings(_HEADERS)
_UNITS = {
    **dict.fromkeys(("mass_kg", "glass_mass_kg"), "kg"),
    **dict.fromkeys(("rated_power_w", "standby_power_w"), "W"),
    **dict.fromkeys(("rated_life_h", "standby_hours"), "h"),
}
_LIMITS = ("drift_limit_up", "drift_limit_down")
_NUMBERS = frozenset({*_UNITS, *_LIMITS, "luminous_flux_lm", "price", "valid_months"})
_LISTS = ("also_rules", "include_stages")


class ProductTable(NamedTuple):
    products: dict[str, dict[str, Any]]
    places: dict[str, str]  # each product's row
    notes: list[Text]


def read_products(
    path: Path,
    *,
    name: str | None = None,
    style: Style | None = None,
    locate: Callable[[Row, Grid], Layout] | None = None,
) -> ProductTable:
    """`locate` takes the place of finding the columns by their headers."""
    notes, found, mistakes, name = Notes(), ProductTable({}, {}, []), [], name or path.name
    kind = Kind(locate or _locate, _NUMBERS, frozenset({"production_start"}), anchors=_NUMBERS)
    with ExitStack() as stack:
        try:
            tables = open_tables(path, kind, style or Style(), stack, notes)
            if sum(table.count for table in tables) > MOST_ROWS:
                raise limits.exceeded(Text("the number of products", "产品数量"), f"{MOST_ROWS:,}")
        except Refusal as refusal:
            raise refusal.at(name) from None
        for table in tables:
            for layout, row in table.body():
                place = f"{table.place(name)} row {row.number}"
                try:
                    _add(found, _keys(table, layout, row), place)
                except Refusal as refusal:
                    mistakes += [reason.at(place) for reason in refusal.reasons]
    if mistakes:
        raise Refusal(*mistakes)
    told = [note.at(table.place(name)) for table in tables for note in table.notes]
    return found._replace(notes=[*(note.at(name) for note in notes), *told])


def _locate(row: Row, _: Grid) -> Layout:
    layout = Layout(row)
    layout.recognise(_KNOWN, _NUMBERS, ())
    if "product" not in layout.columns or len(layout.columns) < 2:
        layout.missing.append(
            Text(
                "has no column for product. A table of products needs it, and columns named like a product's keys.",
                "缺少 product 列。产品表需要 product（产品编码）列，其余各列按产品的字段命名。",
            )
        )
        return layout
    read_units(layout)
    layout.check_spelling(_HEADERS)
    return layout


def guessed_columns(header: Row) -> dict[str, int]:
    layout = Layout(header)
    layout.guess(_KNOWN, _NUMBERS, ())
    return {key: column for key, column in layout.columns.items() if key not in layout.rivals}


def read_units(layout: Layout) -> None:
    for key in _UNITS.keys() & layout.columns.keys():
        layout.read_unit(layout.columns[key])
    flux = layout.columns.get("luminous_flux_lm")
    if flux is not None and re.search(r"klm|千流明|lm/", fold(header := layout.name(flux))):
        cause = Text(
            f"{shown(header)} is not in lm. Give the flux in lm.",
            f"{shown(header)} 的单位不是 lm。请按 lm 填写光通量。",
        )
        layout.mistakes.append(cause)


def _add(found: ProductTable, keys: dict[str, Any], place: str) -> None:
    if (name := keys.pop("product", None)) is None:
        raise Refusal(Text("product: is required. Add it.", "product：为必填项，请补充。"))
    if (first := found.places.setdefault(name, place)) != place:
        raise Refusal(
            Text(f"{shown(name)} is also in {first}. Keep one.", f"{shown(name)} 也出现在 {first}，请只保留一行。")
        )
    found.products[name] = keys


def _keys(table: Table, layout: Layout, row: Row) -> dict[str, Any]:
    if row.problem:
        raise Refusal(row.problem)
    keys, mistakes = {}, []
    for key, column in layout.columns.items():
        if (cell := row.cell(column)) != "":
            try:
                keys[key] = _value(table, key, cell, layout.units.get(column))
            except Refusal as refusal:
                mistakes.append(refusal.text.at(key))
    if mistakes:
        raise Refusal(*mistakes)
    return keys


def _value(table: Table, key: str, cell: Cell, unit: str | None) -> object:
    if key in _NUMBERS:
        return _number(table, key, cell, unit)
    if key == "production_start":
        return table.when(cell).moment.date()
    text = as_text(cell)
    if key in _LISTS:
        return narrow(text).translate(dict.fromkeys(map(ord, ",;，；、"), " ")).split()
    return " ".join(text.split()) if key.startswith("name") else narrow(text)


def _number(table: Table, key: str, cell: Cell, unit: str | None) -> float:
    # A merged cell gives each of its models the same figure.
    number, written = table.number(str(cell) if isinstance(cell, str) else cell)
    if key in _LIMITS and written == "%":
        return float(number / 100)
    if key in _UNITS and (unit := written or unit) and is_unit(unit):
        given, wanted = parse_unit(unit), parse_unit(_UNITS[key])
        if given.base != wanted.base:
            raise Refusal(
                Text(
                    f"{unit} does not convert to {wanted.symbol}. Correct it.",
                    f"{unit} 无法换算为 {wanted.symbol}，请更正。",
                )
            )
        scale = given.size / wanted.size
        return float(number * scale.numerator / scale.denominator)
    if written and (key, written) != ("luminous_flux_lm", "lm"):
        raise not_a_number(cell, table.mark)
    return float(number)
