"""Learning an item's habit: the one under which its use follows its output most closely."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.books import Days, ratio, running
from carbonline.models.matching.bookings import Bookings, Flags, is_spread, lower_median, repeats, runs_of, spacing
from carbonline.models.matching.lots import AHEAD, BEHIND, SAME_DAY, Habit, Lots, lots_of

MARGIN_SWINGS = 1.5
TREND_DAYS = 61
# A lot this many times the usual length, or the usual rate, is no longer the ordinary scatter of bookings.
UNUSUAL = 1.6

_LEADS = (1, -1, 2, -2, 3, -3, 5, -5, 7, -7, 10, 14)
_MOSTLY = 0.9
# A less obvious habit must explain the bookings clearly better, or it may just fit their noise.
_CLEARLY_BETTER = 0.7
_LEAST_GAIN = 0.001  # of all that is booked
# What a habit leaves unexplained at the two ends decides between habits that fit the rest alike.
_WEIGHT_OF_ENDS = 0.1
_SHORTEST_GAP_DAYS = 4
_LEAST_LOTS = 3
_MANY_BOOKINGS = 8
_MONTH_DAYS = 28


@dataclass(frozen=True)
class Pattern:
    """How an item is booked."""

    habit: Habit
    rate: float  # for one unit of output
    output_days_a_lot: float
    spacing_days: float  # from one booking to the next
    swing: float = 0.0  # how far timing alone moves the running sum of its use

    def is_long(self, output_day_counts: Days, output_spacing: float) -> Flags:
        if self.habit == SAME_DAY:
            return output_day_counts > 1
        extra_days = (output_day_counts - self.output_days_a_lot) * output_spacing
        return (output_day_counts > UNUSUAL * self.output_days_a_lot) & (extra_days >= _SHORTEST_GAP_DAYS)


def learn(bookings: Bookings, days: slice, *, around_trend: bool) -> Pattern:
    """Its rate is a typical month's, so that a gap or a mistake does not move it."""
    habit = SAME_DAY if _is_on_output_days(bookings, days) else _least_swing(bookings, days, around_trend)
    lots = lots_of(bookings, habit, days)
    usual = lower_median(lots.output_day_counts) if len(lots) else 1
    between = spacing(lots.booking_edges[1:]) if len(lots) > 1 else spacing(bookings.booking_days(days))
    if habit == SAME_DAY and is_spread(bookings.amounts[days]):
        spans = spacing(np.flatnonzero(~repeats(bookings.amounts[days])))
        between = spans if spans <= 31 else between
    return Pattern(habit, _typical_rate(lots, habit, days), max(usual, 1), between)


def _is_on_output_days(bookings: Bookings, days: slice) -> bool:
    counts = lots_of(bookings, SAME_DAY, days).output_day_counts
    dated = bookings.booking_days(days)
    if not counts.size or not bookings.output[dated].all() or (counts == 1).mean() < _MOSTLY:
        return False
    return not is_spread(bookings.amounts[days]) or is_spread(bookings.output[days])


def _candidates(bookings: Bookings, days: slice) -> Iterator[Habit]:
    spread = is_spread(bookings.amounts[days])
    if spread:
        yield Habit("span")
    yield from (BEHIND, AHEAD)
    if bookings.is_made_in_runs(days):
        yield Habit("run")
    # Summing daily bookings by month would only hide their gaps, unless the output itself comes by the month.
    is_output_coarse = bookings.output_spacing >= 7 or is_spread(bookings.output[days])
    if spread or is_output_coarse or spacing(bookings.booking_days(days)) >= 7:
        yield from (Habit("nearest_month"), Habit("own_month"))
    if not spread and not is_output_coarse and len(bookings.booking_days(days)) > _LEAST_LOTS:
        yield from (Habit("behind", lead) for lead in _LEADS)


def _least_swing(bookings: Bookings, days: slice, around_trend: bool) -> Habit:
    best, least = BEHIND, np.inf
    for habit in _candidates(bookings, days):
        found = misfit(lots_of(bookings, habit, days), days, around_trend=around_trend)
        if found < min(_CLEARLY_BETTER * least, least - _LEAST_GAIN * bookings.amounts[days].sum()):
            best, least = habit, found
    return best


