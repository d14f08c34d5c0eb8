"""One checklist for many products, in which equal failures are told once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from carbonline.models.gates.check import Check, Checklist
from carbonline.models.gates.outcome import State
from carbonline.models.naming import under_clause
from carbonline.models.text import Text

_ORDER: tuple[State, ...] = ("failed", "reservation", "unmet", "not_made", "met")
# Two failures are equal where these agree, whatever their months and amounts.
_IDENTIFYING = (
    "kind",
    "item",
    "items",
    "group",
    "name",
    "process",
    "meter",
    "main",
    "subject",
    "requirement",
)
_MOST_NAMED = 12


@dataclass(frozen=True)
class SharedDetail:
    products: tuple[str, ...]
    detail: Text  # the first product's
    alike: bool  # whether every product's is the same to the letter

    @property
    def text(self) -> Text:
        whose, first = listed(self.products), self.products[0]
        if self.alike:
            return Text(f"{whose.en}: {self.detail.en}", f"{whose.zh}：{self.detail.zh}")
        return Text(f"{whose.en}. For {first}: {self.detail.en}", f"{whose.zh}。以 {first} 为例：{self.detail.zh}")


@dataclass(frozen=True)
class SharedCheck:
    """A check that came out alike for several products. One that is met has no details."""

    check: Check  # the first product's
    products: tuple[str, ...]
    details: tuple[SharedDetail, ...]

    def summary(self) -> dict[str, Any]:
        named = {name: getattr(self.check, name) for name in ("code", "clause", "title", "state")}
        return {**named, "products": self.products, "details": self.details}


def listed(products: Sequence[str]) -> Text:
    en, zh, more = ", ".join(products[:_MOST_NAMED]), "、".join(products[:_MOST_NAMED]), len(products) - _MOST_NAMED
    return Text(f"{en} and {more} more", f"{zh} 等 {len(products)} 个产品") if more > 0 else Text(en, zh)


def shared_checks(checklists: Iterable[Checklist]) -> list[SharedCheck]:
    """What blocks comes first."""
    alike: dict[Hashable, dict[str, Check]] = defaultdict(dict)
    for one in checklists:
        for check in one.checks:
            alike[check.code, check.clause, check.state, check.made][one.result.product] = check
    found = [SharedCheck(next(iter(some.values())), tuple(some), _details(some)) for some in alike.values()]
    return sorted(found, key=lambda one: _ORDER.index(one.check.state))


def _details(checks: dict[str, Check]) -> tuple[SharedDetail, ...]:
    equal: dict[Hashable, list[tuple[str, Text]]] = defaultdict(list)
    for product, check in checks.items():
        for detail, numbers in zip_longest(
            () if check.passed else check.details, () if check.passed else check.numbers
        ):
            equal[_identity(numbers) if numbers else detail].append((product, detail))
    return tuple(
        SharedDetail(
            products=tuple(dict.fromkeys(product for product, _ in some)),
            detail=some[0][1],
            alike=len({detail for _, detail in some}) == 1,
        )
        for some in equal.values()
    )


def _identity(numbers: dict[str, Any]) -> Hashable:
    values = (numbers.get(name) for name in _IDENTIFYING)
    return tuple(frozenset(map(str, value)) if isinstance(value, list) else str(value) for value in values)


def refusals(checks: Iterable[SharedCheck]) -> list[Text]:
    return [under_clause(detail.text, one.check.clause) for one in checks if one.check.blocks for detail in one.details]
