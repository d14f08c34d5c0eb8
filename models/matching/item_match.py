"""One item's use, matched to its output."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from carbonline.models.footprint.books import Days, Indices, ratio, running
from carbonline.models.matching.bookings import (
    OUTSIZED,
    Bookings,
    Flags,
    lower_median,
    outsized,
    outsized_returns,
    with_usual_amount,
)
from carbonline.models.matching.counts import take_counts
from carbonline.models.matching.coverage import Coverage, State, cover
from carbonline.models.matching.habits import (
    Pattern,
    change_of_habit,
    holds_base_load,
    learn,
    swing_of,
)
from carbonline.models.matching.items import BookedItem
from carbonline.models.matching.lots import OCCASIONAL, SAME_DAY, lots_of
from carbonline.models.matching.scope import OUTPUT, Scope

# With more of its output confirmed to go without it, an item has no steady rate to hold it to.
_INTERMITTENT = 0.25
_FEW_BOOKINGS = 3
_A_MONTH_DAYS = 27


@dataclass(frozen=True, eq=False)
class ItemMatch:
    item: BookedItem
    pattern: Pattern  # the latest
    coverage: Coverage
    rates: Days  # for each account and unit of output
    swings: Days  # for each day
    is_new: bool  # absent from the reference period, so it has no declared rate

    @cached_property
    def uncovered(self) -> Days:
        """The output that counts at the declared rate."""
        output: Days = self.item.output * (self.coverage.state > State.MEASURED)
        return output

    @property
    def price(self) -> float:
        """kgCO2e a unit, in its usual mix of suppliers."""
        total = self.rates.sum()
        return float(self.rates @ self.item.prices / total if total > 0 else self.item.prices.max())


def match_item(item: BookedItem, scope: Scope, doubted_output: Flags, largest_kgco2e: float) -> ItemMatch:
    """`largest_kgco2e` is the largest booking of any of its owner's items in the reference period."""
    reference, later = scope.reference_cut, scope.later_cut
    is_new = not (item.booked[:, reference].any() or item.received[:, reference].any())
    bookings, rows = _bookings(item, scope, doubted_output, largest_kgco2e)
    if not is_new and _is_occasional(item, bookings):
        return _occasional(item, bookings, rows)
    is_energy, first = item.key.flow == "energy", 0
    if bookings.amounts[reference].any() or not (is_new or bookings.amounts.any()):
        learnt_on = slice(int(np.argmax((bookings.output > 0) | (bookings.amounts > 0))), reference.stop)
        learnt_on = learnt_on if item.on_bill is not None else reference
    else:
        first = later.start if is_new else 0
        learnt_on = slice(_start_of_use(bookings, later), later.stop)
    pattern, rates = _learn(bookings, rows, learnt_on, around_trend=is_energy or learnt_on.stop > reference.stop)
    if (made := item.counted[reference] @ item.output[reference]) > item.output[reference].sum() / 2:
        rates = item.booked[:, reference] @ item.counted[reference] / made
    elif is_new and item.on_bill is not None and rates.any():
        rates, is_new = rates / rates.sum(), False
    pattern = replace(pattern, rate=float(rates.sum()))
    coverage, swings = Coverage.empty(rows), np.full(later.stop, pattern.swing)
    if learnt_on.stop < later.stop and (turn := change_of_habit(bookings, pattern, later)):
        cover(coverage, *_part(rows, bookings, slice(turn.bookings), slice(turn.output)), pattern, slice(0, max(turn)))
        days, (rest, since) = slice(min(turn), later.stop), _part(rows, bookings, *(slice(day, None) for day in turn))
        pattern = replace(_learn(since, rest, days, around_trend=True)[0], rate=pattern.rate)
        cover(coverage, rest, since, pattern, days)
        swings[days] = np.maximum(swings[days], pattern.swing)
    else:
        cover(coverage, rows, bookings, pattern, slice(learnt_on.start if is_new else first, later.stop))
    swings[: first if is_new else 0] = 0
    counted = take_counts(item, bookings, coverage, rates, is_same_day=pattern.habit == SAME_DAY)
    swings[np.logical_and.accumulate(counted)] = 0
    return ItemMatch(item, pattern, coverage, rates, swings, is_new)


def _bookings(item: BookedItem, scope: Scope, doubted_output: Flags, largest_kgco2e: float) -> tuple[Bookings, Days]:
    """With a usual amount in place of each outsized one, so that those teach nothing."""
    rows, key = item.received, item.key
    amounts = rows.sum(axis=0)
    if amounts[scope.reference_cut].any() or np.count_nonzero(amounts) >= _FEW_BOOKINGS:
        known = scope.reference_cut if amounts[scope.reference_cut].any() else scope.later_cut
        mistyped = outsized(amounts, known)
        if mistyped.any() and (item.output > 0).any():
            # A large day of output needs its materials.
            mistyped &= amounts > OUTSIZED * lower_median(ratio(amounts, item.output)[item.output > 0]) * item.output
    else:
        mistyped = (np.abs(item.prices @ rows) > OUTSIZED * largest_kgco2e) & (largest_kgco2e > 0)
    mistyped = (mistyped | outsized_returns(amounts, scope.reference_cut)) & ~item.confirmed
    rows = with_usual_amount(rows, amounts, mistyped)
    bookings = Bookings(
        amounts=rows.sum(axis=0),
        output=item.output,
        overdue_output=item.overdue_output,
        flow=key.flow,
        month_edges=scope.month_edges,
        reference_days=scope.reference.length,
        settled_days=max(scope.days.length - scope.settle_days, scope.reference.length),
        # A return can hide the same day's booking, which is then not missing.
        confirmed=item.confirmed | item.returned,
        output_confirmed=scope.confirmed(*key[:2], OUTPUT),
        unheard=scope.silent(key.owner, OUTPUT, *item.names),
        mistyped=mistyped | doubted_output,
    )
    return bookings, rows


