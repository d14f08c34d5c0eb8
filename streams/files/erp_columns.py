"""Columns of ERP exports: what SAP, Kingdee and Yonyou call our fields, and what only shares a name with one."""

import re

from carbonline.models.text import Text, shown
from carbonline.streams.files.context import Context
from carbonline.streams.files.grid import fold
from carbonline.streams.files.header_units import base_of, split_unit
from carbonline.streams.files.headers import Layout, Sum
from carbonline.streams.files.movements import movement_of
from carbonline.streams.files.questions import ANY, MOST_ANSWERS, Answer, Question
from carbonline.streams.files.samples import NUMERIC, Sample
from carbonline.streams.files.senses import fuel_in, sense_of
from carbonline.streams.files.value_columns import choose_value, says_what_it_is, which_value
from carbonline.streams.files.words import keyword

# The likeliest first.
_STOCK = (
    "实盘(?:数量?)?|盘点(?:数量?)?|实存数量?|counted(?:quantity|qty)?|physicalcount",
    "(?:期末|月末)(?:库存|结存)?(?:数量?|量)?|(?:closing|ending)(?:stock|inventory|balance|quantity|qty)",
    "(?:库存|结存|现存)(?:数量?|量)?|stock|(?:quantity|qty)?onhand|unrestricted",
)
_ANY_QUANTITY = r"menge|基本单位数量|主数量|以.+单位.*的数量|(?:quantity|qty)in\w+"
_QUANTITY = {
    "material": (
        "实[发领耗]数量?|实际(?:用量|消耗量?|领用量?|数量)|实际|actual(?:quantity|qty)?",
        "(?:本期|本月)?(?:领料|领用|出库|发料|发出|耗用|消耗|投料)(?:数量?|量)?|(?:issued?|consumed)(?:quantity|qty)?|(?:quantity|qty)issued",
        f"{_ANY_QUANTITY}|out(?:quantity|qty)",
    ),
    "production": (
        "(?:合格|良品|正品)品?(?:入库)?(?:数量?|产量)|good(?:quantity|qty)|yield",
        "实收数量?|(?:入库|完工|产出|生产)(?:数量?|量)|实际(?:产量|数量)?|output|actual(?:quantity|qty)?",
        f"{_ANY_QUANTITY}|(?:当?日|本[日期月])产量|delivered(?:quantity|qty)",
    ),
    "stock": _STOCK,
}
_NAMES = {
    "item": "物料(?:代码|编号|号)|存货编码|材料(?:编码|代码)?|material(?:number|no|code)|item(?:code|no|number)|matnr"
    "|存货名称|物料描述|原料(?:名称)?|品名|名称|能源(?:类型|品种|介质)|materialdescription|itemname",
    "product": "型号|规格型号|产品代码|产成品(?:编码|名称)?|成品(?:编码|名称)?|model|sku|product(?:code|name|id)",
}
_UNIT = re.compile(
    r"(?:基本|库存|主|常用|录入)?(?:计量)?单位(?:名称)?|(?:base)?(?:unitofmeasure\w*|uom|unit)|unitofentry|bun|eun|b?me|meins|einheit"
    r"|(?:发料|领料|领用|出库|入库|数量|条目|输入)单位|(?:stock|inventory|issue|qty|quantity)(?:uom|unit)|um"
)
_DOCUMENT = (
    re.compile(
        r"单据(?:编号|号码?|编码)|(?:领料|退料|出库|入库|出入库|发货|送货|盘点|过磅|磅)?单(?:编?号)|物料凭证号?|materialdoc(?:ument)?|matdoc|mblnr|materialbeleg"
    ),
    re.compile(
        r"凭证(?:编?号|字号)|(?:doc(?:ument)?|slip|voucher|ticket|transaction|issue|receipt)(?:no|nr|num|number|id)|document|slip|voucher|beleg(?:nummer)?"
    ),
)
_RETURNED = re.compile(
    r"(?:本期|本月)?(?:退[料库回货]|红[字冲]|冲销)(?:数量?|量)?|(?:quantity|qty)?return(?:s|ed)?(?:quantity|qty)?"
)
_NO_QUANTITY = Text(
    "has no column of quantities, and money is not one. Export the quantities too.",
    "没有数量列，金额不能作为数量。请同时导出数量。",
)
_FUEL_COLUMN = re.compile("类[型别]|种类|品种|介质|能源|type|fuel|service|commodity|utility")
_CODE = re.compile(r"(?:plant|order|type|batch|center|account|location|document|no|类型|凭证|[号码]|工厂)$")
_CURRENCY = re.compile(r"currency|curr|crcy|币[种别]|货币")


