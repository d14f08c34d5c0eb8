"""The footprint's totals over many periods at once, from running sums."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import Books, Days, Indices, between, ratio, running
from carbonline.models.footprint.inventory import Inventory, Split, Stream
from carbonline.models.periods import Period, window
from carbonline.models.pricing import Need, Prices
from carbonline.models.recipes.nesting import MOST_LEVELS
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
    stages, ends = inventory.stages, _ends(books, periods)
    output = np.array([inventory.units, inventory.pieces, inventory.shipped_units])
    units, pieces, shipped = np.maximum(between(output, ends)[..., 0], 0)
    totals = _Totals(prices).of(inventory, periods, (product,))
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


def _ends(books: Books, periods: Sequence[Period]) -> Indices:
    """One row a period: where it starts, and where it stops."""
    days = np.array([(one.start.toordinal(), one.end.toordinal() + 1) for one in periods], dtype=np.intp)
    ends: Indices = np.clip(days.reshape(-1, 2) - books.span.start.toordinal(), 0, books.span.length)
    return ends


class _Totals:
    """One column a period, with the rows of `_channels`."""

    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._of_parts: dict[tuple[str, tuple[Period, ...]], Days] = {}

    def of(self, inventory: Inventory, periods: Sequence[Period], trail: tuple[str, ...]) -> Days:
        books, count = inventory.books, len(inventory.stages)
        totals = np.zeros((2 * count + 1, len(periods)))
        if not periods:
            return totals
        ends = _ends(books, periods)
        edges = month_edges(books, ends[:, 0], ends[:, 1])
        used: dict[str, Days] = defaultdict(lambda: np.zeros(len(periods)))
        for process, streams in _shared_alike(inventory):
            cuts = edges if process else ends
            split = inventory.shares(process, streams[0], edges) if process else None
            share, unsure = (split.share, split.unsure) if split else (np.ones(1), np.zeros(1))
            priced = [stream for stream in streams if not inventory.is_part(stream)]
            by_month = np.diff(running(_channels(inventory, self._prices, priced, periods[-1]))[:, cuts])
            totals += (by_month * share).sum(axis=-1)
            totals[-1] += (by_month[count:].sum(axis=0) * unsure).sum(axis=-1)
            for stream in filter(inventory.is_part, streams):
                months, part = between(stream.days, cuts), stream.item
                size = books.plant.size_of(part, stream.account.unit, books.plant.parts[part].base_unit)
                quantity = (months * share).sum(axis=-1)
                used[part] += quantity * (size or 0)
                totals[-1] += (np.abs(months) * unsure).sum(axis=-1) + (0 if size else quantity != 0)
        for part, quantity in used.items():
            if part in trail or len(trail) > MOST_LEVELS:
                totals[-1] += quantity != 0
            elif quantity.any():
                asked = tuple(map(inventory.parts_period, periods))
                totals += self._brought(inventory, inventory.part(part), asked, quantity, trail)
        return totals

    def _brought(
        self, user: Inventory, part: Inventory, asked: tuple[Period, ...], quantity: Days, trail: tuple[str, ...]
    ) -> Days:
        if (part.name, asked) not in self._of_parts:
            self._of_parts[part.name, asked] = self._of_one_unit(part, asked, (*trail, part.name))
        unit, rows = self._of_parts[part.name, asked], np.array([user.stages.index(s) for s in part.stages])
        brought = np.zeros((2 * len(user.stages) + 1, len(asked)))
        brought[rows] = unit[: len(rows)] * quantity
        brought[[*(rows + len(user.stages)), -1]] = unit[len(rows) :] * (quantity != 0)
        return brought

    def _of_one_unit(self, part: Inventory, asked: Sequence[Period], trail: tuple[str, ...]) -> Days:
        made = between(part.units, _ends(part.books, asked))[:, 0]
        periods = [one if units > 0 else part.made_in(one) or one for one, units in zip(asked, made, strict=True)]
        made, count = between(part.units, _ends(part.books, periods))[:, 0], len(part.stages)
        totals = self.of(part, periods, trail)
        totals[:count] = ratio(totals[:count], made)
        totals[count:] *= made > 0
        totals[-1] += ~totals[count:-1].any(axis=0)
        return totals


def _shared_alike(inventory: Inventory) -> Iterator[tuple[str, list[Stream]]]:
    """Its own streams, then those of each process that it shares, in groups that are split the same way."""
    yield "", inventory.streams[""]
    for process, pool in inventory.pools.items():
        groups: dict[Split, list[Stream]] = defaultdict(list)
        for stream in inventory.streams[process] if inventory.name in pool else ():
            groups[inventory.split_of(process, stream)].append(stream)
        yield from ((process, streams) for streams in groups.values())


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
