"""The ledger in the shape that the arithmetic reads: one array of days for each kind of line."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from carbonline.models.days import DAY
from carbonline.models.ledger import METERED, Entry, FlowKind, OwnerKind
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.recipes.bills import LINE_TYPES, BillLine, Input

Days = NDArray[np.float64]
Indices = NDArray[np.intp]


class Account(NamedTuple):
    """A ledger `Entry` without its day and quantity."""

    owner_kind: OwnerKind
    owner: str
    process: str
    flow: FlowKind
    stage: str
    item: str
    unit: str
    supplier: str
    via: str


Rows = dict[Account, Days]
FirstMonths = Mapping[tuple[str, str, Input], date]  # by owner's kind, owner and input

# A booking and its reversal cancel exactly in the ledger. In floats they may leave this much of their size.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Books:
    """Quantities over `span`, for one product or many. Nothing changes them once they are made."""

    plant: Plant
    span: Period
    rows: Mapping[Account, Days]
    # When each input was first booked, which may be long before the span. Without it, the rows alone decide.
    booked_from: FirstMonths | None = None
    # What a what-if did to the rows, and so must do to the use that is calculated from bills.
    supposed: tuple[Callable[[Mapping[Account, Days]], Rows], ...] = ()
    memo: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)  # shared by the products of a line
    # The books that `with_rows` made these from, and the rows that it put in.
    _origin: "tuple[Books, Mapping[Account, Days]] | None" = field(default=None, init=False, repr=False)

    @classmethod
    def of(cls, plant: Plant, span: Period, entries: Iterable[Entry]) -> "Books":
        """From entries that are ready to be priced: under their items' own names, main meters net."""
        rows: Rows = defaultdict(lambda: np.zeros(span.length))
        for entry in entries:
            if entry.day in span:
                rows[Account._make(entry[1:-1])][(entry.day - span.start).days] += entry.quantity
        return cls(plant, span, dict(rows))

    def entries(self) -> list[Entry]:
        return [
            Entry(self.day(index), *account, float(days[index]))
            for account, days in self.rows.items()
            for index in np.flatnonzero(days).tolist()
        ]

    def owned_by(self, kind: OwnerKind, owner: str) -> Rows:
        return self._by_owner.get((kind, owner), {})

    @cached_property
    def _by_owner(self) -> dict[tuple[str, str], Rows]:
        known, new = (self._origin[0]._by_owner, self._origin[1]) if self._origin else ({}, self.rows)
        beside = (known.get(owner, ()) for owner in {account[:2] for account in new}) if known else ()
        owners: dict[tuple[str, str], Rows] = defaultdict(dict)
        # Sorted, so that float sums do not depend on the order in which rows were read.
        for account in sorted(set(new).union(*beside)):
            owners[account.owner_kind, account.owner][account] = self.rows[account]
        return {**known, **owners}

    def with_rows(self, rows: Mapping[Account, Days], *, booked_from: FirstMonths | None) -> "Books":
        """With some rows added or replaced, at a cost that hardly grows with the number of the others."""
        changed = replace(self, rows={**self.rows, **rows}, booked_from=booked_from)
        object.__setattr__(changed, "_origin", (self, rows))
        return changed

    @cached_property
    def digest(self) -> bytes:
        """Of the span and the rows. Books that differ in them have different digests."""
        known, new = (self._origin[0].digest, self._origin[1]) if self._origin else (b"", self.rows)
        accounts = sorted(new)
        digest = hashlib.sha256(known + repr((self.span, list(map(tuple, accounts)))).encode())
        for account in accounts:
            digest.update(np.ascontiguousarray(new[account]).data)
        return digest.digest()

    @cached_property
    def first_months(self) -> FirstMonths:
        """From when bookings count in place of a bill. A return alone does not show that use is booked."""
        if self.booked_from is not None:
            return self.booked_from
        booked = (((a.owner_kind, a.owner, a.flow, a.item), np.flatnonzero(days > 0)) for a, days in self.rows.items())
        return earliest(self.plant, ((what, self.day(int(days[0]))) for what, days in booked if days.size))

    def first_booked(self, kind: OwnerKind, owner: str, key: Input) -> int:
        """Where the month of an input's first booking begins. The end of the span if it has none."""
        return self.index(self.first_months.get((kind, owner, key), date.max))

    def bill_periods(self, maker: str, key: Input) -> Iterator[tuple[slice, BillLine]]:
        """The days on which each version of a bill's line is in force."""
        for start, stop, line in self.plant.bills.of(maker).get(key, ()):
            if (first := self.index(start)) < (last := self.index(stop)):
                yield slice(first, last), line

    def supposing(self, change: Callable[[Mapping[Account, Days]], Rows]) -> "Books":
        return replace(self, rows=change(self.rows), booked_from=self.first_months, supposed=(*self.supposed, change))

    def index(self, day: date) -> int:
        """The position of a day. One outside the span falls on its edge."""
        position = (day - self.span.start).days
        return 0 if position < 0 else position if position < self._length else self._length

    @cached_property
    def _length(self) -> int:
        return self.span.length

    def day(self, index: int) -> date:
        return self.span.start + timedelta(index)

    def cut(self, period: Period) -> slice:
        return slice(self.index(period.start), self.index(period.end + DAY))

    def zeros(self) -> Days:
        return np.zeros(self._length)

    @cached_property
    def month_edges(self) -> Indices:
        return np.array([*(self.index(month.start) for month in self.span.months()), self.span.length])

    def by_month(self, days: Days) -> Days:
        """For each day, the sum of its calendar month."""
        return np.repeat(np.add.reduceat(days, self.month_edges[:-1]), np.diff(self.month_edges))

    def without_others(self, products: Collection[str], processes: Collection[str]) -> "Books":
        """Keep these owners' lines, and of other products only the output that shares a line is split by."""
        rows = {
            account: days
            for account, days in self.rows.items()
            if account.owner in (products if account.owner_kind == "product" else processes)
            or account.flow in ("output", "hours")
        }
        return replace(self, rows=rows)

    def tidied(self) -> "Books":
        """Lines as stored, put under their items' own names and with main meters net of their sub-meters."""
        aliases, parents = self.plant.aliases, self.plant.meter_parents
        rows: Rows = {}
        below: dict[str, Days] = defaultdict(self.zeros)
        for account in sorted(self.rows):
            days = self.rows[account]
            if account.flow in METERED and account.via in parents:
                below[parents[account.via]] += days
            if account.item in aliases:
                account = account._replace(item=aliases[account.item])
            rows[account] = rows[account] + days if account in rows else days
        for account, days in rows.items():
            if account.flow in METERED and account.via in below:
                # Meters are read at different times, so one day's remainder may be negative. A month's may not.
                remainder = np.where(days != 0, days - below[account.via], 0)
                rows[account] = np.where(self.by_month(remainder) > 0, remainder, 0)
        return replace(self, rows=rows)


