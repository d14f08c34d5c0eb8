"""One item's bookings beside its owner's output, a value a day from the first day of the reference period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.books import Days, Indices, running

Flags = NDArray[np.bool_]

# An amount this many times the largest of the reference period is taken for a typing mistake.
OUTSIZED = 20
# A booking may make up for a gap that ended this long before it.
CATCH_UP_DAYS = 62
# A month's output is usually booked within so many days.
OUTPUT_DUE_DAYS = 45
# A return is shared out over so much of the bookings before it that none loses more than a third.
_RETURN_SHARED_OVER = 3
_MOST_MISTAKES = 3
_IDLE_BETWEEN_RUNS = 0.25


@dataclass(frozen=True, eq=False)
class Bookings:
    amounts: Days  # net of returns
    output: Days
    overdue_output: Days  # of other products on the line
    flow: str
    month_edges: Indices  # the first days of months, from before the first day to after the last
    reference_days: int
    settled_days: int  # later bookings may yet be corrected
    confirmed: Flags
    output_confirmed: Flags
    unheard: Flags  # a source or meter that the item depends on was silent
    mistyped: Flags  # the amount or the output is outsized

    @cached_property
    def amounts_before(self) -> Days:
        return running(self.amounts)

    @cached_property
    def output_before(self) -> Days:
        return running(self.output)

    @cached_property
    def bookings_before(self) -> Days:
        return count_before(self.amounts > 0)

    @cached_property
    def output_days_before(self) -> Days:
        return count_before(self.output > 0)

    @cached_property
    def output_days(self) -> Indices:
        return np.flatnonzero(self.output)

    @cached_property
    def output_spacing(self) -> float:
        """The usual number of days from one booking of output to the next."""
        return spacing(self.output_days)

    @cached_property
    def idle(self) -> Flags:
        """The days of breaks in the output that are longer than its usual spacing."""
        idle, made = np.zeros(len(self.output), dtype=bool), np.array([-1, *self.output_days, len(self.output)])
        for after in np.flatnonzero(np.diff(made) > max(3, 1.6 * self.output_spacing)).tolist():
            idle[made[after] + 1 : made[after + 1]] = True
        return idle

    def is_made_in_runs(self, days: slice) -> bool:
        return bool(self.idle[days].mean() > _IDLE_BETWEEN_RUNS)

    def booking_days(self, days: slice) -> Indices:
        found: Indices = np.flatnonzero(self.amounts[days]) + days.start
        return found


def count_before(flags: Flags) -> Days:
    return running(flags.astype(np.float64))


def spacing(days: Indices) -> float:
    return lower_median(np.diff(days)) if len(days) > 1 else 1


def lower_median(values: Days | Indices) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2])


def is_spread(amounts: Days) -> bool:
    """Whether most days repeat the day before, as the days of an event with a `start` do."""
    return 2 * int(repeats(amounts).sum()) > int(np.count_nonzero(amounts))


def repeats(amounts: Days) -> Flags:
    """For each day but the first. A span that ends at 23:59:59 leaves its last day a second short."""
    same: Flags = (amounts[1:] > 0) & (np.abs(np.diff(amounts)) <= 1e-4 * amounts[1:])
    return same


def net_of_returns(rows: Days, weights: Days | None = None) -> Days:
    """Take each negative day off the bookings that it undoes. A day's amount is the weighted sum of the rows."""
    weights = np.ones(len(rows)) if weights is None else weights
    totals = weights @ rows
    if totals.min(initial=0) >= 0:
        return rows
    rows = rows.copy()
    for day in np.flatnonzero(totals < 0).tolist():
        undone = _undone(totals[:day], -totals[day])
        if undone.size:
            shares = totals[undone] / max(totals[undone].sum(), -totals[day])
            rows[:, undone] += np.outer(rows[:, day], shares)
            rows[:, undone[weights @ rows[:, undone] <= 1e-9 * totals[undone]]] = 0
        rows[:, day] = 0
        totals = weights @ rows
    return rows


def outsized_returns(amounts: Days, reference: slice, *, times: float = OUTSIZED) -> Flags:
    """Later days that take back far more than any day brought, and so undo no one booking."""
    largest_before = np.maximum.accumulate(amounts)
    found: Flags = (-amounts > times * max(amounts[reference].max(initial=0), 0)) & (-amounts > largest_before)
    found[reference] = False
    return found & bool((amounts[reference] > 0).any())


def with_usual_amount(rows: Days, amounts: Days, doubted: Flags) -> Days:
    """The rows, scaled on the doubted days so that their amounts are those of a usual day."""
    if not (doubted := doubted & (amounts != 0)).any():
        return rows
    return rows * np.where(doubted, lower_median(amounts[amounts > 0]) / np.where(doubted, amounts, 1), 1)


def _undone(earlier: Days, returned: float) -> Indices:
    """The one booking that is reversed, or else the latest ones together."""
    latest_first = np.flatnonzero(earlier)[::-1]
    amounts = earlier[latest_first]
    if not amounts.size:
        return latest_first
    is_reversed = np.isclose(amounts, returned, rtol=1e-9, atol=0)
    if not is_reversed.any() and returned > _RETURN_SHARED_OVER * lower_median(amounts):
        is_reversed = amounts >= returned
    if is_reversed.any():
        return latest_first[is_reversed][:1]
    return latest_first[: int(np.searchsorted(np.cumsum(amounts), _RETURN_SHARED_OVER * returned)) + 1]


def outsized(amounts: Days, reference: slice, *, times: float = OUTSIZED) -> Flags:
    """Days over 20 times the reference's largest, unless they make up for the days without a booking beside them."""
    usual = np.sort(amounts[reference][amounts[reference] > 0])[::-1]
    if not usual.size or amounts.max() <= times * usual[-1]:
        return np.zeros(len(amounts), dtype=bool)
    # The reference may hold mistakes itself: its few largest, where they stand far above all the others.
    few = min(max(_MOST_MISTAKES, len(usual) // 50), (len(usual) - 1) // 2)
    steps = np.flatnonzero(usual[:few] > OUTSIZED * usual[1 : few + 1])
    usual = usual[steps[-1] + 1 :] if steps.size else usual
    days = np.flatnonzero(amounts)
    gaps, a_day = np.diff([-1, *days, len(amounts)]), usual.sum() / (reference.stop - reference.start)
    found: Flags = amounts > times * usual[0]
    for number in np.flatnonzero(found[days]).tolist():
        beside = gaps[np.searchsorted(days, days[number] - CATCH_UP_DAYS) : number + 2]
        found[days[number]] = amounts[days[number]] > 2 * a_day * beside.max()
    return found


def runs_of(flags: Flags) -> list[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(map(slice, edges[::2], edges[1::2]))
