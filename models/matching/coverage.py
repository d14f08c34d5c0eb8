"""Which output each lot really covers, and which bookings are set aside."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.books import Days, ratio, running
from carbonline.models.matching.bookings import (
    CATCH_UP_DAYS,
    OUTPUT_DUE_DAYS,
    OUTSIZED,
    Bookings,
    Flags,
    count_before,
    lower_median,
)
from carbonline.models.matching.habits import MARGIN_SWINGS, UNUSUAL, Pattern
from carbonline.models.matching.lots import AHEAD, SAME_DAY, Lots, lots_of

# Below this share of the reference period's use, one odd lot cannot decide a verdict.
_TELLING = 0.01
_BESIDE_DAYS = 14
_SLIPPED_DECIMAL = (8, 12.5)
# In the reference period nothing tells yet how much an item scatters, so only a gross amount is doubted there.
_GROSS = 4
_SHORT_OF_OUTPUT = 1.3
# An idle plant still uses up to this share of a working day's energy. More than that, and its output is missing.
_BASE_LOAD = 0.5
_GRACE_DAYS = 14
_FEW_BOOKINGS = 3
_NOTABLE_OVERDUE = 0.2


class State(IntEnum):
    """What a day's use rests on. Where a month's days differ, the highest speaks for it."""

    NONE = 0
    MEASURED = 1
    CALCULATED = 2
    AWAITED = 3
    MISSING = 4
    SET_ASIDE = 5


@dataclass(frozen=True, eq=False)
class Coverage:
    """One value a day."""

    used: Days  # a row for each account: the bookings, moved to their output
    state: NDArray[np.int8]  # beyond MEASURED, the day's output counts at the declared rate
    unbooked: Flags  # no booking, counted or not, is there for the day's output
    aside: Flags  # the day's booking is doubted, and does not count
    lacks_output: Flags  # it is doubted because its output is not there

    @classmethod
    def empty(cls, rows: Days) -> "Coverage":
        length = rows.shape[1]
        return cls(np.zeros_like(rows), np.zeros(length, dtype=np.int8), *np.zeros((3, length), dtype=bool))


def cover(into: Coverage, rows: Days, bookings: Bookings, pattern: Pattern, days: slice) -> None:
    """Fill in these days, over which the item keeps to one pattern."""
    _Stretch(into, rows, bookings, pattern, days).cover()


class _Stretch:
    def __init__(self, into: Coverage, rows: Days, bookings: Bookings, pattern: Pattern, days: slice) -> None:
        self.into, self.rows, self.bookings, self.pattern, self.days = into, rows, bookings, pattern, days
        self.is_same_day = pattern.habit == SAME_DAY
        reference_use = pattern.rate * bookings.output_before[bookings.reference_days]
        self.timing = MARGIN_SWINGS * pattern.swing
        self.telling = max(_TELLING * reference_use, self.timing)

    def cover(self) -> None:
        lots = self._joined(self._ripe(lots_of(self.bookings, self.pattern.habit, self.days)))
        covered = self.bookings.output.copy()
        for lot in np.flatnonzero(self._falls_short(lots)).tolist():
            self._leave_uncovered(lots, lot, covered)
        output = np.diff(running(covered)[lots.output_edges])
        unheard, mistyped = (self._touched(lots, days) for days in (self.bookings.unheard, self.bookings.mistyped))
        is_confirmed = self._booked_on(lots, self.bookings.confirmed)
        is_unexplained = ~self._touched(lots, self.bookings.output_confirmed)
        short = self._fits_overdue_output(lots, output) & is_unexplained & ~is_confirmed & ~unheard & ~mistyped
        waits = short & (lots.output_edges[1:] > len(covered) - OUTPUT_DUE_DAYS)
        lacks_output = short | (self._lacks_output(lots, output) & is_unexplained)
        aside = (mistyped | lacks_output | self._is_out_of_line(lots, output)) & ~is_confirmed & ~unheard & ~waits
        self._count(lots, covered, output, ~aside & ~unheard & ~waits)
        for lot in np.flatnonzero(waits).tolist():
            self._mark(lots.output_days(lot), State.AWAITED, where=covered > 0)
        for lot in np.flatnonzero(aside).tolist():
            self._mark(lots.output_days(lot), State.SET_ASIDE, where=covered > 0)
            self._set_aside(lots.booking_days(lot), lacks_output=bool(lacks_output[lot] and not mistyped[lot]))
        for lot in np.flatnonzero(unheard).tolist():
            self._await(lots.output_days(lot))
        self._cover_head(lots)
        self._cover_tail(lots)

    def _excess(self, lots: Lots) -> Days:
        return lots.amounts - self.pattern.rate * lots.output

    def _ripe(self, lots: Lots) -> Lots:
        """Without the lots at either end whose bookings and output are not both there in full."""
        bookings, pattern = self.bookings, self.pattern
        if not self.is_same_day and len(lots):
            dated = bookings.booking_days(self.days)
            last_booked = dated[np.searchsorted(dated, lots.booking_edges[1:]) - 1]
            # Output may still come for the days after the latest, until a month has shown that they were idle.
            heard = bookings.output_days[-1] + 2 * bookings.output_spacing + 2
            waits = (lots.output_edges[1:] > heard) & (self.days.stop - heard <= 31) & (self._excess(lots) > 0)
            waits |= last_booked >= bookings.settled_days
            if self.days.stop > bookings.reference_days and waits.any():
                lots = lots.with_edges(slice(int(np.argmax(waits)) + 1))
        if len(lots) > 2 and not self.is_same_day and pattern.habit.kind == "behind":
            is_early = bookings.booking_days(self.days)[0] + 1 - self.days.start < 0.9 * pattern.spacing_days
            is_early &= lots.booking_counts[0] <= _FEW_BOOKINGS
            made_before = bookings.output[self.days][:31].any()
            if is_early and made_before and lots.amounts[0] > 1.1 * pattern.rate * lots.output[0]:
                lots = lots.with_edges(slice(1, None))
        # A large booking that unbooked output follows may be meant for that output too.
        if len(lots) and bookings.output[lots.output_edges[-1] : self.days.stop].any():
            is_large = lots.amounts[-1] > UNUSUAL * pattern.rate * lots.output[-1] > 0
            is_sound = not (bookings.mistyped | bookings.confirmed)[lots.booking_days(len(lots) - 1)].any()
            if is_large and is_sound and self.is_same_day:
                lots = lots.with_edges(slice(-1))
        return lots

    def _falls_short(self, lots: Lots) -> Flags:
        """Lots that span a gap in the bookings and are too small to cover it."""
        rate, usual = self.pattern.rate, self.pattern.output_days_a_lot
        is_long = self.pattern.is_long(lots.output_day_counts, self.bookings.output_spacing)
        gap = rate * lots.output * (1 - ratio(np.full(len(lots), usual), lots.output_day_counts))
        short: Flags = is_long & (-self._excess(lots) > np.maximum(np.minimum(gap / 2, 0.3 * rate * lots.output), 0))
        return short & (-self._excess(lots) > self.timing)

    def _joined(self, lots: Lots) -> Lots:
        """A gap is no lack where the bookings beside it are large enough to cover it: they become one lot."""
        excess, kept = self._excess(lots), np.ones(len(lots) + 1, dtype=bool)
        is_sound = ~self._touched(lots, self.bookings.mistyped)
        spare = excess * is_sound * (lots.amounts > 1.5 * self.pattern.rate * lots.output) * (lots.output > 0)
        for lot in np.flatnonzero(self._falls_short(lots)).tolist():
            first, last = self._making_up(lots, lot, spare) if self.is_same_day else self._beside(lots, lot)
            if is_sound[first : last + 1].all() and excess[first : last + 1].sum() > excess[lot] / 2:
                kept[first + 1 : last + 1] = False
                spare[first : last + 1] = 0
        return lots.with_edges(kept)

    def _making_up(self, lots: Lots, lot: int, spare: Days) -> tuple[int, int]:
        """From a gap to the nearest large bookings that fill it. One may catch up weeks later."""
        first, _ = self._beside(lots, lot)
        last = int(np.searchsorted(lots.booking_edges, lots.booking_edges[lot + 1] + CATCH_UP_DAYS)) - 1
        large: list[int] = sorted(
            (np.flatnonzero(spare[first : last + 1]) + first).tolist(), key=lambda other: abs(other - lot)
        )
        needed = -0.9 * self._excess(lots)[lot]
        taken = [lot, *large[: int(np.searchsorted(np.cumsum(spare[large]), needed)) + 1]] if large else [lot]
        return min(taken), max(taken)

    def _beside(self, lots: Lots, lot: int) -> tuple[int, int]:
        """The first and the last lot within two weeks of one, or at least its neighbours."""
        edges = lots.output_edges
        first = min(int(np.searchsorted(edges, edges[lot] - _BESIDE_DAYS)), lot - 1)
        last = max(int(np.searchsorted(edges, edges[lot + 1] + _BESIDE_DAYS, "right")) - 2, lot + 1)
        return max(first, 0), min(last, len(lots) - 1)

    def _leave_uncovered(self, lots: Lots, lot: int, covered: Days) -> None:
        """The booking covers its usual days, or as many more as it can at the declared rate."""
        days = np.arange(len(covered))[lots.output_days(lot)]
        days = days[covered[days] > 0][:: 1 if self.pattern.habit == AHEAD else -1]
        needed, usual = self.pattern.rate * np.cumsum(covered[days]), int(self.pattern.output_days_a_lot)
        reach = usual
        if lots.amounts[lot] > UNUSUAL * needed[usual - 1]:
            reach = int(np.abs(needed - lots.amounts[lot]).argmin()) + 1
        gap = days[reach:]
        covered[gap] = 0
        is_lacking = ~self.bookings.confirmed[gap]
        self.into.state[gap[is_lacking]] = State.MISSING
        self.into.unbooked[gap[is_lacking]] = True

    def _touched(self, lots: Lots, days: Flags) -> Flags:
        if not days.any():
            return np.zeros(len(lots), dtype=bool)
        before = count_before(days)
        return (np.diff(before[lots.booking_edges]) > 0) | (np.diff(before[lots.output_edges]) > 0)

    def _booked_on(self, lots: Lots, days: Flags) -> Flags:
        return np.diff(running(days * self.bookings.amounts)[lots.booking_edges]) > 0

    def _stands_alone(self, lots: Lots, excess: Days, suspects: Flags) -> Flags:
        """Those whose excess the lots beside them do not make up for."""
        alone = suspects.copy()
        for lot in np.flatnonzero(suspects).tolist() if not self.is_same_day else ():
            first, last = self._beside(lots, lot)
            alone[lot] = excess[first : last + 1].sum() / excess[lot] > 0.5
        return alone

    def _lacks_output(self, lots: Lots, output: Days) -> Flags:
        """Bookings on a day without output, or that go on through a break in it."""
        bookings = self.bookings
        if self.is_same_day:
            return np.equal(lots.output_day_counts, 0) & (bookings.flow != "emission")
        expected, idle_days = self.pattern.rate * output, lots.idle_day_counts
        if not idle_days.any() or bookings.flow == "emission":
            return np.zeros(len(lots), dtype=bool)
        if bookings.flow == "material":
            most = expected * (UNUSUAL if bookings.is_made_in_runs(self.days) else _SHORT_OF_OUTPUT)
        else:
            busy = np.where(idle_days > 0, 0, ratio(lots.amounts, expected))
            # A break can reach into two lots, so the level is taken from two on either side.
            level = np.lib.stride_tricks.sliding_window_view(np.pad(np.maximum(busy, 1), 2), 5).max(axis=1)
            a_day = self.pattern.rate * lower_median(bookings.output[bookings.output_days]) / bookings.output_spacing
            most = level * (1.2 * expected + _BASE_LOAD * a_day * idle_days)
            most[lots.output_edges[1:] <= bookings.reference_days] = np.inf
            # Where the reference period shows a larger base load, that one stands.
            known = (idle_days > 0) & (lots.output_edges[1:] <= bookings.reference_days)
            base_load = (lots.amounts - expected)[known].sum() / max(idle_days[known].sum(), 1)
            most = np.maximum(most, level * (1.2 * expected + _SHORT_OF_OUTPUT * base_load * idle_days))
        suspects = (idle_days > 0) & (lots.amounts > np.maximum(most, expected + self.timing))
        return self._stands_alone(lots, lots.amounts - expected, suspects)

    def _fits_overdue_output(self, lots: Lots, output: Days) -> Flags:
        """A line went on using about as much as if another product's overdue output had been made."""
        overdue = np.diff(running(self.bookings.overdue_output)[lots.output_edges])
        implied = ratio(lots.amounts, np.array(self.pattern.rate)) - output
        fits: Flags = (overdue > _NOTABLE_OVERDUE * output) & (implied > overdue / 2)
        return fits & (implied < _SHORT_OF_OUTPUT * (output + overdue) - output)

    def _is_out_of_line(self, lots: Lots, output: Days) -> Flags:
        """One lot far from the declared rate and from the lots beside it is no proof of a change. Two in a row are."""
        expected = self.pattern.rate * output
        if not expected.any():
            return np.zeros(len(lots), dtype=bool)
        times = np.where(expected > 0, ratio(lots.amounts, expected), 1)
        beside = np.array([np.append(1, times[:-1]), np.append(times[1:], 1), np.ones(len(lots))])
        above, below = times / beside.max(axis=0), beside.min(axis=0) / np.maximum(times, 1e-12)
        off, in_reference = np.maximum(above, below), lots.booking_edges[1:] <= self.bookings.reference_days
        if self.is_same_day:
            is_long = lots.output_day_counts > 1
            near_gap = (is_long | np.append(is_long[1:], False)) & ~in_reference
            has_slipped = (_SLIPPED_DECIMAL[0] < off) & ((off < _SLIPPED_DECIMAL[1]) | (below > 1) | in_reference)
            suspects = has_slipped | (near_gap & (off > UNUSUAL))
        else:
            is_thin = lots.booking_counts < lower_median(lots.booking_counts) / UNUSUAL
            if self.bookings.flow != "material":
                # What an idle plant still uses falls on little output.
                off = np.where(lots.idle_day_counts > 0, below, off)
            suspects = (off > np.where(in_reference, _GROSS, UNUSUAL)) | (is_thin & (below > _SHORT_OF_OUTPUT))
        suspects &= (np.abs(lots.amounts - expected) > self.telling) & (self.bookings.flow != "emission")
        # Tonnes typed as kilograms can go on for days.
        is_undersized = (times < 1 / OUTSIZED) & (self.is_same_day or lots.output_day_counts > 3)
        return self._stands_alone(lots, lots.amounts - expected, suspects) | is_undersized

    def _count(self, lots: Lots, covered: Days, output: Days, counts: Flags) -> None:
        if not len(lots):
            return
        (first, stop), lengths = lots.output_edges[[0, -1]], np.diff(lots.output_edges)
        sums = np.add.reduceat(self.rows[:, : lots.booking_edges[-1]], lots.booking_edges[:-1], axis=1)
        shares = ratio(covered[first:stop], np.repeat(output * counts, lengths))
        self.into.used[:, first:stop] += np.repeat(sums, lengths, axis=1) * shares
        self.into.state[first:stop][shares > 0] = State.MEASURED
        for lot in np.flatnonzero(counts & (lots.output_day_counts == 0)).tolist():
            self.into.used[:, lots.booking_days(lot)] += self.rows[:, lots.booking_days(lot)]

    def _cover_head(self, lots: Lots) -> None:
        """The first days are for a booking before the period, unless they are too many for that."""
        days = slice(self.days.start, int(lots.output_edges[0]))
        self._keep_confirmed(slice(self.days.start, int(lots.booking_edges[0])))
        if self.pattern.habit == AHEAD and self._is_long(days):
            self._mark(days, State.MISSING, unbooked=True)
        else:
            self._mark(days, State.CALCULATED)

    def _cover_tail(self, lots: Lots) -> None:
        """The latest bookings wait for the rest of their lot. They stand for as much output as they can cover."""
        bookings, stop = self.bookings, self.days.stop
        dated, first = slice(int(lots.booking_edges[-1]), stop), int(lots.output_edges[-1])
        self._keep_confirmed(dated)
        doubted = (bookings.mistyped & ~bookings.confirmed)[dated]
        self.into.aside[dated] |= doubted & (bookings.amounts[dated] > 0)
        waiting = float(bookings.amounts[dated][~bookings.confirmed[dated]].sum())
        needed = self.pattern.rate * np.cumsum(bookings.output[first:stop])
        reach = first + int(np.searchsorted(needed, 1.25 * waiting, "right"))
        is_within_timing = needed[-1:].sum() <= waiting + self.timing and not self.is_same_day
        if is_within_timing or (self.pattern.habit == AHEAD and not self._is_long(slice(first, stop))):
            reach = stop
        self._mark(slice(first, reach), State.AWAITED)
        self._await(slice(reach, stop))
        if not bookings.output[first:stop].any() and self.pattern.habit != AHEAD and bookings.flow == "material":
            self._set_aside(slice(dated.start, max(stop - self._patience_days(), dated.start)), lacks_output=True)

    def _keep_confirmed(self, days: slice) -> None:
        self.into.used[:, days] += self.rows[:, days] * self.bookings.confirmed[days]

    def _is_long(self, days: slice) -> bool:
        count = np.array([np.count_nonzero(self.bookings.output[days])], dtype=float)
        return bool(self.pattern.is_long(count, self.bookings.output_spacing)[0])

    def _patience_days(self) -> int:
        between = max(self.pattern.spacing_days, self.bookings.output_spacing)
        return int(between + max(min(between, 31), _GRACE_DAYS))

    def _await(self, days: slice) -> None:
        """Output whose booking has not come. It is missing once the next but one is due."""
        overdue = min(max(len(self.bookings.output) - self._patience_days(), days.start), days.stop)
        self._mark(slice(days.start, overdue), State.MISSING, unbooked=True)
        self._mark(slice(overdue, days.stop), State.AWAITED, unbooked=True)

    def _mark(self, days: slice, state: State, *, unbooked: bool = False, where: Flags | None = None) -> None:
        marked = (self.bookings.output > 0) & ~self.bookings.confirmed if where is None else where
        self.into.state[days][marked[days]] = state
        self.into.unbooked[days] |= marked[days] & unbooked

    def _set_aside(self, days: slice, *, lacks_output: bool) -> None:
        doubted = (self.bookings.amounts[days] > 0) & ~self.bookings.confirmed[days]
        self.into.aside[days] |= doubted
        self.into.lacks_output[days] |= doubted & lacks_output