def _bare(layout: Layout, column: int) -> list[str]:
    return [fold(split_unit(name)[0]) for name in layout.names(column)]


def _matching(layout: Layout, pattern: str | re.Pattern[str], ignored: set[int]) -> list[int]:
    return [
        c for c in layout.unused if c not in ignored and any(re.fullmatch(pattern, name) for name in _bare(layout, c))
    ]


def drop_namesakes(layout: Layout, sample: Sample, context: Context) -> None:
    """An export's own `类型`, `方向`, `Plant` or `Amount` is not the field of that name."""
    mapping = context.mapping
    default = keyword("type", mapping.defaults.get("type", ""))
    for field, column in list(layout.columns.items()):
        texts = sample.texts(column)
        if field in mapping.columns or field in mapping.values or not texts:
            continue
        if field == "type":
            is_other = bool(default) and not any(keyword("type", text) for text in texts)
        elif field == "item":
            is_other = _lists_figures(layout, sample, context, column)
        elif field == "plant":
            is_other = bool(default) and all(text not in context.plants and re.search(r"\d", text) for text in texts)
        elif field in ("quantity", "value") and field not in layout.rivals:
            is_other = _is_money(layout, column) and any(sample.content(c) in NUMERIC for c in layout.unused)
        else:
            is_other = field in ("direction", "kind") and default not in (None, "shipment", "change")
        if is_other:
            del layout.columns[field]
    for field in layout.rivals.keys() & {"quantity", "value"}:
        # "Qty, Amount" is a quantity and its price.
        rivals = [c for c in layout.rivals[field] if not _is_money(layout, c) and _bare(layout, c) != ["amount"]]
        if len(rivals) == 1:
            layout.columns[field] = rivals[0]
            del layout.rivals[field]


def _lists_figures(layout: Layout, sample: Sample, context: Context, column: int) -> bool:
    """In a report, `项目` says which figure a row holds, such as output or sales, and another column of what."""
    texts = sample.texts(column)
    if fold(layout.name(column)) != "项目" or _knows(context, "item", texts) or not any(map(movement_of, texts[:20])):
        return False
    return "product" in layout.columns or any(
        _knows(context, field, sample.texts(other)) for other in layout.unused for field in ("item", "product")
    )


def _is_money(layout: Layout, column: int) -> bool:
    if sense_of(layout.name(column)).measure == "money":
        return True
    return fold(layout.name(column)) == "amount" and bool(_matching(layout, _CURRENCY, set()))


def is_priced(layout: Layout, column: int) -> bool:
    """`Amount` with a currency beside it, and no unit."""
    return "unit" not in layout.columns and _is_money(layout, column)


def counts_stock(layout: Layout) -> bool:
    return layout.amount is None and any(_matching(layout, pattern, set()) for pattern in _STOCK[:2])


