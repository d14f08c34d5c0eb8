"""The Excel sheets that a plant fills in and imports."""

from carbonline.labeling.sheets import Sheet, xlsx_bytes
from carbonline.models.recipes.bills import LINE_TYPES
from carbonline.models.rules import Rule
from carbonline.models.text import Lang, Text
from carbonline.service.starter.forms import ITEMS, PRODUCT, Form, forms_of
from carbonline.streams.files.words import EVENT_HEADERS, FACTOR_HEADERS, KEYWORDS

_FLOW = ("item", "quantity", "unit", "start", "end", "product", "process", "stage")
_COLUMNS = {
    "production": ("product", "quantity", "unit", "start", "end", "process", "hours", "batch"),
    "material": (*_FLOW, "recycled_share", "supplier", "mode", "distance_km", "mass_kg"),
    "energy": (*_FLOW, "supplier"),
    "waste": (*_FLOW, "supplier"),
    "byproduct": _FLOW,
    "emission": ("gas", *_FLOW[1:]),
    "shipment": ("direction", "product", "quantity", "unit", "start", "end", "mass_kg", "mode", "distance_km"),
}
_HINTS = {
    "production": Text("Finished good output only.", "只填合格成品产量。"),
    "material": Text(
        "As consumed. mode and distance_km add its transport, with mass_kg if the unit is not a mass.",
        "按实际消耗填写。运输方式和距离用于计入进厂运输；单位不是质量时，另填运输重量。",
    ),
    "energy": Text(
        "For a shared line, give the process and no product. Leave out what a meter already reports.",
        "共用产线只填工序、不填产品。已由计量表上报的用量不要再填。",
    ),
    "waste": Text("The item's factor is that of its treatment.", "项目的因子应为其处置方式的因子。"),
    "byproduct": Text("The item's factor is that of what it displaces.", "项目的因子应为其所替代产品的因子。"),
    "emission": Text(
        "Process and fugitive gases that no fuel's factor covers.", "燃料因子未涵盖的过程排放和逸散排放。"
    ),
    "shipment": Text("mass_kg is the whole load, with packaging.", "运输重量为含包装的总重量。"),
}
_TOTALS = Text(
    "Give totals for the period, not amounts per piece. Both days count. Rows without dates and amounts are skipped.",
    "请填写统计期内的总量，而非单位产品用量。起止日期均含当天。未填日期和数量的行不会导入。",
)
_CORRECTIONS = Text(
    "Give each row an id of your own. To correct an imported row, give it a new id and put the old one in replaces.",
    "建议为每行填写唯一的事件编号。更正已导入的行时，请改用新编号，并在“替换事件”中填写原编号。",
)
_FACTOR_COLUMNS = ("item", "value", "unit", "source", "valid_from", "boundary", "recycled_value", "group")
_RATINGS = ("tir", "ter", "ger")
_BILL_COLUMNS = {
    "product": "父项",
    "item": "子项",
    "quantity": "用量",
    "unit": "单位",
    "loss (%)": "损耗率",
    "valid_from": "生效日期",
    "type": "类型",
    "supplier": "供应商",
    "recycled_share (%)": "再生比例",
}
_BILL_HINTS = (
    Text(
        "What one piece takes, or one kg of a bulk product. The parent is a product, a part or a family.",
        "请填写单件用量，散装产品按每千克填写。父项可以是产品、自制件或产品系列。",
    ),
    Text(
        "Use is then calculated from the output, until the item is booked. Leave type empty for a material.",
        "物料入账之前，用量按产量计算。类型留空即为物料。",
    ),
    Text(
        "For a change, add a row with its first day. A row without one corrects all past results.",
        "如有变更，请另起一行并填写生效日期。不填生效日期的行将更正以往的全部结果。",
    ),
)
_PRODUCT_COLUMNS = {
    "product": "产品编码",
    "name": "名称",
    "name_zh": "中文名称",
    "family": "产品系列",
    "rule": "规则",
    "mass_kg": "单件质量",
}
_SPECS = {
    "rated_power_w": "额定功率",
    "luminous_flux_lm": "光通量",
    "rated_life_h": "额定寿命",
    "glass_mass_kg": "玻璃件质量",
}
_PRODUCT_HINT = Text(
    "A row for each model that plant.toml does not list. What is left empty comes from its family there.",
    "plant.toml 中未列出的型号，每个一行。留空的字段取自该文件中的产品系列。",
)


