"""Output that is booked in part, or twice, shows as all its items being far off by the same factor."""

from collections.abc import Sequence

import numpy as np

from carbonline.models.footprint.books import ratio
from carbonline.models.matching.bookings import Flags, runs_of
from carbonline.models.matching.habits import UNUSUAL
from carbonline.models.matching.item_match import ItemMatch
from carbonline.models.matching.lots import SAME_DAY
from carbonline.models.matching.scope import OUTPUT, Scope

_IN_STEP = 1.15
# What goes on for longer is no late booking, but a change of yield.
LONGEST_DAYS = 62


def booked_in_part(matches: Sequence[ItemMatch], maker: str, scope: Scope) -> Flags:
    """Among the days after the reference period."""
    daily = [one for one in matches if one.pattern.habit == SAME_DAY and not one.is_new and one.item.is_expected]
    found = scope.flags(())
    if len(daily) < 2:
        return found
    days = np.flatnonzero(np.all([one.item.output > 0 for one in daily], axis=0))
    days = days[days >= scope.reference.length]
    each = [ratio(one.item.received.sum(axis=0), one.rates.sum() * one.item.output)[days] for one in daily]
    times = np.sort(each, axis=0)
    is_far = (times[0] > UNUSUAL) | ((times[0] > 0) & (times[-1] < 1 / UNUSUAL))
    for run in runs_of(is_far & (times[1:] < _IN_STEP * times[:-1]).any(axis=0)):
        found[days[run]] = days[run.stop - 1] - days[run.start] <= LONGEST_DAYS
    return found & ~scope.confirmed("product", maker, OUTPUT)