def complete(layout: Layout, sample: Sample, context: Context, kind: str | None, ignored: set[int]) -> None:
    """Find the fields that a row of this type cannot do without, under the names that exports give them."""
    if layout.amount is None or "quantity" in layout.rivals or "value" in layout.rivals:
        _find_quantity(layout, sample, kind, ignored)
    elif not context.value_column and not context.mapping.columns.keys() & {"quantity", "value"}:
        _doubt_an_amount(layout, layout.amount, kind, ignored)
    subject = (
        None if kind in (None, "reading", "shipment", "emission") else "product" if kind == "production" else "item"
    )
    if subject and subject not in layout.columns:
        if subject in context.mapping.defaults:
            _check_default(layout, sample, context, subject, ignored)
        else:
            _find_subject(layout, sample, context, subject, ignored)
    if layout.amount is None:
        if subject and sample.rows and "type" not in layout.columns and "quantity" not in context.mapping.defaults:
            _ask_for_the_quantity(layout, sample)
        return
    units = [c for c in _matching(layout, _UNIT, ignored) if any(map(base_of, sample.texts(c)))]
    units = units or [c for c in [layout.amount + 1] if c not in layout.used | ignored and holds_units(sample, c)]
    if units and "unit" not in layout.columns and not sense_of(layout.name(layout.amount)).unit:
        layout.columns["unit"] = layout.added_unit = _unit_of(layout, layout.amount, units)
    for pattern in reversed(_DOCUMENT):
        layout.document = next(iter(_matching(layout, pattern, ignored)), layout.document)
    _find_returns(layout, context, kind, ignored)


def holds_units(sample: Sample, column: int) -> bool:
    """Whatever its header. A lone capital is more often a code, such as a size or a shift."""
    texts = sample.texts(column)
    return bool(texts) and all(base_of(text) and not re.fullmatch("[A-SU-Z]", text) for text in texts)


def _doubt_an_amount(layout: Layout, amount: int, kind: str | None, ignored: set[int]) -> None:
    """Beside a column that is plainly a quantity, `Amount` is as likely to be money."""
    others = [column for pattern in _QUANTITY.get(kind or "", ()) for column in _matching(layout, pattern, ignored)]
    if others and fold(layout.name(amount)) == "amount":
        layout.ask(which_value([layout.name(column) for column in (*others, amount)]))


def _ask_for_the_quantity(layout: Layout, sample: Sample) -> None:
    numeric = [column for column in layout.unused if sample.content(column) == "number"]
    numeric += [layout.columns["mass_kg"]] if "mass_kg" in layout.columns else []
    if names := [layout.name(column) for column in numeric if not _is_money(layout, column)]:
        layout.ask(which_value([name for name in names if not _CODE.search(fold(name))] or names))
    elif numeric:
        layout.mistakes.append(_NO_QUANTITY)


def _find_subject(layout: Layout, sample: Sample, context: Context, field: str, ignored: set[int]) -> None:
    """The item or the product. An ERP calls a product a material too."""
    columns = _matching(layout, _NAMES[field], ignored)
    if field == "product":
        columns += _matching(layout, _NAMES["item"], ignored)
        columns += [layout.columns["item"]] if "item" in layout.columns else []
    elif not columns:
        columns = [c for c in layout.unused if c not in ignored and _knows(context, field, sample.texts(c))]
    if columns:
        # Of a code and a name, the one that the plant uses.
        column = next((c for c in columns if _knows(context, field, sample.texts(c))), columns[0])
        layout.columns = {name: c for name, c in layout.columns.items() if c != column} | {field: column}


def _check_default(layout: Layout, sample: Sample, context: Context, field: str, ignored: set[int]) -> None:
    """The mapping names one item or product for all rows, so no column may name others."""
    default = context.spell(context.plant, field, context.mapping.defaults[field])
    for column in set(layout.unused) - ignored - layout.chosen:
        name, texts = layout.name(column), sample.texts(column)
        others = {context.known(context.plant, field, text) for text in texts} - {None, default}
        fuels = {fuel_in(text) for text in texts} if field == "item" and _FUEL_COLUMN.search(fold(name)) else set()
        if others or len(fuels) > 1:
            listed = ", ".join(map(shown, texts[:MOST_ANSWERS]))
            asked = Text(
                f"column {shown(name)} has {listed}, and the mapping books every row on {default}. Which rows are its?",
                f"列 {shown(name)} 的取值有 {listed}，而列映射会把所有行都记到 {default}。哪些行属于它？",
            )
            answers = [Answer.where(name, text) for text in texts[:MOST_ANSWERS]]
            layout.ask(Question(asked, [*answers, Answer.of("ignore", name, Text("all of them", "全部"))]))


