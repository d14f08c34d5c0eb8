"""A footprint's lines, gathered for tables."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from math import fsum
from typing import NamedTuple

from carbonline.models.footprint import Contribution, Footprint
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Refusal
from carbonline.models.units import parse_unit

_HEAT = ("kJ", "MJ", "GJ", "TJ")


class Group(NamedTuple):
    """Lines of one item and unit. Quantities are in `unit`, which is `size` base units."""

    lines: list[Contribution]
    unit: str
    size: float

    @property
    def first(self) -> Contribution:
        return self.lines[0]

    @property
    def quantity(self) -> float:
        return fsum(line.quantity for line in self.lines) / self.size

    @property
    def booked(self) -> float:
        """Before allocation."""
        return fsum(line.quantity / line.share for line in self.lines) / self.size

    @property
    def per_unit(self) -> float:
        return fsum(line.quantity / line.divisor for line in self.lines) / self.size

    @property
    def value(self) -> float:
        return fsum(line.value for line in self.lines)


def grouped(
    result: Footprint, key: Callable[[Contribution], Hashable], lines: Iterable[Contribution] | None = None
) -> list[Group]:
    """By stage, item, unit and `key`, with what is calculated apart. Within a stage, the largest item first."""
    found: dict[Hashable, list[Contribution]] = defaultdict(list)
    for line in result.lines if lines is None else lines:
        found[line.stage, line.item, line.unit, line.calculated, key(line)].append(line)
    groups = [Group(some, *_shown_in(result, some[0])) for some in found.values()]
    sizes: dict[tuple[str, str], float] = defaultdict(float)
    for group in groups:
        sizes[group.first.stage, group.first.item] += abs(group.value)
    order = list(STAGES)
    return sorted(groups, key=lambda g: (order.index(g.first.stage), -sizes[g.first.stage, g.first.item], g.first.item))


def _shown_in(result: Footprint, line: Contribution) -> tuple[str, float]:
    """The ledger keeps all energy in kWh. Heat and fuel read better in the joules of their factor."""
    if line.unit == "kWh" and line.versions:
        try:
            unit = parse_unit(result.factors[line.versions[0]].unit.partition("/")[2])
        except Refusal:
            return line.unit, 1
        if unit.symbol in _HEAT:
            return unit.symbol, float(unit.size)
    return line.unit, 1


def factor_labels(result: Footprint) -> dict[int, str]:
    """F1, F2 and so on, the same in the report and the workbook."""
    order = sorted(result.factors, key=lambda n: (result.factors[n].item, str(result.factors[n].valid_from or ""), n))
    return {version: f"F{place}" for place, version in enumerate(order, 1)}
