"""Booked use that is far from what the bills of materials call for."""

from collections.abc import Iterator
from typing import NamedTuple

from carbonline.models.matching.coverage import State
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.matching import Matching
from carbonline.models.periods import Period
from carbonline.models.rounding import comparable

FAR_FROM_BILL = 0.10


class Departure(NamedTuple):
    """Over the output that bookings cover, in the item's unit."""

    key: ItemKey
    booked: float
    on_bill: float


def departures(matching: Matching, period: Period) -> Iterator[Departure]:
    within = matching.scope.flags([period])
    for match in matching.matches:
        if (called_for := match.item.on_bill) is not None:
            days = within & (match.coverage.state == State.MEASURED) & (called_for > 0)
            booked, on_bill = float(match.coverage.used[:, days].sum()), float(called_for[days].sum())
            timing = float(match.swings[-1])
            if on_bill and comparable((abs(booked - on_bill) - timing) / on_bill) > FAR_FROM_BILL:
                yield Departure(match.item.key, booked, on_bill)
