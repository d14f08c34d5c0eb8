"""Bookings against the bill of materials. A difference is a warning: either of them may be the one that is wrong."""

from typing import NamedTuple

from carbonline.models.footprint import Books
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.matching.bill_check import Departure, departures
from carbonline.models.matching.matching import Matching
from carbonline.models.matching.scope import Scope


class Near(NamedTuple):
    items: int


class NothingBooked(NamedTuple):
    """No item of the bill has bookings to set against it."""


Bill = Departure | Near | NothingBooked


def bookings_are_near_the_bill(case: Case, books: Books) -> Outcome[Bill]:
    if not case.result.value:
        return not_made("bill", None, NothingBooked())
    scope = Scope(case.period, case.period.end, confirmations=case.confirmations)
    matching = Matching(books, case.known_prices, case.result.product, case.rule, scope)
    if not (compared := sum(match.item.on_bill is not None for match in matching.matches)):
        return not_made("bill", None, NothingBooked())
    return judged("bill", None, departures(matching, case.period), Near(compared), otherwise="unmet")