def _knows(context: Context, field: str, texts: list[str]) -> bool:
    return any(context.known(context.plant, field, text) for text in texts)


def _unit_of(layout: Layout, amount: int, units: list[int]) -> int:
    base = re.compile("基本|主|base|bun|meins")
    of_entry = re.search("entry|une|录入", fold(layout.name(amount)))
    if base.search(fold(layout.name(amount))) or of_entry:
        units = [c for c in units if bool(base.search(fold(layout.name(c)))) != bool(of_entry)] or units
    return min(units, key=lambda column: (abs(column - amount), column < amount))


def _find_quantity(layout: Layout, sample: Sample, kind: str | None, ignored: set[int]) -> None:
    rivals = [*layout.rivals.get("quantity", ()), *layout.rivals.get("value", ())]
    # Under a header of several rows, each of 收入, 发出 and 结存 has its 数量.
    if rivals and all(len(layout.names(column)) == 1 for column in rivals) and kind != "energy":
        return
    held: dict[str, int] = {
        field: layout.columns.pop(field) for field in ("quantity", "value") if field in layout.columns
    }
    across = [column for column in layout.unused if layout.role(column) == "across"]
    numeric = [c for c in across or layout.unused if c not in ignored and sample.content(c) in (*NUMERIC, "")]
    numeric = [column for column in numeric if not _is_money(layout, column)] or across[:1]
    found = numeric if len(across) == 1 else []
    for pattern in (*_QUANTITY.get(kind or "", ()), *(["数量|用量|产量|quantity|qty"] if across else [])):
        found = found or [column for column in _matching(layout, pattern, ignored) if column in numeric]
    if not found and kind == "energy" and (column := choose_value(layout, numeric, None, [])) is not None:
        found = [column] if across or says_what_it_is(sense_of(layout.name(column))) else []
    found = found or (numeric if across else [])
    if len(found) > 1:
        layout.ask(which_value([layout.name(column) for column in found]))
    if found:
        layout.columns["quantity"] = found[0]
        layout.rivals = {field: columns for field, columns in layout.rivals.items() if field not in held}
    else:
        layout.columns |= held


def _find_returns(layout: Layout, context: Context, kind: str | None, ignored: set[int]) -> None:
    """Returns in a column of their own are taken off, once someone has said so."""
    if kind in ("stock", "energy") or (amount := layout.amount) is None:
        return
    named = [layout.find(name) for name, values in context.rules.negate.items() if ANY in values]
    if less := tuple(column for column in named if column is not None and _is_a_quantity(layout, column)):
        layout.sums[amount] = Sum(less=less)
    layout.returns = [column for column in _matching(layout, _RETURNED, ignored) if column not in less]


def _is_a_quantity(layout: Layout, column: int) -> bool:
    return any(_RETURNED.fullmatch(name) or re.search("数量|qty|quantity", name) for name in _bare(layout, column))


def returns_question(name: str, quantity: str) -> Question:
    asked = Text(
        f"column {shown(name)} has returns. Are they still to be taken off {shown(quantity)}?",
        f"列 {shown(name)} 含有退回数量。是否需要从 {shown(quantity)} 中扣除？",
    )
    answers = [
        Answer.of("negate", f"{name}={ANY}", Text("take them off", "扣除")),
        Answer.of("ignore", name, Text("they are taken off already", "已经扣除")),
    ]
    return Question(asked, answers, saved=f'negate = {{ "{name}" = ["{ANY}"] }}')


def is_stock(layout: Layout, column: int) -> bool:
    return any(re.fullmatch(pattern, name) for pattern in _STOCK for name in _bare(layout, column))
