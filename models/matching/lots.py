"""A habit cuts an item's days into lots: some bookings, with the output that they are for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from carbonline.models.footprint.books import Days, Indices
from carbonline.models.matching.bookings import Bookings, Flags, count_before, lower_median, repeats, runs_of

HabitKind = Literal["same_day", "behind", "ahead", "span", "nearest_month", "own_month", "run", "occasional"]

_HALF_MONTH = 15
_RUN_IS_OVER_DAYS = 7


class Habit(NamedTuple):
    """Which output a booking is for."""

    kind: HabitKind
    lead_days: int = 0  # under `behind`: it covers the output up to so many days after its own date


SAME_DAY, BEHIND, AHEAD, OCCASIONAL = Habit("same_day"), Habit("behind"), Habit("ahead"), Habit("occasional")


@dataclass(frozen=True, eq=False)
class Lots:
    """Lot n has the days from edge n up to edge n + 1. What lies before the first or after the last is in no lot."""

    bookings: Bookings
    booking_edges: Indices
    output_edges: Indices

    def __len__(self) -> int:
        return len(self.output_edges) - 1

    @cached_property
    def amounts(self) -> Days:
        return np.diff(self.bookings.amounts_before[self.booking_edges])

    @cached_property
    def output(self) -> Days:
        return np.diff(self.bookings.output_before[self.output_edges])

    @cached_property
    def booking_counts(self) -> Days:
        return np.diff(self.bookings.bookings_before[self.booking_edges])

    @cached_property
    def output_day_counts(self) -> Days:
        return np.diff(self.bookings.output_days_before[self.output_edges])

    @cached_property
    def idle_day_counts(self) -> Days:
        return np.diff(count_before(self.bookings.idle)[self.output_edges])

    def booking_days(self, lot: int) -> slice:
        return slice(int(self.booking_edges[lot]), int(self.booking_edges[lot + 1]))

    def output_days(self, lot: int) -> slice:
        return slice(int(self.output_edges[lot]), int(self.output_edges[lot + 1]))

    def with_edges(self, kept: Indices | Flags | slice) -> "Lots":
        return Lots(self.bookings, self.booking_edges[kept], self.output_edges[kept])

    def ending_with(self, has_some: Days) -> "Lots":
        """Each lot that has none joins the next."""
        return self.with_edges(np.concatenate([[True], has_some > 0]))


def lots_of(bookings: Bookings, habit: Habit, days: slice) -> Lots:
    """The lots that are whole within these days. Only on the days of output can a lot be without output."""
    first, stop, dated = days.start, days.stop, bookings.booking_days(days)
    if habit.kind == "ahead":
        edges = dated if dated.size else np.array([first])
        lots = Lots(bookings, edges, edges)
    elif habit.kind in ("nearest_month", "own_month"):
        lots = _by_month(bookings, days, _HALF_MONTH if habit.kind == "nearest_month" else 0)
    elif habit.kind == "run":
        lots = _by_run(bookings, days)
    else:
        if habit.kind == "span":
            goes_on = np.append(repeats(bookings.amounts[:stop]), False)[dated]
            dated = dated[~goes_on | np.isin(dated + 1, bookings.month_edges)]
        start = min(first + max(-habit.lead_days, 0), stop)
        edges = np.concatenate([[start], dated[(dated >= start) & (dated + habit.lead_days < stop)] + 1])
        lots = Lots(bookings, edges, np.clip(edges + habit.lead_days, first, stop))
    return lots if habit == SAME_DAY else lots.ending_with(lots.output_day_counts)


def _by_month(bookings: Bookings, days: slice, dated_later: int) -> Lots:
    edges = bookings.month_edges[(bookings.month_edges >= days.start) & (bookings.month_edges <= days.stop)]
    edges = edges if edges.size else np.array([days.start])
    lots = Lots(bookings, np.minimum(edges + dated_later, days.stop), edges)
    # One bill closes its month. Where a month has several bookings, more may follow.
    if (
        len(lots)
        and edges[-1] + dated_later > days.stop
        and max(lower_median(lots.booking_counts), lots.booking_counts[-1]) > 1
    ):
        lots = lots.with_edges(slice(-1))
    return lots.ending_with(lots.booking_counts)


def _by_run(bookings: Bookings, days: slice) -> Lots:
    """A booking is for the nearest run of output."""
    edges = [days.start]
    for pause in runs_of(bookings.idle[days]):
        first, stop = pause.start + days.start, pause.stop + days.start
        if pause.start and stop - first >= _RUN_IS_OVER_DAYS:
            edges.append((first + stop) // 2 if stop < days.stop else min(first + _HALF_MONTH, stop))
    lots = Lots(bookings, np.array(edges), np.array(edges))
    return lots.ending_with(lots.booking_counts)