def _part(rows: Days, bookings: Bookings, booked: slice, made: slice) -> tuple[Days, Bookings]:
    """Only the bookings and the output of these days."""
    kept, output = np.zeros_like(rows), np.zeros_like(bookings.output)
    kept[:, booked], output[made] = rows[:, booked], bookings.output[made]
    return kept, replace(bookings, amounts=kept.sum(axis=0), output=output)


def _start_of_use(bookings: Bookings, later: slice) -> int:
    """A new item's first booking may be for the days before it, as many as lie between its later ones."""
    days = bookings.booking_days(later)
    if not days.size:
        return int(later.start)
    between = int(lower_median(np.diff(days))) if days.size > 1 else 1
    start, month_start = days[0] + 1 - between, bookings.month_edges[bookings.month_edges <= days[0]][-1]
    # A lone booking, or the first of those at a month's end, may be for all of its month.
    if days.size == 1 or between >= _A_MONTH_DAYS:
        start = min(start, month_start)
    return int(max(start, later.start))


def _learn(bookings: Bookings, rows: Days, days: slice, *, around_trend: bool) -> tuple[Pattern, Days]:
    """The pattern with its swing, and each account's rate, from the days that bookings cover."""
    pattern, coverage = learn(bookings, days, around_trend=around_trend), Coverage.empty(rows)
    cover(coverage, rows, bookings, pattern, days)
    output = (bookings.output * (coverage.state == State.MEASURED))[days]
    used = coverage.used[:, days] * (output > 0)
    if not output.any():
        return pattern, ratio(rows[:, days].sum(axis=1), bookings.output[days].sum())
    rates = used.sum(axis=1) / output.sum()
    if pattern.habit != SAME_DAY:
        excess, lots = np.zeros(len(bookings.output)), lots_of(bookings, pattern.habit, days)
        excess[days] = used.sum(axis=0) - rates.sum() * output
        for lot in np.flatnonzero(holds_base_load(lots, days)).tolist():
            excess[lots.output_days(lot)] = 0
        pattern = replace(pattern, swing=swing_of(excess[days], around_trend=around_trend))
    return pattern, rates


def within_a_month(output: Days, month_edges: Indices, dated: int) -> Flags:
    """The output that a lone booking can be for: its calendar month, or the weeks before it, or those after."""
    month = int(np.searchsorted(month_edges, dated, "right"))
    days = np.arange(len(output))
    spans = (month_edges[month - 1 : month + 1], (dated - _A_MONTH_DAYS, dated + 1), (dated, dated + 28))
    return max(((start <= days) & (days < stop) for start, stop in spans), key=lambda flags: output @ flags)


def _is_occasional(item: BookedItem, bookings: Bookings) -> bool:
    reference = slice(0, bookings.reference_days)
    dated, output = bookings.booking_days(reference), bookings.output[reference]
    if item.counted[reference].any() or item.on_bill is not None or not dated.size:
        return False
    if not output.any():
        return True
    if output @ (bookings.confirmed & (bookings.amounts == 0))[reference] > _INTERMITTENT * output.sum():
        return True
    if dated.size == 1:
        return bool(output[~within_a_month(output, bookings.month_edges, int(dated[0]))].any())
    is_regular = item.key.flow in ("material", "energy") or dated.size > _FEW_BOOKINGS
    return not is_regular and learn(bookings, reference, around_trend=False).habit != SAME_DAY


def _occasional(item: BookedItem, bookings: Bookings, rows: Days) -> ItemMatch:
    """It counts at the declared rate, and beyond that only where its bookings run ahead by more than its swing."""
    reference, coverage = slice(0, bookings.reference_days), Coverage.empty(rows)
    rates = ratio(rows[:, reference].sum(axis=1), bookings.output[reference].sum())
    coverage.aside[:] = bookings.mistyped & (bookings.amounts > 0)
    excess = bookings.amounts * ~coverage.aside - rates.sum() * bookings.output
    swing = swing_of(excess[reference], around_trend=False)
    beyond = np.diff(np.maximum.accumulate(np.maximum(running(excess[reference.stop :]) - swing, 0)))
    coverage.used[:, reference.stop :] = (rows * ratio(np.ones(1), bookings.amounts))[:, reference.stop :] * beyond
    coverage.state[bookings.output > 0] = State.CALCULATED
    pattern = Pattern(OCCASIONAL, float(rates.sum()), output_days_a_lot=1, spacing_days=reference.stop)
    return ItemMatch(item, pattern, coverage, rates, np.zeros(len(excess)), is_new=False)
