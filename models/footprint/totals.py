"""What a product or part has booked over many periods at once: allocated, priced, and opened through its parts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import Books, Days, Indices, between, ratio, running
from carbonline.models.footprint.inventory import Inventory, Split, Stream
from carbonline.models.periods import Period
from carbonline.models.pricing import Prices
from carbonline.models.recipes.nesting import MOST_LEVELS


@dataclass(eq=False)
class Totals:
    """One column a period, or a day. Of `lines` and `faults` it only matters where they are above zero."""

    kgco2e: Days  # one row a stage
    lines: Days  # one row a stage: the bookings that fill it
    faults: Days  # bookings without a factor, splits without their basis, and parts that cannot be worked out

    @classmethod
    def empty(cls, stages: int, columns: int) -> "Totals":
        return cls(np.zeros((stages, columns)), np.zeros((stages, columns)), np.zeros(columns))


def period_ends(books: Books, periods: Sequence[Period]) -> Indices:
    """One row a period: the position at which it starts, and that at which it stops."""
    days = np.array([(one.start.toordinal(), one.end.toordinal() + 1) for one in periods], dtype=np.intp)
    return np.minimum(np.maximum(days.reshape(-1, 2) - books.span.start.toordinal(), 0), books.span.length)


def totals_of(inventory: Inventory, prices: Prices, periods: Sequence[Period]) -> Totals:
    return _Summation(prices).of(inventory, periods, trail=(inventory.name,))


class _Summation:
    """Of one product. A part that enters it in several places is worked out once."""

    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._per_unit: dict[tuple[str, tuple[Period, ...]], Totals] = {}

    def of(self, inventory: Inventory, periods: Sequence[Period], trail: tuple[str, ...]) -> Totals:
        """`trail` leads from the product down to this maker."""
        totals = Totals.empty(len(inventory.stages), len(periods))
        if not periods:
            return totals
        parts_used: dict[str, Days] = defaultdict(lambda: np.zeros(len(periods)))
        for streams, cuts, share, unsure in _split_alike(inventory, period_ends(inventory.books, periods)):
            priced = [stream for stream in streams if not inventory.is_part(stream)]
            _add_share(totals, _by_day(inventory, self._prices, priced, periods[-1]), cuts, share, unsure)
            for stream in filter(inventory.is_part, streams):
                plant, months = inventory.books.plant, between(stream.days, cuts)
                size = plant.size_of(stream.item, stream.account.unit, plant.parts[stream.item].base_unit)
                quantity = (months * share).sum(axis=-1)
                parts_used[stream.item] += quantity * (size or 0)
                totals.faults += (np.abs(months) * unsure).sum(axis=-1) + (0 if size else quantity != 0)
        for name, quantity in parts_used.items():
            if name in trail or len(trail) > MOST_LEVELS:
                totals.faults += quantity != 0
            elif quantity.any():
                part = inventory.part(name)
                unit = self._of_one_unit(part, tuple(map(inventory.parts_period, periods)), (*trail, name))
                stages = [inventory.stages.index(stage) for stage in part.stages]
                totals.kgco2e[stages] += unit.kgco2e * quantity
                totals.lines[stages] += unit.lines * (quantity != 0)
                totals.faults += unit.faults * (quantity != 0)
        return totals

    def _of_one_unit(self, part: Inventory, asked: tuple[Period, ...], trail: tuple[str, ...]) -> Totals:
        """Where the part was not made in a period, its latest year with output stands in."""
        if (part.name, asked) not in self._per_unit:
            made = between(part.units, period_ends(part.books, asked))[:, 0]
            periods = [one if units > 0 else part.made_in(one) or one for one, units in zip(asked, made, strict=True)]
            made = between(part.units, period_ends(part.books, periods))[:, 0]
            totals = self.of(part, periods, trail)
            lines = totals.lines * (made > 0)
            faults = totals.faults * (made > 0) + ~lines.any(axis=0)
            self._per_unit[part.name, asked] = Totals(ratio(totals.kgco2e, made), lines, faults)
        return self._per_unit[part.name, asked]


def _split_alike(inventory: Inventory, ends: Indices) -> Iterator[tuple[list[Stream], Indices, Days, Days]]:
    """Streams of which the maker bears the same share, with the cuts of each period and `Shares` between those."""
    yield inventory.streams[""], ends, np.ones(1), np.zeros(1)
    months = month_edges(inventory.books, ends[:, 0], ends[:, 1])
    for process, pool in inventory.pools.items():
        groups: dict[Split, list[Stream]] = defaultdict(list)
        for stream in inventory.streams[process] if inventory.name in pool else ():
            groups[inventory.split_of(process, stream)].append(stream)
        for streams in groups.values():
            shares = inventory.shares(process, streams[0], months)
            yield streams, months, shares.share, shares.unsure


def _by_day(inventory: Inventory, prices: Prices, streams: list[Stream], latest: Period) -> Totals:
    books = inventory.books
    days = Totals.empty(len(inventory.stages), books.span.length)
    for stream in streams:
        stage, is_booked = inventory.stages.index(stream.stage), stream.days != 0
        for cut, price in inventory.price_periods(inventory.need(stream, prices, latest), prices, books.span):
            if price is None and inventory.may_drop(stream):
                continue
            if stream.account.flow != "byproduct":
                days.lines[stage, cut] += is_booked[cut]
            if price is None:
                days.faults[cut] += is_booked[cut]
            else:
                days.kgco2e[stage, cut] += stream.days[cut] * price.of(stream.account.flow)
    return days


def _add_share(totals: Totals, days: Totals, cuts: Indices, share: Days, unsure: Days) -> None:
    def summed(rows: Days) -> Days:
        before = running(rows)[..., cuts]
        return before[..., 1:] - before[..., :-1]

    lines, faults = summed(days.lines), summed(days.faults)
    totals.kgco2e += (summed(days.kgco2e) * share).sum(axis=-1)
    totals.lines += (lines * share).sum(axis=-1)
    totals.faults += (faults * share + (lines.sum(axis=0) + faults) * unsure).sum(axis=-1)