def data_workbook(rule: Rule, lang: Lang) -> bytes:
    return xlsx_bytes(_sheet(rule, form, lang) for form in forms_of(rule.id))


def _word(field: str, name: str, lang: Lang) -> str:
    return KEYWORDS[field][name].split()[0] if lang == "zh" else name


def _sheet(rule: Rule, form: Form, lang: Lang) -> Sheet:
    fields, name = _COLUMNS[form.type], f"{_word('type', form.type, 'zh')} {form.type}"
    header = [f"{EVENT_HEADERS[field].split()[0]} {field}" + " (%)" * (field == "recycled_share") for field in fields]
    pieces = "piece" if rule.specs else "kg"
    prompts = [
        {"item": ITEMS[item].name_zh if lang == "zh" else item, "unit": ITEMS[item].unit}
        if item in ITEMS
        else {"gas": item, "unit": "kg"}
        for item in form.items
    ] or [{"unit": pieces, "direction": _word("direction", "outbound", lang)}]
    choices = {
        "stage": [_word("stage", stage, lang) for stage in rule.stages],
        "direction": [_word("direction", direction, lang) for direction in KEYWORDS["direction"]],
    }
    tables = Text(f", after table {form.tables}", f"，参照表 {form.tables}") if form.tables else Text.same("")
    title = [f"{name}: {rule.name(lang)}, {rule.number(lang)}{tables(lang)}"]
    title += [hint(lang) for hint in (_TOTALS, _HINTS[form.type], _CORRECTIONS)]
    return Sheet(
        name,
        [*header, f"{form.note} note", "事件编号 id", "替换事件 replaces"],
        [[(prompt | {"product": PRODUCT}).get(field) for field in fields] for prompt in prompts],
        title=title,
        choices={fields.index(field): words for field, words in choices.items() if field in fields},
        formats={fields.index(field): "yyyy-mm-dd" for field in ("start", "end")},
    )


def factor_workbook(rule: Rule) -> bytes:
    """With no factors in it: each is the plant's own choice."""
    fields = (*_FACTOR_COLUMNS, *_RATINGS, "supplier", "note")
    choices = {"boundary": list(KEYWORDS["boundary"]), "group": list(rule.groups)}
    title = [
        "排放因子 Emission factors",
        "每个项目一行，单位如 kgCO2e/kWh、kgCO2e/kg、kgCO2e/t.km。代表性评分 1 为最好，5 为最差。",
        "A row for each item, in a unit such as kgCO2e/kWh, kgCO2e/kg or kgCO2e/t.km. Ratings run from 1 (best) to 5.",
    ]
    sheet = Sheet(
        "因子 factors",
        [f"{FACTOR_HEADERS[field].split()[0]} {field}" for field in fields],
        title=title,
        choices={fields.index(field): words for field, words in choices.items() if words},
        formats={fields.index("valid_from"): "yyyy-mm-dd"},
    )
    return xlsx_bytes([sheet])


def bill_workbook(rule: Rule, lang: Lang) -> bytes:
    fields = list(_BILL_COLUMNS)
    kinds = [kind for kind in LINE_TYPES if kind != "byproduct" or rule.credits_byproducts]
    sheet = Sheet(
        "物料清单 bills",
        [f"{zh} {field}" for field, zh in _BILL_COLUMNS.items()],
        title=["物料清单 Bills of materials", *(hint(lang) for hint in _BILL_HINTS)],
        choices={fields.index("type"): [_word("type", kind, lang) for kind in kinds]},
        formats={fields.index("valid_from"): "yyyy-mm-dd"},
    )
    return xlsx_bytes([sheet])


def product_workbook(rule: Rule, lang: Lang) -> bytes:
    specs = [*rule.specs, *["rated_power_w"] * rule.powered_use]
    columns = _PRODUCT_COLUMNS | {spec: _SPECS[spec] for spec in specs if spec in _SPECS}
    columns |= {"gtin": "商品条码", "production_start": "投产日期"}
    fields = list(columns)
    sheet = Sheet(
        "产品 products",
        [f"{zh} {field}" for field, zh in columns.items()],
        title=["产品表 Products", _PRODUCT_HINT(lang)],
        choices={fields.index("rule"): [rule.id]},
        # As text, or Excel drops the leading zeros of a code.
        formats={
            fields.index("product"): "@",
            fields.index("gtin"): "@",
            fields.index("production_start"): "yyyy-mm-dd",
        },
    )
    return xlsx_bytes([sheet])
