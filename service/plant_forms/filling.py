"""A part of the plant as the fields of a form, and back. A field that was not touched keeps its value exactly."""

import re
import tomllib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any
from unicodedata import normalize

import tomli_w
from pydantic_core import to_jsonable_python

from carbonline.models.mistakes import Place, dotted
from carbonline.models.text import Refusal, Text, shown
from carbonline.service.plant_forms.shapes import Shape

Fields = dict[str, list[str]]  # by name, such as `v.scenario.0.unit`

ROOT = "v"
MOST_ROWS = 500
_NUMBER = re.compile(r"[+-]?(\d{1,18}(\.\d{0,18})?|\.\d{1,18})([eE][+-]?\d{1,2})?")
_SHARES = ("share", "drift_limit_up", "drift_limit_down", "yearly_degradation", "uncertainty")


def fields_of(shape: Shape, value: Any, name: str = ROOT) -> Fields:
    if shape.kind == "group":
        given = value if isinstance(value, dict) else {}
        parts = [fields_of(one, given.get(key), f"{name}.{key}") for key, one in shape.fields.items()]
    elif shape.kind in ("rows", "pairs"):
        parts = [fields_of(shape.row, row, f"{name}.{number}") for number, row in enumerate(_rows(shape, value))]
    else:
        return {} if shape.kind == "table" else {name: _texts(shape, value)}
    return {key: texts for part in parts for key, texts in part.items()}


def row_count(fields: Fields, name: str) -> int:
    numbers = (key.removeprefix(f"{name}.").partition(".")[0] for key in fields if key.startswith(f"{name}."))
    return min(max((int(n) + 1 for n in numbers if n.isdecimal() and len(n) < 6), default=0), MOST_ROWS)


def value_of(shape: Shape, fields: Fields, old: Any, place: Place) -> Any:
    """What the form says in place of `old`; None if it says nothing."""
    reading = _Reading(fields)
    value = reading.value(shape, old, ROOT, place)
    if reading.mistakes:
        raise Refusal(*reading.mistakes)
    return value


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{as_toml(key)} = {as_toml(one)}" for key, one in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def _rows(shape: Shape, value: Any) -> list[Any]:
    if shape.kind == "pairs":
        return [{"key": key, "value": one} for key, one in value.items()] if isinstance(value, dict) else []
    return value if isinstance(value, list) else []


def _texts(shape: Shape, value: Any) -> list[str]:
    if shape.kind == "list":
        listed = (shape.default or []) if value is None else value
        return [as_text(one) for one in (listed if isinstance(listed, list) else [listed])]
    return [] if value is None else [as_toml(value) if shape.kind == "toml" else as_text(value)]


def _said(shape: Shape, texts: list[str]) -> list[str]:
    texts = ["\n".join(text.splitlines()).strip() for text in texts]
    lines = [line.strip() for text in texts for line in text.splitlines()] if shape.kind == "list" else texts
    return [line for line in lines if line]


class _Reading:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.mistakes: list[Text] = []

    def value(self, shape: Shape, old: Any, name: str, place: Place) -> Any:
        if shape.kind == "table":
            return old
        if shape.kind == "group":
            return self._group(shape, old, name, place)
        if shape.kind in ("rows", "pairs"):
            rows = list(self._rows(shape, old, name, place))
            return (self._pairs(rows, place) if shape.kind == "pairs" else rows) or (None if old else old)
        said, before = _said(shape, self.fields.get(name, [])), _said(shape, _texts(shape, old))
        # Ticks come in the order of the page.
        if sorted(said) == sorted(before):
            return old
        try:
            if shape.kind == "list":
                return [_parsed(shape.entry, text) for text in said] or ([] if shape.default else None)
            return _parsed(shape, said[0]) if said else None
        except Refusal as refusal:
            self.mistakes.append(refusal.text.at(dotted(place)))
            return None

    def _group(self, shape: Shape, old: Any, name: str, place: Place) -> Any:
        given = old if isinstance(old, dict) else {}
        read = {k: self.value(one, given.get(k), f"{name}.{k}", (*place, k)) for k, one in shape.fields.items()}
        return {key: value for key, value in (given | read).items() if value is not None} or (None if old else old)

    def _rows(self, shape: Shape, old: Any, name: str, place: Place) -> Iterator[Any]:
        earlier, kept = _rows(shape, old), 0
        for number in range(row_count(self.fields, name)):
            if not self.fields.get(f"{name}.{number}.-"):
                before = earlier[number] if number < len(earlier) else None
                if row := self.value(shape.row, before, f"{name}.{number}", (*place, kept)):
                    kept += 1
                    yield row
        yield from earlier[MOST_ROWS:]

    def _pairs(self, rows: list[dict[str, Any]], place: Place) -> dict[str, Any]:
        pairs = {row["key"]: row["value"] for row in rows if row.keys() == {"key", "value"}}
        if len(pairs) < len(rows) and not self.mistakes:
            cause = Text(
                "needs a name and a value in each row, and each name once.", "每行都须填写名称和取值，名称不能重复。"
            )
            self.mistakes.append(cause.at(dotted(place)))
        return pairs


def _parsed(shape: Shape, text: str) -> Any:
    if shape.kind == "number":
        return _number(text, is_share=shape.key in _SHARES)
    if shape.kind == "yes_no":
        return text == "true"
    if shape.kind == "choice":
        return next((option for option in shape.options if as_text(option) == text), text)
    if shape.kind == "day":
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            cause = Text(f"must be a date such as 2025-08-09, not {shown(text)}.", f"须为日期，实际为 {shown(text)}。")
            raise Refusal(cause) from None
    if shape.kind == "toml":
        try:
            return to_jsonable_python(tomllib.loads(f"v = {text}")["v"], inf_nan_mode="strings")
        except (ValueError, RecursionError):
            cause = Text('is not a value such as "text", 1.5 or true.', '须写成 "文本"、1.5 或 true 这样的取值。')
            raise Refusal(cause) from None
    return text


def _number(text: str, *, is_share: bool) -> float:
    """A comma is refused: 1,200 is 1.2 to some and 1200 to others."""
    plain = normalize("NFKC", text).replace("。", ".")
    digits = plain.removesuffix("%").strip() if is_share else plain
    if not _NUMBER.fullmatch(digits):
        raise Refusal(
            Text(
                f"must be a number without a comma or a unit, not {shown(text)}.",
                f"须为数字，不带逗号和单位，实际为 {shown(text)}。",
            )
        )
    number = Decimal(digits) / (100 if digits != plain else 1)
    return int(number) if number == int(number) else float(number)
