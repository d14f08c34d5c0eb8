"""What a field of a model takes, in words: its kind of value, its bounds and its default."""

import json
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from carbonline.models.exact import LARGEST
from carbonline.models.plant.report import Wording
from carbonline.models.text import Text

VALUE, DEFAULT = Text("Value", "取值"), Text("Default", "默认值")
_NUMBER = Text("number", "数值")
_PLAIN: dict[Any, Text] = {
    str: Text("text", "文本"),
    int: Text("whole number", "整数"),
    float: _NUMBER,
    Decimal: _NUMBER,
    bool: Text("`true`, `false`", "`true`、`false`"),
    date: Text("date", "日期"),
    datetime: Text("time", "时间"),
    Wording: Text("text, or `{ en, zh }`", "文本或 `{ en, zh }`"),
    Any: Text("any value", "任意值"),
}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def value_of(field: FieldInfo) -> Text:
    return _kind(field.annotation, field.metadata)


def default_of(field: FieldInfo) -> Text:
    if field.is_required():
        return Text("required", "必填")
    default = None if field.default_factory else field.default
    if default in (None, (), {}, ""):
        return Text.same("")
    return Text.same(f"`{default if isinstance(default, Decimal) else json.dumps(to_jsonable_python(default))}`")


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field holds, however it wraps them."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if annotation not in _PLAIN:
            yield annotation
    elif get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from models_in(argument)


def container_of(annotation: Any) -> Any:
    """`dict`, `tuple` or None, under `Annotated` and `| None`."""
    origin = get_origin(annotation)
    return container_of(get_args(annotation)[0]) if origin in (Annotated, Union, UnionType) else origin


def _kind(annotation: Any, marks: Sequence[Any]) -> Text:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kind(arguments[0], [*marks, *arguments[1:]])
    if origin in (Union, UnionType):
        kinds = dict.fromkeys(_kind(one, marks) for one in arguments if one is not NoneType)
        return Text.join(kinds, " or ", " 或 ")
    if origin is Literal:
        return Text.join((Text.same(f"`{choice}`") for choice in arguments), ", ", "、")
    if origin in (tuple, list):
        entry = _kind(arguments[0], ())
        return Text(f"list: {entry.en}", f"列表：{entry.zh}")
    if origin is dict or annotation not in _PLAIN:
        return Text("table", "表")
    if _PLAIN[annotation] is _NUMBER or annotation is int:
        return Text.join([_PLAIN[annotation], *map(Text.same, _bounds(marks))], " ", " ")
    return _PLAIN[annotation]


def _bounds(marks: Sequence[Any]) -> list[str]:
    """Without the bound that every number has."""
    constraints = [one for mark in marks for one in (mark.metadata if isinstance(mark, FieldInfo) else [mark])]
    found = {sign: getattr(one, name) for name, sign in _BOUNDS.items() for one in constraints if hasattr(one, name)}
    if ">" in found:
        found.pop("≥", None)
    stated = [f"{sign} {bound:g}" for sign, bound in found.items() if abs(bound) < LARGEST]
    return [", ".join(stated)] if stated else []
