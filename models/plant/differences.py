"""What sets two versions of a plant apart, and carrying that over to a third."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from carbonline.models.plant.written import Written

Keys = tuple[str, ...]


class Difference(NamedTuple):
    """None stands for absent. A list is one value."""

    keys: Keys
    before: Any
    after: Any


def value_at(content: Any, keys: Iterable[str]) -> Any:
    for key in keys:
        content = content.get(key) if isinstance(content, dict) else None
    return content


def put(content: Written, keys: Keys, value: Any) -> None:
    """None removes the key."""
    if value is None:
        if isinstance(table := value_at(content, keys[:-1]), dict):
            table.pop(keys[-1], None)
        return
    for key in keys[:-1]:
        if not isinstance(content.get(key), dict):
            content[key] = {}
        content = content[key]
    content[keys[-1]] = deepcopy(value)


def differences(before: Written, after: Written) -> list[Difference]:
    return list(_between(before, after, ()))


def _between(before: Any, after: Any, keys: Keys) -> Iterator[Difference]:
    # A heading comes and goes with its entries, so two people can each add the first meter.
    if len(keys) == 1 and (before or after) and all(isinstance(one, dict | None) for one in (before, after)):
        before, after = before or {}, after or {}
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _between(before.get(key), after.get(key), (*keys, key))
    elif before != after:
        yield Difference(keys, before, after)


def overtaken(content: Written, changes: Iterable[Difference]) -> list[Difference]:
    """The changes whose place has since been given another value, or has been removed."""
    return [
        change
        for change in changes
        if value_at(content, change.keys) not in (change.before, change.after)
        or (len(change.keys) > 2 and change.after is not None and value_at(content, change.keys[:-1]) is None)
    ]


def changed(content: Written, changes: Iterable[Difference]) -> Written:
    content = deepcopy(content)
    for change in changes:
        put(content, change.keys, change.after)
    return {heading: table for heading, table in content.items() if table != {}}
