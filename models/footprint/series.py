"""The footprint's totals over many periods at once, from running sums."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.books import Books, Days, between, ratio
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.footprint.totals import period_ends, totals_of
from carbonline.models.periods import Period, window
from carbonline.models.pricing import Need, Prices
from carbonline.models.rules import Rule


@dataclass(frozen=True, eq=False)
class Series:
    """One element a period, each as `footprint` gives it. A period without output has the value zero."""

    periods: Sequence[Period]
    value: Days
    stages: dict[str, Days]
    functional_units: Days
    complete: NDArray[np.bool_]


def daily(books: Books, prices: Prices, product: str, days: Period, rule: Rule | None = None) -> Series:
    """The rolling window of each of these days. The books must reach back to the first window's start."""
    return series(books, prices, product, [window(day) for day in days.days()], rule)


def monthly(books: Books, prices: Prices, product: str, days: Period, rule: Rule | None = None) -> Series:
    """Each calendar month of these days, on its own."""
    return series(books, prices, product, list(days.months()), rule)


def series(
    books: Books,
    prices: Prices,
    product: str,
    periods: Sequence[Period],
    rule: Rule | None = None,
    *,
    as_given: bool = False,
) -> Series:
    """Each period begins at a `production_start` inside it, unless it is to be taken `as_given`."""
    inventory = Inventory(books, product, rule or books.plant.rule_of(product))
    if inventory.product.production_start and not as_given:
        periods = [inventory.product.period_in(period) for period in periods]
    stages, totals = inventory.stages, totals_of(inventory, prices, periods)
    output = np.array([inventory.units, inventory.pieces, inventory.shipped_units])
    units, pieces, shipped = np.maximum(between(output, period_ends(books, periods))[..., 0], 0)

    divisors = [np.where(shipped > 0, shipped, units) if stage == "distribution" else units for stage in stages]
    values = ratio(totals.kgco2e, np.array(divisors))
    for stage, item, unit, per_piece in inventory.scenarios:
        applies = shipped <= 0 if stage == "distribution" else np.ones(len(periods), dtype=bool)
        factor = _on_last_days(prices, Need(item, unit), periods)
        values[stages.index(stage)] += applies * ratio(per_piece * pieces * np.nan_to_num(factor), units)
        totals.lines[stages.index(stage)] += applies
        totals.faults += applies & np.isnan(factor)
    is_filled = (totals.lines[[stages.index(stage) for stage in inventory.required]] > 0).all(axis=0)
    return Series(
        periods=periods,
        value=values.sum(axis=0) * (units > 0),
        stages=dict(zip(stages, values, strict=True)),
        functional_units=units,
        complete=(units > 0) & (totals.faults == 0) & is_filled,
    )


def _on_last_days(prices: Prices, need: Need, periods: Sequence[Period]) -> Days:
    """NaN where there is no factor."""
    if not periods:
        return np.zeros(0)
    earliest = min(period.end for period in periods)
    days = [earliest, *(day for day in prices.changes(need.item) if day > earliest)]
    values = np.array([price.value if (price := prices.at(need, day)) else np.nan for day in days])
    at = np.searchsorted([day.toordinal() for day in days], [period.end.toordinal() for period in periods], "right")
    return values[at - 1]