def earliest(plant: Plant, bookings: Iterable[tuple[tuple[str, str, str, str], date]]) -> FirstMonths:
    """From the owner's kind, owner, flow and item of bookings, with their days."""
    months: dict[tuple[str, str, Input], date] = {}
    for (kind, owner, flow, item), day in bookings:
        if (key := plant.bills.key(flow, item))[0] in LINE_TYPES:
            whose = kind, owner, key
            months[whose] = min(day.replace(day=1), months.get(whose, day))
    return months


def running(days: Days) -> Days:
    """Sums before each position, along the last axis, so that any period's sum is one subtraction."""
    sums = np.zeros((*days.shape[:-1], days.shape[-1] + 1))
    np.cumsum(days, axis=-1, out=sums[..., 1:])
    return sums


def net(days: Days) -> float:
    total = float(days.sum())
    return total if abs(total) > _ROUNDING * float(np.abs(days).sum()) else 0.0


def between(days: Days, edges: Indices) -> Days:
    """The net sums between neighbouring edges, which are the last axis of `edges`."""
    sums: Days = np.diff(running(days)[..., edges], axis=-1)
    if days.min(initial=0) < 0:
        size = np.abs(days).sum(axis=-1).reshape(days.shape[:-1] + (1,) * edges.ndim)
        sums[np.abs(sums) <= _ROUNDING * size] = 0
    return sums


def ratio(above: Days, below: Days) -> Days:
    """Zero where there is nothing to divide by."""
    quotient: Days = np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)
    return quotient
