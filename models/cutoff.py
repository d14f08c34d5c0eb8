"""What is left out of a result or replaced, as a declaration freezes it. `gates.cut_off` measures and judges it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from carbonline.models.footprint import Footprint
from carbonline.models.plant import Plant
from carbonline.models.plant.exclusions import Exclusion
from carbonline.models.rules import Rule
from carbonline.models.text import Text

# What a share rests on: the plant file's figure, the booked quantity, or a figure that the bookings cannot confirm.
Basis = Literal["stated", "booked", "unknown"]


@dataclass(frozen=True)
class Booked:
    """Of a dropped item without a factor: the product's part in the period."""

    quantity: float
    unit: str
    months: tuple[date, ...]


@dataclass(frozen=True)
class Excluded:
    exclusion: Exclusion
    stage: str
    share: float | None  # of `whole`; None where that is empty
    whole: Text
    booked: Booked | None = None
    basis: Basis = "stated"


# The gates import this module, so these two import them late.
def measured(plant: Plant, rule: Rule, result: Footprint) -> list[Excluded]:
    from carbonline.models.gates import case, cut_off

    return cut_off.measured(case.Case(plant, rule, result))


def breaches(rule: Rule, excluded: list[Excluded]) -> Iterator[Text]:
    from carbonline.models.gates import cut_off, cut_off_sentences

    return (cut_off_sentences.breach(fact, rule) for fact in cut_off.breaches(rule, excluded))
