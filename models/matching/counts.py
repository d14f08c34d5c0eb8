"""Stock counts, which say what was used where a habit can only estimate it."""

from itertools import pairwise

import numpy as np

from carbonline.models.footprint.books import Days
from carbonline.models.matching.bookings import Bookings, Flags, spacing
from carbonline.models.matching.coverage import Coverage, State
from carbonline.models.matching.habits import UNUSUAL
from carbonline.models.matching.items import BookedItem

_COUNTED_OFTEN_DAYS = 45


def take_counts(item: BookedItem, bookings: Bookings, coverage: Coverage, rates: Days, *, is_same_day: bool) -> Flags:
    """Put the use between stock counts in place of the habit's, where nothing speaks against them."""
    taken, length = np.zeros(len(item.output), dtype=bool), len(item.output)
    for opening, closing in pairwise(item.counts):
        days = slice(max(opening + 1, 0), max(min(closing + 1, length), 0))
        if not item.counted[days].any() or (bookings.mistyped & ~bookings.confirmed)[days].any():
            continue
        assumed = rates.sum() * item.output[days] @ (coverage.state[days] > State.MEASURED)
        by_habit, by_counts = coverage.used[:, days].sum() + assumed, item.booked[:, days].sum()
        # A count may be mistyped, or come before the deliveries that it includes are booked.
        least = 0.97 if coverage.unbooked[days].any() else 1 / UNUSUAL
        is_credible = least * by_habit <= by_counts <= UNUSUAL * by_habit or bookings.confirmed[days].any()
        if days.start < bookings.reference_days or (is_credible and not bookings.unheard[days].any()):
            coverage.used[:, days] = item.booked[:, days]
            coverage.state[days] = State.MEASURED * (item.output[days] > 0)
            coverage.unbooked[days] = coverage.aside[days] = coverage.lacks_output[days] = False
            taken[days] = True
    after = slice(int(np.flatnonzero(taken)[-1]) + 1 if taken.any() else 0, length)
    between = spacing(np.array(list(item.counts)))
    if taken.any() and not is_same_day and between <= _COUNTED_OFTEN_DAYS and length - after.start <= between + 31:
        # The next count is near, and will say more than the deliveries do.
        coverage.used[:, after], coverage.unbooked[after] = 0, False
        coverage.state[after] = State.AWAITED * (item.output[after] > 0)
        taken[after] = True
    elif taken.any() and item.key.flow != "inbound":
        needed = rates.sum() * np.cumsum(item.output[after] * coverage.unbooked[after])
        in_stock = coverage.unbooked[after] & (needed <= item.counts.get(after.start - 1, 0))
        coverage.state[after][in_stock], coverage.unbooked[after][in_stock] = State.CALCULATED, False
    return taken
