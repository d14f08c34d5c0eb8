"""The columns of a bill of materials, and the values in one of its rows."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Annotated, Any

from pydantic import Field, ValidationError

from carbonline.models.days import DAY
from carbonline.models.fields import Key, NonNegative, Positive, Share, Stage, Strict, UnitSymbol
from carbonline.models.mistakes import explain
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.recipes.bills import BillLine, LineType
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.units import parse_unit
from carbonline.streams.files.grid import Cell, Grid, Row, as_text, fold, narrow, plain
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.merges import Repeated
from carbonline.streams.files.numbers import not_a_number
from carbonline.streams.files.picks import Words, take_picks
from carbonline.streams.files.tables import Kind, Table
from carbonline.streams.files.words import keyword, spellings

_HEADERS = {
    "product": "父项编码 父项物料编码 父件编码 母件编码 父项 父项物料 父件 母件 上级物料 产品编码 成品编码 产品 成品"
    " 产品型号 型号 parent parent_item parent_code assembly model",
    "product_name": "父项名称 父项物料名称 父件名称 母件名称 产品名称 成品名称 parent_name",
    "component": "子项编码 子项物料编码 子件编码 子项 子项物料 子件 组件 组件号 component_number component_code child"
    " child_item",
    "material": "物料编码 物料代码 物料编号 存货编码 物料 item_code part_number",
    "item": "项目",
    "role": "子项类型",
    "item_name": "子项名称 子项物料名称 子件名称 物料名称 存货名称 物料描述 component_name description",
    "level": "层级 bom层级 级别 层次 级次 阶次 展开层级 bom_level explosion_level lvl",
    "unit_quantity": "单位用量 单耗 单件用量 单台用量 quantity_per qty_per",
    "quantity": "用量 用量分子 基本用量 标准用量 组件数量 数量 定额 component_quantity qty",
    "per": "用量分母 基础数量 母件底数 底数",
    "base_quantity": "基本数量 父项数量",
    "unit": "子项单位 子件单位 子件计量单位 单位 计量单位 组件单位 component_unit uom units",
    "loss": "损耗率 变动损耗率 子件损耗率 损耗 废品率 scrap component_scrap scrap_rate loss_rate",
    "valid_from": "生效日期 生效时间 起始日期 有效起始日 effective_date effective_from",
    "valid_until": "失效日期 失效时间 截止日期 valid_to",
    "type": "类型",
    "stage": "阶段 生命周期阶段",
    "supplier": "供应商 供应商名称 vendor",
    "recycled_share": "再生比例 再生料比例",
    "always": "始终按清单 始终按清单计算",
}
_AMOUNTS = frozenset({"quantity", "unit_quantity"})
_SHARES = frozenset({"loss", "recycled_share"})
_KNOWN = spellings(_HEADERS)
_KNOWN |= {f"{word}%": meaning for word, meaning in _KNOWN.items() if meaning[0] in _SHARES}
# What a header can mean that would take the place of a picked column.
_RIVALS = {"component": "item", "material": "item", "unit_quantity": "quantity"}
_DATES = frozenset({"valid_from", "valid_until"})
# ERPs write the last day that they can hold for a line without an end.
_NEVER = re.compile(r"(?<!\d)9999(?:\D|1231|$)|^2958465$")


class _Fields(Strict):
    item: Key
    quantity: NonNegative
    unit: UnitSymbol
    per: Positive = 1
    loss: Annotated[float, Field(ge=0, le=100)] = 0
    valid_from: date | None = None
    valid_until: date | None = None
    type: LineType = "material"
    stage: Stage | None = None
    supplier: Key | None = None
    recycled_share: Share = 0
    always: bool = False


def bill_kind(mapping: ColumnMapping) -> Kind:
    return Kind(partial(_locate, mapping), _AMOUNTS | _SHARES | {"per", "base_quantity"}, _DATES, anchors=_AMOUNTS)


def _locate(mapping: ColumnMapping, row: Row, _: Grid) -> Layout:
    layout = Layout(row)
    take_picks(layout, mapping)
    taken = {meaning for meaning, field in _RIVALS.items() if field in layout.columns}
    layout.recognise({word: one for word, one in _KNOWN.items() if one[0] not in taken}, _SHARES, layout.ignored)
    columns = layout.columns
    # Beside a column of components, ERPs mean the parent by "material", and the position by "item".
    if "component" in columns:
        columns["item"] = columns.pop("component")
        if "material" in columns:
            columns.setdefault("product", columns.pop("material"))
    elif "material" in columns:
        columns["item"] = columns.pop("material")
    if "unit_quantity" in columns:
        columns["quantity"] = columns.pop("unit_quantity")
        columns.pop("per", None)
        columns.pop("base_quantity", None)
    if "quantity" in columns:
        layout.read_unit(columns["quantity"])
    needs = {"product": ("product", "product_name", "level"), "item": ("item", "item_name"), "quantity": ("quantity",)}
    given = columns.keys() | (mapping.defaults.keys() & {"product"})
    if absent := ", ".join(name for name, any_of in needs.items() if given.isdisjoint(any_of)):
        layout.missing.append(
            Text(
                f"has no column for {absent}. A bill needs product (or level), item, quantity and unit.",
                f"缺少 {absent} 列。物料清单需要 product（父项）或 level（层级）、item（子项）、"
                "quantity（用量）和 unit（单位）。",
            )
        )
    else:
        layout.check_spelling(BillLine._fields, layout.ignored)
    return layout


def text_of(layout: Layout, row: Row, field: str) -> str:
    return narrow(as_text(row.cell(layout.columns.get(field))))


def line_of(table: Table, layout: Layout, row: Row, item: str, per: Cell, words: Words) -> BillLine:
    """Without its parent. `per` is how many of the parent the quantity is for."""
    stated = words.applied({field: row.cell(column) for field, column in layout.columns.items()})
    cells = {field: cell for field, cell in stated.items() if field in _Fields.model_fields}
    fields: dict[str, Any] = {"item": item} if item else {}
    unread = {}
    for field, cell in (cells | {"per": per}).items():
        if cell != "" and field != "item":
            try:
                fields[field] = _READERS.get(field, _word)(table, layout, field, cell)
            except Refusal as refusal:
                unread[field] = refusal.text.at(field)
    if "quantity" in fields:
        fields["quantity"], written = fields["quantity"]
        fields |= _unit([written, fields.get("unit"), layout.units.get(layout.columns["quantity"])])
    try:
        read = _Fields.model_validate(fields)
    except ValidationError as error:
        causes = zip(error.errors(), explain(error, _Fields), strict=True)
        others = [cause for detail, cause in causes if not set(detail["loc"]) & unread.keys()]
        raise Refusal(*unread.values(), *others) from None
    if read.valid_from and read.valid_until and read.valid_until < read.valid_from:
        unread["valid_until"] = Text(
            "valid_until lies before valid_from. Correct one.", "失效日期早于生效日期，请更正。"
        )
    if read.recycled_share and read.type != "material":
        unread["type"] = Text("recycled_share: applies to materials only. Remove it.", "再生比例仅适用于物料，请删除。")
    if unread:
        raise Refusal(*unread.values())
    line = BillLine(product="", **read.model_dump(exclude={"per"}, exclude_none=True))
    return line._replace(quantity=read.quantity / read.per)


def _unit(stated: list[str | None]) -> dict[str, str]:
    units = [unit for unit in stated if unit]
    if len(units) > 1 and len({parse_unit(unit) for unit in units}) > 1:
        both = " / ".join(units)
        raise Refusal(Text(f"unit: is given as {both}. Keep one.", f"单位：同时写有 {both}，请只保留一个。"))
    return {"unit": units[0]} if units else {}


def _number(table: Table, cell: Cell) -> tuple[Decimal, str]:
    # A rate or a base quantity may well be merged over the rows that it holds for.
    return table.number(str(cell) if isinstance(cell, Repeated) else cell)


def _quantity(table: Table, _: Layout, __: str, cell: Cell) -> tuple[float, str]:
    above, slash, below = plain(cell).partition("/") if isinstance(cell, str) else ("", "", "")
    if slash and above.strip().isdecimal() and below.strip().isdecimal() and len(above + below) < 30 and int(below):
        return int(above) / int(below), ""
    number, unit = table.number(cell)
    return float(number), unit


def _per(table: Table, _: Layout, __: str, cell: Cell) -> float:
    number, rest = _number(table, cell)
    if rest:
        raise not_a_number(cell, table.mark)
    return float(number)


def _share(table: Table, layout: Layout, field: str, cell: Cell) -> float:
    number, rest = _number(table, cell)
    if rest not in ("", "%"):
        raise not_a_number(cell, table.mark)
    in_percent = field in layout.columns and "%" in plain(layout.name(layout.columns[field]))
    if in_percent and not rest and not table.grid.shows_percent and 0 < number < 1:
        raise Refusal(
            Text(
                f"{number} may be {number}% or {number:%}, as this format hides how a cell is shown. Save it as xlsx.",
                f"此文件格式无法区分 {number} 是 {number}% 还是 {number:%}。请另存为 xlsx。",
            )
        )
    if rest or in_percent:
        return float(number / 100)
    if number > 1 or (number == 1 and field == "loss"):
        raise Refusal(
            Text(
                f"{number} would be {number:%}. Write {number}%, or put % in the column's header.",
                f"{number} 表示 {number:%}。请写成 {number}%，或在表头中注明 %。",
            )
        )
    return float(number)


def _day(table: Table, _: Layout, field: str, cell: Cell) -> date | None:
    if field == "valid_until" and _NEVER.search(as_text(cell)):
        return None
    when = table.when(cell)
    return (when.end - DAY if field == "valid_until" and when.grain == "month" else when.moment).date()


def _word(_: Table, __: Layout, field: str, cell: Cell) -> str:
    text = as_text(cell)
    if field == "always":
        if (said := keyword("substantial", text) or {"x": "true", "√": "true"}.get(fold(text))) is None:
            raise Refusal(Text(f"{shown(text)} is neither yes nor no.", f"{shown(text)} 应为“是”或“否”。"))
        return said
    return (keyword(field, text) if field in ("type", "stage") else None) or narrow(text)


_READERS: dict[str, Callable[[Table, Layout, str, Cell], object]] = {
    "quantity": _quantity,
    "per": _per,
    **dict.fromkeys(_SHARES, _share),
    **dict.fromkeys(_DATES, _day),
}
