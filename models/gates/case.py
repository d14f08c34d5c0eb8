"""What the gates are shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from carbonline.models.factors import Factor
from carbonline.models.footprint import Books, Contribution, Footprint
from carbonline.models.ledger import METERED
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.plant.not_used import NotUsed
from carbonline.models.plant.products import Product
from carbonline.models.pricing import FactorBook, Prices
from carbonline.models.rules import Rule

# How far from each end of the period the plant's data may lie.
LATEST_START_DAYS = 31
# What shows that a plant was keeping records. A stock count or a shipment alone does not.
RECORDED_FLOWS = ("output", "recycled", "covered", *sorted(METERED))


def around(period: Period) -> Period:
    return Period(period.start - timedelta(LATEST_START_DAYS), period.end + timedelta(LATEST_START_DAYS))


@dataclass(frozen=True)
class PlantRecords:
    """What the whole plant recorded `around` a period. One product's books do not hold it."""

    days: frozenset[date]  # with any record
    # By meter, for main meters and their sub-meters, before the one is netted of the other.
    metered: Mapping[str, Mapping[date, float]] = field(default_factory=dict)
    covered_hours: Mapping[str, Mapping[date, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    """Without the optional parts, the gates that need them are not made."""

    plant: Plant
    rule: Rule
    result: Footprint
    books: Books | None = None
    prices: Prices | None = None
    confirmations: tuple[Confirmation, ...] = ()
    records: PlantRecords | None = None
    assured_on: date | None = None

    @property
    def product(self) -> Product:
        return self.plant.product(self.result.product)

    @property
    def period(self) -> Period:
        return self.result.period

    @cached_property
    def known_prices(self) -> Prices:
        return self.prices or FactorBook.of(self.plant, self.result.factors)

    @cached_property
    def not_used(self) -> tuple[NotUsed, ...]:
        return tuple(entry for entry in self.product.not_used if entry.within(self.period).length)

    @cached_property
    def recorded_days(self) -> list[date] | None:
        """The days `around` the period on which the plant recorded anything, in order."""
        if self.records:
            days = set(self.records.days)
        elif books := self.books:
            rows = (np.abs(row) for account, row in books.rows.items() if account.flow in RECORDED_FLOWS)
            days = {books.day(index) for index in np.flatnonzero(sum(rows, books.zeros())).tolist()}
        else:
            return None
        span = around(self.period)
        return sorted(day for day in days if day in span)

    def factors_of(self, line: Contribution) -> list[Factor]:
        return [self.result.factors[version] for version in line.versions]

    def share_of(self, value: float) -> float:
        """Of the result."""
        return value / self.result.value if self.result.value else 0