def misfit(lots: Lots, days: slice, *, around_trend: bool) -> float:
    bookings = lots.bookings
    booked, made = bookings.amounts_before, bookings.output_before
    if not lots.output.sum():
        return float(booked[days.stop] - booked[days.start])
    # The first lot may have begun before these days, so it is left out where the others suffice.
    if len(lots) > _LEAST_LOTS and lots.booking_edges[1] - days.start < _MOSTLY * spacing(lots.booking_edges[1:]):
        lots = lots.with_edges(slice(1, None))
    rate = lots.amounts.sum() / lots.output.sum()
    (first_booked, last_booked), (first_made, last_made) = lots.booking_edges[[0, -1]], lots.output_edges[[0, -1]]
    excess = np.repeat(
        (ratio(lots.amounts, lots.output) - rate) * ~holds_base_load(lots, days), np.diff(lots.output_edges)
    )
    head = booked[first_booked] - booked[days.start] - rate * (made[first_made] - made[days.start])
    tail = booked[days.stop] - booked[last_booked] - rate * (made[days.stop] - made[last_made])
    swing = swing_of(excess * bookings.output[first_made:last_made], around_trend=around_trend)
    return float(swing + _WEIGHT_OF_ENDS * (abs(head + tail) + _WEIGHT_OF_ENDS**2 * (abs(head) + abs(tail))))


def holds_base_load(lots: Lots, days: slice) -> Flags:
    """Energy that is used through a break in the output is real use, and says nothing of timing."""
    bookings = lots.bookings
    if bookings.flow != "energy" or bookings.is_made_in_runs(days):
        return np.zeros(len(lots), dtype=bool)
    return np.greater(lots.idle_day_counts, 0)


def swing_of(excess: Days, *, around_trend: bool) -> float:
    """The range of the running sum of each day's use less its rate times its output."""
    sums, half = running(excess), TREND_DAYS // 2
    if around_trend and len(sums) > half:
        padded = running(np.pad(sums, half, mode="reflect", reflect_type="odd"))
        sums = sums - (padded[TREND_DAYS:] - padded[:-TREND_DAYS]) / TREND_DAYS
    return float(np.ptp(sums))


def _typical_rate(lots: Lots, habit: Habit, days: slice) -> float:
    if not lots.output.sum():
        made = lots.bookings.output[days].sum()
        return float(lots.bookings.amounts[days].sum() / made) if made else 0.0
    if habit != SAME_DAY:
        _, month_ends = np.unique((lots.output_edges - lots.output_edges[0]) // _MONTH_DAYS, return_index=True)
        lots = lots.with_edges(np.unique([*month_ends[:-1], 0, len(lots)]))
    rates = np.sort(ratio(lots.amounts, lots.output))
    return float(rates[len(rates) // 2])


class Turn(NamedTuple):
    """The first day of the bookings, and of the output, that follow another habit."""

    bookings: int
    output: int


def change_of_habit(bookings: Bookings, pattern: Pattern, later: slice) -> Turn | None:
    """Where most lots from some day on no longer fit the habit, or another one explains them far better."""
    lots = lots_of(bookings, pattern.habit, slice(0, later.stop))
    stray = _strays(lots, pattern) & (lots.booking_edges[1:] > later.start)
    if not stray.any():
        return None
    turns = [Turn(*edges) for edges in zip(lots.booking_edges.tolist(), lots.output_edges.tolist(), strict=True)]
    # From each lot on: the strays with their bookings, and all lots.
    strays, booked = (np.cumsum(counts[::-1])[::-1] for counts in (stray, stray * lots.booking_counts))
    is_lasting = (strays >= _LEAST_LOTS) | (booked >= _MANY_BOOKINGS * strays)
    if (changed := stray & is_lasting & (2 * strays > np.arange(len(lots), 0, -1))).any():
        return turns[int(np.argmax(changed))]
    turn = turns[int(np.argmax(stray))]
    days = slice(min(turn), later.stop)
    if pattern.habit == SAME_DAY or len(bookings.booking_days(days)) <= _LEAST_LOTS:
        return None
    habits = pattern.habit, _least_swing(bookings, days, around_trend=True)
    old, new = (misfit(lots_of(bookings, habit, days), days, around_trend=True) for habit in habits)
    return turn if old > 2 * max(new, pattern.swing) else None


def _strays(lots: Lots, pattern: Pattern) -> Flags:
    bookings, expected = lots.bookings, pattern.rate * lots.output
    stray = pattern.is_long(lots.output_day_counts, bookings.output_spacing)
    if not len(lots):
        return stray
    if pattern.habit != SAME_DAY:
        is_crowded = lots.booking_counts > 3 * lower_median(lots.booking_counts[:_LEAST_LOTS])
        return stray | is_crowded | (np.diff(lots.booking_edges) < pattern.spacing_days / 3)
    # A delivery is followed by the days that it is for.
    stray[:-1] |= stray[1:] & (lots.amounts > UNUSUAL * expected)[:-1]
    stray |= (expected > 0) & (bookings.output[lots.booking_edges[1:] - 1] == 0)
    # Bookings without output are an outage, unless the output then comes in one lump.
    for run in runs_of(expected == 0):
        stray[run.start : run.stop + 1] |= (
            run.stop < len(lots) and expected[run.stop] > UNUSUAL * lots.amounts[run.stop]
        )
    return stray
