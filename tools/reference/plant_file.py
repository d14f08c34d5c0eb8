"""The reference of the plant file: a table of keys for each section."""

from collections.abc import Iterator

from pydantic import BaseModel

from carbonline.models.plant import Plant
from carbonline.models.plant.descriptions import KEYS
from carbonline.models.plant.written import TABLES
from carbonline.models.text import Lang, Text
from carbonline.service.plant_forms.words import LISTED, stated
from tools.reference.markdown import MEANING, document, table
from tools.reference.values import DEFAULT, VALUE, container_of, default_of, models_in, value_of

_HEADERS = (Text("Key", "键"), Text("On the settings pages", "设置页面中的名称"), VALUE, DEFAULT, MEANING)
_INTRODUCTION = Text(
    "Every key of a plant file. `ID` stands for a name that you choose. A share is written as a fraction, so 5% is "
    "`0.05`, and a date as `2025-08-09`.",
    "本页列出工厂文件的全部键。`ID` 表示自定的名称。比例写成小数，例如 5% 写作 `0.05`；日期写作 `2025-08-09`。",
)
# What the entries of these sections are named after.
_NAMED_BY = {
    "items": "ITEM",
    "renewables": "ITEM",
    "standards": "RULE",
    "report.items": "ITEM",
    "report.products": "PRODUCT",
    "label.certificates": "PRODUCT",
}
_ONLY_IN_FILES = {f"Site.{key}" for key in TABLES}


def page(lang: Lang) -> str:
    return document(Text("Plant file reference", "工厂文件参考"), [_INTRODUCTION, *_section(Plant, "", lang)], lang)


def _section(model: type[BaseModel], path: str, lang: Lang) -> Iterator[Text | str]:
    """A model's own keys, and then the sections within it."""
    rows, inner = [], list[Text | str]()
    for attribute, field in model.model_fields.items():
        key = field.alias or attribute
        label, meaning = _words(model, attribute)
        place, container = f"{path}.{key}" if path else key, container_of(field.annotation)
        if held := list(models_in(field.annotation)):
            place += f".{_NAMED_BY.get(place, 'ID')}" if container is dict else ""
            heading = f"[[{place}]]" if container is tuple else f"[{place}]"
            inner += [f"{'###' if path else '##'} `{heading}`", Text.join([label, meaning], ". ", "。")]
            inner += [block for one in held for block in _section(one, place, lang)]
            continue
        listed = LISTED.get(f"{model.__name__}.{key}") if f"{model.__name__}.{key}" not in KEYS else None
        value = ", ".join(f"`{name}`" for name in listed) if listed and not container else value_of(field)
        rows.append((f"`{key}`", label, value, default_of(field), meaning))
    if rows:
        yield table(_HEADERS, rows, lang)
    yield from inner


def _words(model: type[BaseModel], attribute: str) -> tuple[Text, Text]:
    """A key's label and meaning, under its own model's name or that of a model that it is inherited from."""
    key = model.model_fields[attribute].alias or attribute
    names = [f"{owner.__name__}.{key}" for owner in model.__mro__ if attribute in getattr(owner, "model_fields", ())]
    meaning = next(filter(None, map(KEYS.get, names)), None)
    form = None if names[-1] in _ONLY_IN_FILES else stated(names[-1])
    if form:
        return form.label, meaning or form.help
    if meaning:
        return Text.same(""), meaning
    raise LookupError(f"{names[0]} has no description. Add it to service/plant_forms/words.toml.")
