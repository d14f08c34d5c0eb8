"""Turn pydantic's errors into sentences with a place, a cause and a remedy."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from carbonline.models.text import Text, did_you_mean, shown

Place = tuple[str | int, ...]

_NUMBER = Text("must be a number", "必须是数字")
_WHOLE = Text("must be a whole number", "必须是整数")
_DAY = Text("must be a date such as 2025-08-09", "必须是日期，例如 2025-08-09")
_MOMENT = Text("must be a time such as 2025-08-09 14:30", "必须是时间，例如 2025-08-09 14:30")
_TABLE = Text("must be a set of named fields", "必须是由字段组成的对象")
_YES_NO = Text("must be true or false", "必须是 true 或 false")
_CAUSES = {
    "greater_than": Text("must be above {gt}", "必须大于 {gt}"),
    "greater_than_equal": Text("must be {ge} or more", "不能小于 {ge}"),
    "less_than": Text("must be below {lt}", "必须小于 {lt}"),
    "less_than_equal": Text("must be {le} or less", "不能大于 {le}"),
    "finite_number": Text("must be a finite number", "必须是有限的数字"),
    "literal_error": Text("must be {expected}", "必须是 {expected}"),
    "string_type": Text("must be text", "必须是文本"),
    "string_too_short": Text("must not be empty", "不能为空"),
    "string_too_long": Text("must have at most {max_length} characters", "不能超过 {max_length} 个字符"),
    "too_long": Text("must have at most {max_length} entries", "不能超过 {max_length} 项"),
    "too_short": Text("must have at least {min_length} entries", "至少需要 {min_length} 项"),
    "string_pattern_mismatch": Text("has a character that is not allowed here", "含有此处不允许的字符"),
    "list_type": Text("must be a list", "必须是列表"),
    "tuple_type": Text("must be a list", "必须是列表"),
    **dict.fromkeys(("decimal_parsing", "decimal_type", "float_parsing", "float_type"), _NUMBER),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), _WHOLE),
    **dict.fromkeys(("date_type", "date_parsing", "date_from_datetime_parsing"), _DAY),
    "date_from_datetime_inexact": _DAY,
    **dict.fromkeys(("datetime_type", "datetime_parsing", "datetime_from_date_parsing"), _MOMENT),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _TABLE),
    **dict.fromkeys(("bool_type", "bool_parsing"), _YES_NO),
}


def dotted(place: Place) -> str:
    """`products.M1.scenario[2].unit`, counting list entries from one."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step[:80]}" for step in place).lstrip(".")


def enclosing(place: str) -> list[str]:
    """`products`, `products.M1` and `products.M1.unit` for the last of them."""
    return [*(place[: mark.start()] for mark in re.finditer(r"[.\[]", place)), place]


def explain(error: ValidationError, model: type[BaseModel], under: Place = ()) -> list[Text]:
    """Every mistake in `error`, which came from validating a `model` found at `under`."""
    return [cause_of(detail, model).at(dotted((*under, *detail["loc"]))) for detail in error.errors(include_url=False)]


def explain_settings(error: ValidationError, model: type[BaseModel], prefix: str) -> list[Text]:
    """Every mistake in settings that were read from the environment, each under its variable's name."""
    return [cause_of(detail, model).at(f"{prefix}{detail['loc'][0]}".upper()) for detail in error.errors()]


def cause_of(detail: ErrorDetails, model: type[BaseModel]) -> Text:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "missing":
        return Text("is required. Add it.", "为必填项，请补充。")
    if kind == "extra_forbidden":
        hint = did_you_mean(str(detail["loc"][-1]), _keys_at(model, detail["loc"][:-1]))
        return Text.join([Text("is not a known key. Correct or remove it.", "不是已知的字段，请更正或删除。"), hint])
    if kind == "value_error":
        said = context["error"].args[0]
        return said if isinstance(said, Text) else Text.same(str(said))
    given = shown(detail["input"])
    if cause := _CAUSES.get(kind):
        choices = str(context.get("expected")).replace("', ", "'、").replace(" or ", " 或 ")
        chinese = cause.zh.format(**context | {"expected": choices})
        return Text(f"{cause.en.format(**context)}, not {given}.", f"{chinese}，实际为 {given}。")
    return Text(f"{detail['msg']}: {given}.", f"取值 {given} 无效，请更正。")


def _keys_at(model: type[BaseModel], place: Sequence[str | int]) -> list[str]:
    models = [model]
    for step in place:
        fields = [field for m in models for name, field in m.model_fields.items() if (field.alias or name) == step]
        if fields:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return [field.alias or name for m in models for name, field in m.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
