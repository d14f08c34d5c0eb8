"""Whether the bookings of a period cover its output, as a declaration needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from carbonline.models.footprint import Books, Footprint
from carbonline.models.footprint.books import Days
from carbonline.models.matching.bookings import Flags, runs_of
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.coverage import State
from carbonline.models.matching.doubted import set_aside_items
from carbonline.models.matching.item_match import ItemMatch, within_a_month
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.lots import AHEAD, OCCASIONAL
from carbonline.models.matching.matching import Matching
from carbonline.models.matching.scope import Scope
from carbonline.models.periods import Period
from carbonline.models.pricing import Prices
from carbonline.models.rounding import comparable
from carbonline.models.rules import Rule

ShortfallKind = Literal["lacks_item", "without_output", "out_of_proportion", "impossible_count", "timing"]

LEAST_STAKE = 0.01
MOST_TIMING = 0.025
# Without a `start`, a stock count or a confirmation, no booking is taken to cover more than a quarter.
REACH_DAYS = 100
_SLIPPED_COUNT = 8
_IDLE_DAYS = 14
_STRAY_OF_BILL = 0.5


@dataclass(frozen=True)
class Shortfall:
    kind: ShortfallKind
    product: str
    key: ItemKey
    days: tuple[Period, ...]
    share: float  # of the result as booked: what is at stake
    total: float = 0  # for `timing`: how far the matched result lies from the booked one


def shortfalls(
    books: Books,
    prices: Prices,
    result: Footprint,
    confirmations: Sequence[Confirmation] = (),
    rule: Rule | None = None,
) -> list[Shortfall]:
    if not result.value:
        return []
    scope = Scope(result.period, result.period.end, confirmations=confirmations)
    matching = Matching(books, prices, result.product, rule or books.plant.rule_of(result.product, result.rule), scope)
    case = _Case(matching, result)
    found = [*case.set_aside(), *filter(None, map(case.lacking, matching.matches)), *case.impossible_counts()]
    return sorted(found or case.timing(), key=lambda shortfall: -abs(shortfall.share))


class _Case:
    def __init__(self, matching: Matching, result: Footprint) -> None:
        self.matching, self.result, self.scope = matching, result, matching.scope
        # A mistyped amount must not make everything else look small.
        mistakes = sum(matching.stake(one, matching.set_aside(one), result.period) for one in matching.matches)
        self.value = max(abs((result.value or 0) - mistakes), 1e-9)

    def _share(self, match: ItemMatch, kgco2e: Days) -> float:
        return comparable(self.matching.stake(match, kgco2e, self.result.period) / self.value)

    def _periods(self, flags: Flags) -> tuple[Period, ...]:
        return tuple(map(self.scope.period_of, runs_of(flags)))

    def set_aside(self) -> Iterator[Shortfall]:
        """Materials that lack their output, and amounts out of all proportion."""
        period = self.result.period
        data = sorted(set_aside_items(self.matching, period, period), key=lambda one: (one.key, one.reason))
        for (key, reason), same in groupby(data, lambda one: (one.key, one.reason)):
            runs = list(same)
            share = (
                self._of_output(key, runs[0].days) if key.flow == "output" else sum(r.stake for r in runs) / self.value
            )
            if key.flow == "output" or comparable(sum(abs(run.stake) for run in runs) / self.value) >= LEAST_STAKE:
                kind: ShortfallKind = "without_output" if reason == "without_output" else "out_of_proportion"
                yield Shortfall(kind, self.result.product, key, tuple(run.days for run in runs), share)

    def _of_output(self, key: ItemKey, days: Period) -> float:
        """How far the mistyped output moves the result, where it is the product's own."""
        judged = float(self.matching.inventories[0].units[self.matching.books.cut(self.result.period)].sum())
        return judged / self.result.functional_units - 1 if key.owner == self.result.product else 0

    def lacking(self, match: ItemMatch) -> Shortfall | None:
        """Output that lacks an item. What one end of the period lacks, the other may have too much."""
        if not match.item.is_expected:
            return None
        lacking, made = self.matching.lacking(match), np.flatnonzero(match.item.output)
        at_ends = np.zeros(len(lacking), dtype=bool)
        for days in (made, made[::-1]):
            at_ends[days[np.logical_and.accumulate(match.coverage.state[days] > State.MEASURED)]] = True
        within = self._share(match, lacking * ~at_ends)
        short = self._share(match, self._matched_less_booked(match) + self.matching.set_aside(match))
        ends = min(self._share(match, lacking * at_ends), max(short - within, 0))
        unreached = self._beyond_reach(match)
        billed = self._short_of_bill(match)
        share = comparable(within + ends + self._share(match, np.maximum(unreached, billed)))
        if share < LEAST_STAKE:
            return None
        gaps = ((lacking > 0) & (~at_ends | (ends > 0))) | (unreached > 0) | (billed > 0)
        return Shortfall("lacks_item", self.result.product, match.item.key, self._periods(gaps), share)

    def _matched_less_booked(self, match: ItemMatch) -> Days:
        difference: Days = match.item.prices @ (self.matching.used(match) - match.item.booked)
        return difference

    def _short_of_bill(self, match: ItemMatch) -> Days:
        """The kgCO2e that the bill calls for on output without bookings, where those that exist are mere strays.

        One sample or return makes bookings count in place of the bill, and their rate would make any gap look small.
        """
        item = match.item
        if item.on_bill is None:
            return np.zeros(len(item.output))
        called_for = item.on_bill * (item.output > 0)
        if max(item.booked.sum(), match.rates.sum() * item.output.sum()) >= _STRAY_OF_BILL * called_for.sum():
            return np.zeros(len(item.output))
        dated = np.flatnonzero(item.received.sum(axis=0) > 0)
        is_open = match.coverage.unbooked.copy()
        if dated.size <= 1 or match.pattern.habit == OCCASIONAL:
            is_open = ~np.any([within_a_month(item.output, self.scope.month_edges, int(day)) for day in dated], axis=0)
        short: Days = match.price * (called_for - match.rates.sum() * item.output) * (is_open & ~item.confirmed)
        return np.maximum(short, 0)

    def _beyond_reach(self, match: ItemMatch) -> Days:
        """The kgCO2e of the output that lies too far from any booking, at the rate of the rest."""
        item, habit = match.item, match.pattern.habit
        dated, days = np.flatnonzero(item.received.sum(axis=0)), np.arange(len(item.output))
        if not dated.size or (habit == OCCASIONAL and item.key.flow not in ("material", "energy")):
            return np.zeros(len(days))
        if dated.size == 1:
            reached = within_a_month(item.output, self.scope.month_edges, int(dated[0]))
        else:
            ahead = days - dated[np.maximum(np.searchsorted(dated, days, "right") - 1, 0)]
            behind = dated[np.minimum(np.searchsorted(dated, days), len(dated) - 1)] - days
            reached = np.abs(ahead if habit == AHEAD else behind) <= REACH_DAYS
        is_open = ~(reached | item.counted | item.confirmed | match.coverage.unbooked)
        rate = item.received.sum() / (item.output @ (reached | item.counted) or item.output.sum() or 1)
        unreached: Days = match.price * rate * item.output * is_open
        return unreached

    def impossible_counts(self) -> Iterator[Shortfall]:
        """More is on hand than was there and came, or a count has a slipped decimal."""
        for match in self.matching.matches:
            item = match.item
            for opening, closing in pairwise(item.counts) if item.key.flow != "inbound" else ():
                days = slice(max(opening + 1, 0), max(closing + 1, 0))
                least, most = sorted((item.counts[opening], item.counts[closing]))
                has_slipped = item.counted[days].any() and most > _SLIPPED_COUNT * least > 0
                has_slipped &= most - least > match.rates.sum() * item.output.sum() / 3
                if (item.impossible[days].any() or has_slipped) and not item.confirmed[days].any():
                    flags = self.scope.flags(())
                    flags[days] = True
                    share = self._share(match, match.price * (most - least) * flags / flags.sum())
                    if abs(share) >= LEAST_STAKE:
                        counted = Period(self.scope.date_of(opening), self.scope.date_of(closing))
                        yield Shortfall("impossible_count", self.result.product, item.key, (counted,), share)

    def timing(self) -> list[Shortfall]:
        """The value as booked must lie within 2.5% of the matched one."""
        timed = [m for m in self.matching.matches if m.item.is_expected and m.pattern.habit != OCCASIONAL]
        shares = {match: self._share(match, self._matched_less_booked(match)) for match in timed}
        # What a plant uses while it stands idle at the period's end is no stock for the next one.
        shares |= {
            m: max(shares[m], 0) for m in timed if m.item.key.flow == "energy" and not m.item.output[-_IDLE_DAYS:].any()
        }
        total = comparable(sum(shares.values()))
        if comparable(abs(total / (1 + total))) <= MOST_TIMING:
            return []
        largest = max(share / total for share in shares.values())
        return [
            Shortfall("timing", self.result.product, match.item.key, self._ends(), share, total)
            for match, share in shares.items()
            if share / total >= largest / 4
        ]

    def _ends(self) -> tuple[Period, ...]:
        months = list(self.result.period.months())
        return tuple(dict.fromkeys((months[0], months[-1])))
