"""The days that are matched, and what people and senders have said about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from carbonline.models.footprint.books import Indices
from carbonline.models.ledger import OwnerKind
from carbonline.models.matching.bookings import Flags
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.periods import Period, add_months

# The item of an owner's output, in confirmations and in what a source sends.
OUTPUT = ""


@dataclass(frozen=True, eq=False)
class Scope:
    reference: Period  # habits and rates are learnt from it
    day: date  # the last one whose data are known
    settle_days: int = 0
    confirmations: Sequence[Confirmation] = ()
    unheard: Mapping[tuple[str, str], Sequence[Period]] = field(default_factory=dict)  # by owner and item

    @cached_property
    def days(self) -> Period:
        return Period(self.reference.start, max(self.day, self.reference.end))

    @property
    def reference_cut(self) -> slice:
        return slice(0, self.reference.length)

    @property
    def later_cut(self) -> slice:
        return slice(self.reference.length, self.days.length)

    @cached_property
    def month_edges(self) -> Indices:
        starts = [month.start for month in self.days.whole_months().months()]
        return np.array([(start - self.days.start).days for start in (*starts, add_months(starts[-1], 1))])

    def cut(self, period: Period) -> slice:
        first, stop = (period.start - self.days.start).days, (period.end - self.days.start).days + 1
        return slice(min(max(first, 0), self.days.length), min(max(stop, 0), self.days.length))

    def date_of(self, index: int) -> date:
        return self.days.start + timedelta(int(index))

    def period_of(self, days: slice) -> Period:
        return Period(self.date_of(days.start), self.date_of(days.stop - 1))

    def flags(self, periods: Sequence[Period]) -> Flags:
        found = np.zeros(self.days.length, dtype=bool)
        for period in periods:
            found[self.cut(period)] = True
        return found

    def confirmed(self, kind: OwnerKind, owner: str, *items: str) -> Flags:
        said = (c for c in self.confirmations if (c.owner_kind, c.owner) == (kind, owner) and c.item in items)
        return self.flags([confirmation.period for confirmation in said])

    def silent(self, owner: str, *items: str) -> Flags:
        return self.flags([period for item in items for period in self.unheard.get((owner, item), ())])
