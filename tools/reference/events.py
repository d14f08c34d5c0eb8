"""The reference of events: the fields of each type, and the units."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from pydantic import BaseModel

from carbonline.models.event_descriptions import TYPES, field_description
from carbonline.models.events import EVENT_TYPES, Flow
from carbonline.models.text import Lang, Text
from carbonline.models.units import SYMBOLS, parse_unit
from tools.reference.markdown import MEANING, document, table
from tools.reference.values import VALUE, value_of

_HEADERS = (Text("Field", "字段"), VALUE, Text("Required", "必填"), MEANING)
_INTRODUCTION = Text(
    "An event is a JSON object or a row of a table. Names lose invisible characters such as zero-width spaces; "
    "`id`, `source`, `replaces` and `note` stay as sent. `carbonline schema` prints the JSON Schema.",
    "事件可以是 JSON 对象，也可以是表格中的一行。名称中的零宽空格等不可见字符会被去除，"
    "`id`、`source`、`replaces` 和 `note` 则保持原样。`carbonline schema` 可输出 JSON Schema。",
)
_UNITS = Text(
    "Units convert within their row only, so a pack such as `box` needs a factor per pack. Letter case and width do "
    "not matter, and Chinese and ERP names such as 吨, 度, 片, 套, `ST`, `EA` and `TO` are understood. Spellings with "
    "two meanings are rejected: `ton`, `mt`, `gallon`, and exactly `Mg`, `mJ`, `mW` and `mWh`.",
    "单位只能在同一行内换算，因此 `box` 等包装单位须有按该包装计的因子。大小写和全半角不限，"
    "也可使用 吨、度、片、套、`ST`、`EA`、`TO` 等中文和 ERP 写法。"
    "有歧义的写法会被拒绝：`ton`、`mt`、`gallon`，以及 `Mg`、`mJ`、`mW` 和 `mWh`。",
)


def page(lang: Lang) -> str:
    return document(Text("Event reference", "事件参考"), [_INTRODUCTION, *_types(lang), *_units(lang)], lang)


def _types(lang: Lang) -> Iterator[Text | str]:
    common = [name for name in Flow.model_fields if all(name in one.model_fields for one in EVENT_TYPES.values())]
    yield Text("## Every event", "## 所有事件")
    yield Text("`type` is one of the names below.", "`type` 取下文各节的名称之一。")
    yield _fields(Flow, [name for name in common if name != "type"], lang)
    for model, names in groupby(EVENT_TYPES, key=EVENT_TYPES.__getitem__):
        types = list(names)
        yield "## " + ", ".join(f"`{name}`" for name in types)
        yield from (Text.join([Text.same(f"`{name}`"), TYPES[name]], ": ", "：") for name in types)
        required = [name for name, field in model.model_fields.items() if field.is_required()]
        own = [name for name in required if name not in ("type", "time")]
        own += [name for name in model.model_fields if name not in (*required, *common)]
        yield _fields(model, own, lang)


def _fields(model: type[BaseModel], names: Iterable[str], lang: Lang) -> str:
    rows = []
    for name in names:
        field, meaning = model.model_fields[name], field_description(model.__name__, name)
        if meaning is None:
            raise LookupError(f"{model.__name__}.{name} has no description. Add it to models/event_descriptions.py.")
        rows.append((f"`{name}`", value_of(field), Text("yes", "是") if field.is_required() else "", meaning))
    return table(_HEADERS, rows, lang)


def _units(lang: Lang) -> Iterator[Text | str]:
    by_base = groupby(SYMBOLS, key=lambda symbol: parse_unit(symbol).base)
    rows = [(f"`{base}`", ", ".join(f"`{symbol}`" for symbol in symbols)) for base, symbols in by_base]
    yield Text("## Units", "## 单位")
    yield _UNITS
    yield table((Text("Base unit", "基本单位"), Text("Units", "单位")), rows, lang)
