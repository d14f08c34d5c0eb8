"""A footprint's lines summed by item and by part."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum
from typing import NamedTuple

from carbonline.models.footprint import Contribution, Footprint
from carbonline.models.footprint.result import PartUse
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Text

Path = tuple[str, ...]  # of parts, outermost first
PART = "part"  # in place of a flow


class Sum(NamedTuple):
    """The lines of one item, or of everything inside one part, in one stage."""

    stage: str
    item: str
    flow: str
    unit: str
    quantity: float
    factor: float | None  # the mean, where it changed in the period; None where any is missing
    kgco2e: float
    value: float
    mark: Text | None = None  # where the quantity is calculated


def mark_of(calculated: Iterable[bool]) -> Text | None:
    found = set(calculated)
    if True not in found:
        return None
    return Text("partly calculated", "部分为计算值") if False in found else Text("calculated", "计算值")


def name_of(plant: Plant, item: str) -> Text:
    own = plant.own_name(item)
    return plant.parts[own].title if own in plant.parts else plant.item_name(own)


def use_of(result: Footprint, path: Path) -> PartUse:
    if found := next((use for use in result.parts if use.path == path), None):
        return found
    raise NotFound(
        Text(
            "This footprint has no such part. Open the product's breakdown.",
            "该碳足迹不含此自制件。请打开产品的明细。",
        )
    )


def sums(result: Footprint, lines: Iterable[Contribution], inside: Path | None = None) -> list[Sum]:
    """In the order of the stages, and the largest first.

    With `inside`, only what goes straight into that part, or into the product itself, each part as one sum a stage.
    """
    items, parts = defaultdict(list), defaultdict(list)
    for line in lines:
        if inside is None or line.path == inside:
            items[line.stage, line.item, line.flow, line.unit].append(line)
        elif line.path[: len(inside)] == inside:
            parts[line.stage, line.path[: len(inside) + 1]].append(line)
    found = [
        _sum(key, fsum(line.quantity for line in group), group, mark_of(line.calculated for line in group))
        for key, group in items.items()
    ]
    for (stage, path), group in parts.items():
        use = use_of(result, path)
        found.append(_sum((stage, path[-1], PART, use.unit), use.quantity, group, mark_of([use.calculated])))
    return sorted(found, key=lambda one: (list(result.stages).index(one.stage), -abs(one.value)))


def _sum(key: tuple[str, str, str, str], quantity: float, lines: Sequence[Contribution], mark: Text | None) -> Sum:
    kgco2e, value = fsum(line.kgco2e for line in lines), fsum(line.value for line in lines)
    is_priced = quantity and all(line.factor is not None for line in lines)
    return Sum(*key, quantity, kgco2e / quantity if is_priced else None, kgco2e, value, mark)
