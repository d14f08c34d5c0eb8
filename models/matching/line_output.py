"""The output of a shared line, whose products may be booked at different times.

What the line uses is split over the output that is booked. So while one product's output is late, the others seem to
use more.
"""

from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.allocation import Pool
from carbonline.models.footprint.books import Books, Days, ratio, running
from carbonline.models.matching.bookings import Flags, runs_of, spacing
from carbonline.models.matching.scope import Scope

_A_WEEK_DAYS = 7
_CLEARLY_BETTER = 0.7


class LineOutput(NamedTuple):
    """In the basis that the line is split by, for each day matched."""

    made: Days
    overdue: Days  # the usual output of products that have been absent for longer than ever in the reference period
    is_spread: bool = False


def output_of_line(books: Books, pool: Pool, bookings: Days, scope: Scope) -> LineOutput:
    """Output that comes in lumps is spread over its month's working days, where that fits an item's bookings better."""
    if (key := ("line output", scope.reference, scope.days)) not in pool.memo:
        cut = books.cut(scope.days)
        makers = [np.maximum(days[cut], 0) for days in (pool.pieces if pool.lacking else pool.weights).values()]
        spread = _with_months_spread(makers, scope)
        pool.memo[key] = _together(makers, scope), _together(spread, scope)._replace(is_spread=True) if spread else None
    as_booked: LineOutput = pool.memo[key][0]
    evened: LineOutput | None = pool.memo[key][1]
    if evened and _misfit(bookings, evened.made, scope) < _CLEARLY_BETTER * _misfit(bookings, as_booked.made, scope):
        return evened
    return as_booked


def by_month(days: Days, scope: Scope) -> Days:
    """For each day, the sum of its calendar month."""
    edges = np.clip(scope.month_edges, 0, len(days))
    return np.repeat(np.diff(running(days)[edges]), np.diff(edges))


def with_booked_output(used: Days, part_of_month: Days, scope: Scope) -> Days:
    """Each month's use on the days on which its output was booked, so that a part of a month is split rightly too."""
    return np.where(by_month(part_of_month, scope) > 0, by_month(used, scope) * part_of_month, used)


def _with_months_spread(makers: list[Days], scope: Scope) -> list[Days] | None:
    """None unless some products are booked by the week or month, and others more often."""
    in_lumps = [spacing(np.flatnonzero(made[scope.reference_cut])) >= _A_WEEK_DAYS for made in makers]
    if all(in_lumps) or not any(in_lumps):
        return None
    working = np.any([made for made, lumps in zip(makers, in_lumps, strict=True) if not lumps], axis=0) * 1.0
    part_of_month = ratio(working, working_days := by_month(working, scope))
    return [
        np.where(working_days > 0, by_month(made, scope) * part_of_month, made) if lumps else made
        for made, lumps in zip(makers, in_lumps, strict=True)
    ]


def _misfit(bookings: Days, made: Days, scope: Scope) -> float:
    bookings, made = bookings[scope.reference_cut], made[scope.reference_cut]
    return float(np.abs(bookings - made * bookings.sum() / (made.sum() or 1)).sum())


def _together(makers: list[Days], scope: Scope) -> LineOutput:
    total: Days = np.sum(makers, axis=0)
    working, overdue = np.flatnonzero(total), np.zeros(len(total))
    known = int(np.searchsorted(working, scope.reference.length))
    if not 0 < known < len(working):
        return LineOutput(total, overdue)
    for made in makers:
        overdue[working] += _long_absent(made[working] == 0, known) * made[working[:known]].mean()
    # Where other products have taken an absent one's place, nothing is missing.
    return LineOutput(total, np.clip(total[working[:known]].mean() - total, 0, overdue))


def _long_absent(absent: Flags, known: int) -> Flags:
    """Among the line's working days, of which the first `known` lie in the reference period."""
    found = np.zeros(len(absent), dtype=bool)
    if absent[known:].any():
        longest = max((run.stop - run.start for run in runs_of(absent[:known])), default=0)
        for run in runs_of(absent):
            found[max(run.start, known) : run.stop] = run.stop - run.start > longest
    return found
