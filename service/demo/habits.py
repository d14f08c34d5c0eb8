"""The ways in which the example plants book what they use, other than together with their output."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import sin
from typing import NamedTuple
from zoneinfo import ZoneInfo

from carbonline.models.days import DAY, midnight
from carbonline.models.periods import Period
from carbonline.service.demo.examples import Use

_LAST_MINUTE = timedelta(minutes=1)
_DELIVERY_HOUR = timedelta(hours=10)


class Booking(NamedTuple):
    time: datetime
    quantity: float
    start: datetime | None = None
    is_count: bool = False


@dataclass(frozen=True)
class Calendar:
    zone: ZoneInfo
    begin: datetime  # a midnight

    def months(self, after: datetime, until: datetime, late: timedelta) -> Iterator[tuple[datetime, datetime]]:
        """The start and end of each month whose figures, so much after its end, arrive between these two moments."""
        first, last = (moment.astimezone(self.zone).date() for moment in (max(after - late - DAY, self.begin), until))
        for month in Period(first, last).whole_months().months():
            start, end = midnight(month.start, self.zone), midnight(month.end + DAY, self.zone)
            if after < end + late <= until:
                yield max(start, self.begin), end


def bookings(
    use: Use, used: Callable[[datetime, datetime], float], calendar: Calendar, after: datetime, until: datetime
) -> Iterator[Booking]:
    """Those that arrive after one moment and by another. `used` gives what was really used over a span."""
    late = use.late_days * DAY
    for start, end in calendar.months(after, until, late):
        if use.booked == "month_end":
            yield Booking(end - _LAST_MINUTE, used(start, end))
        elif use.booked == "monthly_bill":
            yield Booking(end, used(start, end), start)
        else:
            number = (end - calendar.begin - _DELIVERY_HOUR) // (use.every_days * DAY)
            on_hand = _delivered(use, used, calendar, number) - used(calendar.begin, end)
            yield Booking(end - _LAST_MINUTE, on_hand, is_count=True)
    if use.booked == "deliveries":
        first, last = ((at - calendar.begin - _DELIVERY_HOUR) // (use.every_days * DAY) for at in (after, until))
        for number in range(max(first + 1, 0), last + 1):
            time = calendar.begin + number * use.every_days * DAY + _DELIVERY_HOUR
            yield Booking(time, _delivered(use, used, calendar, number) - _delivered(use, used, calendar, number - 1))


def _delivered(use: Use, used: Callable[[datetime, datetime], float], calendar: Calendar, number: int) -> float:
    """All deliveries up to this one. Each lasts until the next, with a reserve that the buyer varies."""
    if number < 0:
        return 0
    days = (number + 1) * use.every_days + 1 + round(use.every_days * 0.3 * (1 + sin(2 * number)))
    return used(calendar.begin, calendar.begin + days * DAY)
