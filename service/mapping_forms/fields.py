"""The fields that a column can be picked for, in the words of the page."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from carbonline.models.plant.mappings import TableKind
from carbonline.models.text import Text

_NO_HINT = Text.same("")


class Field(NamedTuple):
    title: Text
    hint: Text = _NO_HINT
    is_main: bool = False  # the others are folded away until one of them is picked
    may_be_fixed: bool = False  # one value for every row


def _main(en: str, zh: str, hint: Text = _NO_HINT, *, fixed: bool = True) -> Field:
    return Field(Text(en, zh), hint, is_main=True, may_be_fixed=fixed)


def _more(en: str, zh: str) -> Field:
    return Field(Text(en, zh))


_UNIT = _main("Unit", "单位", Text("Not needed if the header states it.", "表头已注明单位的，可不选。"))
_SUPPLIER, _RECYCLED = _more("Supplier", "供应商"), _more("Recycled share", "再生比例")
_DAYS = {"valid_from": _more("First day", "生效日期"), "valid_until": _more("Last day", "截止日期")}
_STAGE, _NOTE = _more("Stage", "生命周期阶段"), _more("Note", "备注")

OFFERED: dict[TableKind, dict[str, Field]] = {
    "events": {
        "type": _main("What the rows are", "数据类别"),
        "time": _main("Date or month", "日期或月份", fixed=False),
        "product": _main("Product", "产品", Text("That was made, or that used it.", "产出的产品，或耗用所属的产品。")),
        "process": _main("Line", "工序", Text("For use that products share.", "多个产品共用的耗用，记到工序上。")),
        "item": _main("Energy or material", "能源或物料", Text("Output needs none.", "产量数据不必选。")),
        "quantity": _main("Quantity", "数量", fixed=False),
        "unit": _UNIT,
        "date": _more("Day, beside a time of day", "日期（时刻另占一列时）"),
        "start": _more("First day", "开始日期"),
        "end": _more("Last day", "结束日期"),
        "supplier": _SUPPLIER,
        "batch": _more("Batch", "批次"),
        "recycled_share": _RECYCLED,
        "mode": _more("Transport mode", "运输方式"),
        "distance_km": _more("Distance", "运输距离"),
        "mass_kg": _more("Mass carried", "运输重量"),
        "direction": _more("Direction", "运输方向"),
        "hours": _more("Hours", "工时"),
        "stage": _STAGE,
        "meter": _more("Meter", "计量表"),
        "value": _more("Reading", "读数"),
        "note": _NOTE,
    },
    "bills": {
        "product": _main("Product or family", "父项（产品或系列）"),
        "item": _main("Component", "子项（物料）", fixed=False),
        "quantity": _main("Quantity for one piece", "单件用量", fixed=False),
        "unit": _UNIT,
        "loss": _main("Loss rate", "损耗率", Text("If the sheet has one.", "没有可不选。"), fixed=False),
        "product_name": _more("Parent's name", "父项名称"),
        "item_name": _more("Component's name", "子项名称"),
        "level": _more("Level", "层级"),
        "per": _more("Denominator", "用量分母"),
        "base_quantity": _more("Base quantity", "基本数量"),
        "role": _more("Standard or substitute", "子项类型（替代件）"),
        **_DAYS,
        "type": _more("Material, energy or waste", "类别（物料、能源等）"),
        "supplier": _SUPPLIER,
        "recycled_share": _RECYCLED,
        "stage": _STAGE,
    },
    "factors": {
        "item": _main("Item", "项目（物料或能源）", fixed=False),
        "value": _main("Factor", "因子值", fixed=False),
        "unit": _main("Unit", "单位", Text("Such as kgCO2e/kg.", "例如 kgCO2e/kg。表头已注明的可不选。")),
        "source": _main("Source", "来源", Text("Who published or measured it.", "发布或测算该因子的机构及文件。")),
        "tir": _more("Time rating, TiR", "时间代表性 TiR"),
        "ter": _more("Technology rating, TeR", "技术代表性 TeR"),
        "ger": _more("Geography rating, GeR", "地理代表性 GeR"),
        **_DAYS,
        "boundary": _more("Boundary", "边界"),
        "supplier": _SUPPLIER,
        "group": _more("Group", "分组"),
        "data": _more("Primary or secondary", "初级或次级数据"),
        "recycled_value": _more("Factor of recycled material", "再生料因子"),
        "uncertainty": _more("Uncertainty", "不确定度"),
        "year": _more("Year", "年份"),
        "region": _more("Region", "地区"),
        "note": _NOTE,
    },
}

TYPES = {
    "production": Text("Output", "产量"),
    "energy": Text("Energy", "能耗"),
    "material": Text("Materials used", "物料耗用"),
    "shipment": Text("Transport", "运输"),
    "waste": Text("Waste", "废弃物"),
    "byproduct": Text("By-products", "副产品"),
    "stock": Text("Stock counts", "库存盘点"),
}
UNITS = ("piece", "kg", "g", "t", "kWh", "MWh", "GJ", "m3", "L", "m2", "m")

_NO_OWNER = Text("Choose the product or the line that used it.", "请选择耗用所属的产品或工序。")
_NEEDED = {
    "production": ("product", "quantity"),
    **dict.fromkeys(("energy", "material", "waste", "byproduct", "stock"), ("item", "quantity")),
}


def lacking(table: TableKind, given: Mapping[str, object], kind: str | None) -> Iterator[Text]:
    """`given` has the fields that have a column or a fixed value, and `kind` is the type of every row."""
    have = set(given) | {name.removesuffix("_name") for name in given}
    needed: tuple[str, ...] = ("item", "value", "source")
    if table == "bills":
        needed = ("item", "quantity") if "level" in have else ("product", "item", "quantity")
    elif table == "events":
        have |= {"time"} if have & {"date", "start", "end"} else set()
        have |= {"quantity"} if "value" in have else set()
        needed = ("time",) if "meter" in have else ("type", "time", *_NEEDED.get(kind or "", ()))
        if kind in ("energy", "material", "waste") and not have & {"product", "process"}:
            yield _NO_OWNER
    for title in (OFFERED[table][name].title for name in needed if name not in have):
        yield Text(f"{title.en}: is needed. Choose it below.", f"“{title.zh}”尚未选择，请在下方选择。")
