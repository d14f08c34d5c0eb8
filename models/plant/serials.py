"""A product's `serial_pattern`."""

from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator
from pydantic_core import SchemaError, SchemaValidator, core_schema

from carbonline.models.fields import Name
from carbonline.models.text import Text, shown


@lru_cache(maxsize=4096)
def _matcher(pattern: str) -> SchemaValidator:
    """Rust's engine never backtracks, so no pattern can hold up a packing line as one could with `re`."""
    return SchemaValidator(core_schema.str_schema(pattern=pattern, regex_engine="rust-regex"))


def fits(pattern: str, serial: str) -> bool:
    """The whole serial must match."""
    return _matcher(f"^(?:{pattern})$").isinstance_python(serial)


def _readable(pattern: str) -> str:
    try:
        # Alone too, as `A)|(B` would otherwise break out of its anchors.
        _matcher(pattern)
        fits(pattern, "")
    except SchemaError:
        raise ValueError(
            Text(
                f"{shown(pattern)} cannot be used as a pattern. Write a regular expression such as M6[0-9]{{10}},"
                " without look-around, back-references or very large counts.",
                f"{shown(pattern)} 不能用作序列号规则。请填写正则表达式，例如 M6[0-9]{{10}}；"
                "不支持环视、反向引用和过大的重复次数。",
            )
        ) from None
    return pattern


SerialPattern = Annotated[Name, AfterValidator(_readable)]
