"""How the result answers to each input, and to the choice of allocation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import fsum, isclose
from typing import Literal

from carbonline.models.analysis import input_names
from carbonline.models.analysis.hotspots import item_name, share_of
from carbonline.models.footprint import Books, Footprint, footprint
from carbonline.models.plant import Plant
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule
from carbonline.models.rules.names import BASES
from carbonline.models.text import Text

STEP = 0.1

Kind = Literal["quantity", "factor", "either", "output"]


@dataclass(frozen=True)
class Swing:
    """The result with one input lowered and raised by the step, and each as a change of the result."""

    kind: Kind  # `either` where an item's quantity and its factor have the same effect
    item: str
    stage: str | None
    name: Text
    lowered: float
    raised: float
    lowered_change: float | None
    raised_change: float | None


@dataclass(frozen=True)
class OtherBasis:
    """The result if every shared process were split on this basis."""

    basis: str
    name: Text
    value: float
    change: float | None


def sensitivity(plant: Plant, result: Footprint, step: float = STEP) -> list[Swing]:
    """One input at a time, the strongest first. The result is linear in each quantity and factor."""
    total = result.value or 0

    def swing(kind: Kind, item: str, stage: str | None, name: Text, *, down: float, up: float) -> Swing:
        return Swing(kind, item, stage, name, total + down, total + up, share_of(result, down), share_of(result, up))

    def linear(kind: Kind, item: str, stage: str | None, name: Text, value: float) -> Swing:
        return swing(kind, item, stage, name, down=-step * value, up=step * value)

    swings = []
    factors = result.by(lambda line: line.priced_as)
    for (item, stage), value in result.by(lambda line: (line.item, line.stage)).items():
        name = item_name(plant, result, item)
        if item in factors and isclose(factors[item], value):
            del factors[item]
            swings.append(linear("either", item, stage, input_names.quantity_or_factor(name), value))
        else:
            swings.append(linear("quantity", item, stage, input_names.quantity_in(name, stage), value))
    for item, value in factors.items():
        swings.append(linear("factor", item, None, input_names.factor(item_name(plant, result, item)), value))
    for part in dict.fromkeys(use.path[-1] for use in result.parts):
        value = fsum(line.value for line in result.lines if part in line.path)
        swings.append(linear("quantity", part, None, input_names.quantity(item_name(plant, result, part)), value))
    # Scenarios and bills are stated per piece, and distribution is divided by what was shipped: output moves none.
    is_shipped, billed = result.shipped_units > 0, _from_its_bill(result)
    spread = fsum(
        line.value
        for line in result.lines
        if line.flow != "scenario" and not (is_shipped and line.stage == "distribution")
        if not (line.calculated and (line.path[0] if line.path else line.via or line.item) in billed)
    )
    down, up = spread / (1 - step) - spread, spread / (1 + step) - spread
    swings.append(swing("output", "", None, input_names.OUTPUT, down=down, up=up))
    return sorted((one for one in swings if one.lowered != total), key=lambda one: -abs(one.raised - one.lowered))


def _from_its_bill(result: Footprint) -> set[str]:
    own = {line.item for line in result.lines if line.calculated and not line.path and not line.via}
    return own | {use.path[0] for use in result.parts if use.calculated and len(use.path) == 1}


def other_bases(books: Books, prices: Prices, result: Footprint, rule: Rule) -> Iterator[OtherBasis]:
    """Only the bases that the data allow, and none where the product shares no process."""
    if not any(line.is_shared and not line.by_bill for line in result.lines):
        return
    plant = books.plant
    for basis, name in BASES.items():
        processes = {key: one.model_copy(update={"allocate_by": basis}) for key, one in plant.processes.items()}
        other = replace(books, plant=plant.model_copy(update={"processes": processes}))
        again = footprint(other, prices, result.product, result.period, rule)
        if again.value is not None and set(again.missing) <= set(result.missing):
            yield OtherBasis(basis, name, again.value, share_of(result, again.value - (result.value or 0)))
