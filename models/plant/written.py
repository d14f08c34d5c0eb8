"""A plant as people state it: what a family gives its models stands once, in the family."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_jsonable_python

Written = dict[str, Any]

# They name files beside one plant file, and say nothing about the plant.
TABLES = ("factors", "products")


@dataclass(frozen=True)
class Statement:
    """A plant file's content before and after inheritance. Two plants that mean the same are equal."""

    given: Mapping[str, Any] = field(default_factory=dict, compare=False)
    inherited: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def written(self, content: Written) -> Written:
        """`content` is the validated plant's, whose spelling is kept wherever inheritance changed nothing."""
        return portable(_undone(self.given, self.inherited, content))


def portable(content: Written) -> Written:
    site = {key: value for key, value in content["plant"].items() if key not in TABLES}
    written: Written = _without_nulls(content | {"plant": site})
    return {heading: table for heading, table in written.items() if table != {}}


def _undone(given: Any, inherited: Any, content: Any) -> Any:
    if given == inherited:
        return content
    if not all(isinstance(one, Mapping) for one in (given, inherited, content)):
        return to_jsonable_python(given)
    return {
        key: _undone(given.get(key), inherited.get(key), value)
        for key, value in content.items()
        if key in given or key not in inherited
    }


def _without_nulls(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _without_nulls(value) for key, value in content.items() if value is not None}
    return [_without_nulls(entry) for entry in content] if isinstance(content, list) else content
