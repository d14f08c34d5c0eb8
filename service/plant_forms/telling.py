"""Places, values, differences and mistakes of the plant, in the words of its forms."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from carbonline.models.plant.differences import Difference, Keys
from carbonline.models.text import NotFound, Text
from carbonline.service.plant_forms.filling import as_text, as_toml
from carbonline.service.plant_forms.shapes import Shape, shape_at
from carbonline.service.plant_forms.words import YES_NO, choice_name, words_of

_STEP = re.compile(r"\[(\d+)\]|\.?([^.\[]+)")
_KEY = re.compile(r"(?<![\w'\"`.-])[a-z][a-z0-9_]*(?![\w'\"`-])", re.ASCII)
# What a reader of the plant file is told to do, and its like on a page.
_ON_A_PAGE = (
    (" Keep it in the file.", " Keep it."),
    ("请在文件中保留。", "请保留。"),
    (
        "is not in the plant file. Correct the name, or add it and apply the file.",
        "is not set up. Add it, or take it out here.",
    ),
    ("请更正名称，或先在工厂设置中添加。", "请先添加，或在此处去掉。"),
    ("Keep it, with retired = true.", "Keep it, and mark it as retired."),
    ("并设置 retired = true", "并将其设为已停用"),
    ("digits, in quotes.", "digits."),
    ("，并加引号", ""),
)


class Told(NamedTuple):
    place: Text
    before: list[Text]
    after: list[Text]


def place_name(keys: Keys) -> Text:
    steps = [
        Text.same(key) if _shape(keys[:depth]).kind != "group" else _label(keys[: depth + 1])
        for depth, key in enumerate(keys)
    ]
    return Text.join(steps, " › ", " › ")


def told(changes: Iterable[Difference]) -> list[Told]:
    """Of a list, only the entries that differ, unless nothing but their order does."""
    rows = []
    for keys, before, after in changes:
        old, new = (lines_of(_shape(keys), value) for value in (before, after))
        gone, come = [line for line in old if line not in new], [line for line in new if line not in old]
        if _shape(keys).kind != "rows" or not (gone or come):
            gone, come = old, new
        rows.append(Told(place_name(keys), gone, come))
    return rows


def lines_of(shape: Shape, value: Any) -> list[Text]:
    if value is None:
        return []
    if value in ([], {}):
        return [Text("(empty)", "（空）")]
    if isinstance(value, dict) and shape.is_wording:
        return [Text.same(" / ".join(filter(None, (value.get("zh"), value.get("en")))))]
    if isinstance(value, dict) and shape.kind == "group":
        parts = ((shape.fields.get(key, Shape("toml", f".{key}")), one) for key, one in value.items())
        return [_named(words_of(part).label, lines_of(part, one)) for part, one in parts]
    if isinstance(value, dict) and shape.kind in ("table", "pairs"):
        return [_named(Text.same(key), lines_of(shape.entry, one)) for key, one in value.items()]
    if isinstance(value, list) and shape.kind in ("rows", "list"):
        entries = [Text.join(lines_of(shape.entry, one), ", ", "，") for one in value]
        return entries if shape.kind == "rows" else [Text.join(entries, ", ", "、")]
    if isinstance(value, dict | list):
        return [Text.same(as_toml(value))]
    return [YES_NO[as_text(value)] if isinstance(value, bool) else choice_name(shape, as_text(value))]


def readable(reason: Text, content: Any) -> Text:
    """A mistake that is placed as `products.M1.mass_kg`, with labels for keys. `content` tells ids with a dot apart."""
    place, cause = reason.place, reason.cause
    shape = around = shape_at(())
    if re.split(r"[.\[]", place)[0] not in shape.fields:
        return reason
    steps, rest, section = [], place, shape
    while step := _STEP.match(rest):
        key, end = step[2], step.end()
        if key is None:
            steps.append(Text(f"row {step[1]}", f"第 {step[1]} 项"))
            shape, content = shape.entry, None
        elif shape.kind == "group" and key in shape.fields:
            shape = shape.fields[key]
            steps.append(words_of(shape).label)
        else:
            names = (
                [name for name in content if re.match(rf"\.{re.escape(name)}($|[.\[])", rest)]
                if isinstance(content, dict)
                else []
            )
            key = max(names, key=len, default=key)
            steps.append(Text.same(key))
            shape, end = shape.entry, len(key) + 1
        content, rest = content.get(key) if isinstance(content, dict) else None, rest[end:]
        if shape.kind == "group":
            around, section = shape, shape if len(steps) <= 2 else section
    labels = {key: words_of(one).label for key, one in (section.fields | around.fields).items()}
    # In an English sentence, only a key with an underscore cannot be an ordinary word.
    en = _KEY.sub(lambda key: f"“{labels[key[0]].en}”" if "_" in key[0] and key[0] in labels else key[0], cause.en)
    zh = _KEY.sub(lambda key: f"“{labels[key[0]].zh}”" if key[0] in labels else key[0], cause.zh)
    for in_file, on_page in _ON_A_PAGE:
        en, zh = en.replace(in_file, on_page), zh.replace(in_file, on_page)
    return _named(Text.join(steps, " › ", " › "), [Text(en, re.sub(r" ?(“[^”]*”) ?", r"\1", zh))])


def _named(name: Text, lines: list[Text]) -> Text:
    return Text.join([name, Text.join(lines, "; ", "；")], ": ", "：")


def _shape(keys: Keys) -> Shape:
    try:
        return shape_at(keys)
    except NotFound:
        return Shape("toml", f".{keys[-1]}")


def _label(keys: Keys) -> Text:
    return words_of(_shape(keys)).label
