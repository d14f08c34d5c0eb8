"""The footprint's totals over many periods at once, from running sums."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import Books, Days, between, ratio, running
from carbonline.models.footprint.inventory import Inventory, Stream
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
    inventory = Inventory(books, product, rule or books.plant.rule_of(product))
    if inventory.product.production_start and not as_given:
        periods = [inventory.product.period_in(period) for period in periods]
    origin, stages = books.span.start.toordinal(), inventory.stages
    starts = np.array([period.start.toordinal() for period in periods], dtype=np.intp) - origin
    ends = np.array([period.end.toordinal() for period in periods], dtype=np.intp) - origin
    starts, stops = np.clip(starts, 0, books.span.length), np.clip(ends + 1, 0, books.span.length)
    output = np.array([inventory.units, inventory.pieces, inventory.shipped_units])
    units, pieces, shipped = np.maximum(between(output, np.stack([starts, stops], axis=-1))[..., 0], 0)

    edges = month_edges(books, starts, stops)
    totals = np.zeros((2 * len(stages) + 1, len(periods)))
    for process, streams in inventory.streams.items():
        if not periods or (process and product not in inventory.pools[process]):
            continue
        sums = running(_channels(inventory, prices, streams, periods[-1]))
        if not process:
            totals += sums[:, stops] - sums[:, starts]
            continue
        split = inventory.pools[process].shares(product, edges)
        by_month = np.diff(sums[:, edges], axis=-1)
        totals += (by_month * split.share).sum(axis=-1)
        totals[-1] += (by_month[len(stages) :].sum(axis=0) * split.unsure).sum(axis=-1)
    kgco2e, booked, unpriced = totals[: len(stages)], totals[len(stages) : -1], totals[-1]

    divisors = [np.where(shipped > 0, shipped, units) if stage == "distribution" else units for stage in stages]
    values = ratio(kgco2e, np.array(divisors))
    for stage, item, unit, per_piece in inventory.scenarios:
        applies = shipped <= 0 if stage == "distribution" else np.ones(len(periods), dtype=bool)
        factor = _on_last_days(prices, Need(item, unit), periods)
        values[stages.index(stage)] += applies * ratio(per_piece * pieces * np.nan_to_num(factor), units)
        booked[stages.index(stage)] += applies
        unpriced += applies & np.isnan(factor)
    is_filled = (booked[[stages.index(stage) for stage in inventory.required]] > 0).all(axis=0)
    complete = (units > 0) & (unpriced == 0) & is_filled
    return Series(periods, values.sum(axis=0) * (units > 0), dict(zip(stages, values, strict=True)), units, complete)


def _channels(inventory: Inventory, prices: Prices, streams: list[Stream], latest: Period) -> Days:
    """For each day: kgCO2e by stage, then the count of lines by stage, then the count of lines without a price."""
    books, count = inventory.books, len(inventory.stages)
    channels = np.zeros((2 * count + 1, books.span.length))
    for stream in streams:
        row, is_booked = inventory.stages.index(stream.stage), stream.days != 0
        for spell, price in inventory.spells(inventory.need(stream, prices, latest), prices, books.span):
            if price is None and inventory.may_drop(stream):
                continue
            if stream.account.flow != "byproduct":
                channels[count + row, spell] += is_booked[spell]
            if price is None:
                channels[-1, spell] += is_booked[spell]
            else:
                channels[row, spell] += stream.days[spell] * price.of(stream.account.flow)
    return channels


def _on_last_days(prices: Prices, need: Need, periods: Sequence[Period]) -> Days:
    """NaN where there is no factor."""
    if not periods:
        return np.zeros(0)
    earliest = min(period.end for period in periods)
    days = [earliest, *(day for day in prices.changes(need.item) if day > earliest)]
    values = np.array([price.value if (price := prices.at(need, day)) else np.nan for day in days])
    at = np.searchsorted([day.toordinal() for day in days], [period.end.toordinal() for period in periods], "right")
    return values[at - 1]
