"""A result's materials, with what the gates ask of them: group, mass and weight in the whole."""

import re
from collections import defaultdict
from collections.abc import Iterable
from math import fsum
from typing import NamedTuple

from carbonline.models.footprint import Contribution
from carbonline.models.gates.case import Case
from carbonline.models.ledger import MATERIALS
from carbonline.models.plant import Plant
from carbonline.models.rounding import comparable
from carbonline.models.rules.groups import material_group

NOTABLE = 0.01
_WATER = re.compile(
    r"((cooling|tap|process|fresh|pure|waste|di)[-_ ]?)?water"
    r"|(冷却|循环|循环冷却|自来|纯|工业|新鲜|去离子|废|污)?用?水",
    re.IGNORECASE,
)


class Material(NamedTuple):
    item: str
    stated_group: str | None
    mass_kg: float | None  # in the period; None where a unit's mass is not known
    value: float
    lines: tuple[Contribution, ...]

    @property
    def group(self) -> str | None:
        return material_group(self.stated_group)


def is_auxiliary(plant: Plant, item: str) -> bool:
    """As the plant file marks it. Water is auxiliary unless the file says otherwise."""
    named = plant.items.get(item)
    if named and "auxiliary" in named.model_fields_set:
        return named.auxiliary
    name = plant.item_name(item)
    return any(_WATER.fullmatch(one) for one in (item, name.en, name.zh))


def mass_of(plant: Plant, lines: Iterable[Contribution]) -> float | None:
    total = 0.0
    for line in lines:
        each = plant.size_of(line.item, line.unit, "kg")
        if each is None:
            return None
        total += line.quantity * each
    return total


def materials(case: Case, more: Iterable[Contribution] = ()) -> list[Material]:
    """Largest first."""
    by_item: dict[str, list[Contribution]] = defaultdict(list)
    for line in (*case.result.lines, *more):
        if line.flow in MATERIALS:
            by_item[line.item].append(line)
    found = [
        Material(
            item=item,
            stated_group=_stated_group(case, lines[0]),
            mass_kg=mass_of(case.plant, lines),
            value=fsum(line.value for line in lines),
            lines=tuple(lines),
        )
        for item, lines in by_item.items()
        if fsum(line.quantity for line in lines) > 0
    ]
    return sorted(found, key=lambda one: (-one.value, one.item))


def _stated_group(case: Case, line: Contribution) -> str | None:
    own = case.known_prices.group(line.item)
    is_proxy = any(one.item == line.item and one.treatment == "proxy" for one in case.product.exclusion)
    return own or (case.known_prices.group(line.priced_as) if is_proxy else None)


def part_group(case: Case, part: str) -> str | None:
    """As stated for it, or else as its name shows."""
    spec = case.plant.parts[part]
    stated = spec.group or case.known_prices.group(part)
    return next(filter(None, map(material_group, [stated] if stated else [spec.name, spec.name_zh, part])), None)


def notable(case: Case) -> list[Material]:
    """Those with 1% or more of the materials' burden or of their mass, auxiliaries aside."""
    found = [one for one in materials(case) if not is_auxiliary(case.plant, one.item)]
    value, mass_kg = fsum(abs(one.value) for one in found), fsum(one.mass_kg or 0 for one in found)
    return [
        one
        for one in found
        if comparable(max(abs(one.value) / (value or 1), (one.mass_kg or 0) / (mass_kg or 1))) >= NOTABLE
    ]
