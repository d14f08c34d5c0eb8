"""Bookings against the bill of materials. A difference is a warning: either of them may be the one that is wrong."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint import Books
from carbonline.models.footprint.books import Days, input_of
from carbonline.models.footprint.expected import expected_items, expected_use
from carbonline.models.gates.bookings import owners_of
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.ledger import OwnerKind
from carbonline.models.periods import Period
from carbonline.models.rounding import comparable

FAR_FROM_THE_BILL = 0.10


class Compared(NamedTuple):
    owner: str
    item: str
    months: tuple[date, ...]
    booked: float
    on_bill: float
    unit: str


class Near(NamedTuple):
    items: int


class NothingBooked(NamedTuple):
    """No item of the bill has bookings to set against it."""


Bill = Compared | Near | NothingBooked


def bookings_are_near_the_bill(case: Case, books: Books) -> Outcome[Bill]:
    compared = [one for kind, owner in sorted(owners_of(case)) for one in _compared(books, case.period, kind, owner)]
    if not compared:
        return not_made("bill", None, NothingBooked())
    far = (one for one in compared if comparable(abs(one.booked / one.on_bill - 1)) > FAR_FROM_THE_BILL)
    return judged("bill", None, far, Near(len(compared)), otherwise="unmet")


def _compared(books: Books, period: Period, kind: OwnerKind, owner: str) -> Iterator[Compared]:
    """From the first month with a booking to the last. What lacks after that is for `bookings` to find."""
    if kind == "process" and not books.owned_by(kind, owner):
        return
    for flow, item, unit in expected_items(books, kind, owner):
        booked, expected = (
            _booked(books, kind, owner, (flow, item), unit),
            expected_use(books, kind, owner, item, unit, flow),
        )
        months = [month for month in period.months() if np.any(booked[books.cut(month)])]
        if expected is None or not months:
            continue
        days = Period(months[0].start, months[-1].end)
        if (on_bill := float(expected[books.cut(days)].sum())) > 0:
            yield Compared(
                owner=owner,
                item=item,
                months=tuple(month.start for month in days.months()),
                booked=float(booked[books.cut(days)].sum()),
                on_bill=on_bill,
                unit=unit,
            )


def _booked(books: Books, kind: OwnerKind, owner: str, key: tuple[str, str], unit: str) -> Days:
    rows = ((a, row) for a, row in books.owned_by(kind, owner).items() if input_of(a.flow, a.item) == key)
    return sum((row * (books.plant.size_of(key[1], a.unit, unit) or 0) for a, row in rows), books.zeros())
