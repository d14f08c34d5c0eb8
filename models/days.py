"""Local days, and spreading a quantity over them."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from zoneinfo import ZoneInfo

from pydantic_core import to_json

from carbonline.models.exact import EXACT, QUANTUM

DAY = timedelta(days=1)
TICK = timedelta(microseconds=1)
TICKS_PER_HOUR = 3_600_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_QUANTA_IN_ONE = int(1 / QUANTUM)


def to_utc(moment: datetime, zone: ZoneInfo) -> datetime:
    """A time without an offset is plant time."""
    # Every event comes through here, and `combine` is five times as fast as `replace`.
    return (datetime.combine(moment, moment.time(), zone) if moment.tzinfo is None else moment).astimezone(UTC)


def iso_text(moment: datetime) -> str:
    """As `isoformat`, which takes three times as long for a time in UTC."""
    return f"{to_json(moment)[1:-2].decode()}+00:00" if moment.tzinfo is UTC else moment.isoformat()


def midnight(day: date, zone: ZoneInfo) -> datetime:
    """The instant at which a local day begins."""
    return datetime.combine(day, time(), zone).astimezone(UTC)


def spread(quantity: Decimal, start: datetime, end: datetime, zone: ZoneInfo) -> list[tuple[date, Decimal]]:
    """Split over local days in proportion to time. The parts add up to exactly the quantity."""
    shares = DailyShares(zone)
    shares.add(quantity, start, end)
    return shares.by_day()


class DailyShares:
    """Quantities that are each spread over their own span, summed by local day.

    By a midnight, quantity × time so far ÷ whole time is booked, rounded half to even at twelve decimals.
    That is worked out in whole numbers, which is many times as fast as in decimals and as exact.
    """

    def __init__(self, zone: ZoneInfo) -> None:
        self._zone = zone
        # By the day's ordinal. A span's last day takes its whole quantity, less the quanta of the days before.
        self._quanta: dict[int, int] = defaultdict(int)
        self._closing: dict[int, Decimal] = {}

    def add(self, quantity: Decimal, start: datetime, end: datetime) -> None:
        first = start.astimezone(self._zone).toordinal()
        last = max(first, (end - TICK).astimezone(self._zone).toordinal())
        self._closing[last] = EXACT.add(self._closing.get(last, 0), quantity)
        if first == last:
            return
        numerator, denominator = quantity.as_integer_ratio()
        rate, half = 2 * numerator * _QUANTA_IN_ONE, denominator * ((end - start) // TICK)
        offset, whole = half - rate * ((start - _EPOCH) // TICK), 2 * half
        quanta, day_ends, booked = self._quanta, _day_ends(self._zone), 0
        for day in range(first, last):
            so_far, beyond_a_tie = divmod(rate * day_ends[day] + offset, whole)
            if not beyond_a_tie:
                so_far -= so_far % 2
            quanta[day] += so_far - booked
            booked = so_far
        quanta[last] -= booked

    def by_day(self) -> list[tuple[date, Decimal]]:
        shares = {day: EXACT.multiply(quanta, QUANTUM) for day, quanta in self._quanta.items()}
        for day, quantity in self._closing.items():
            shares[day] = EXACT.add(shares.get(day, 0), quantity)
        return [(date.fromordinal(day), shares[day]) for day in sorted(shares)]


class _DayEnds(dict[int, int]):
    """By a local day's ordinal, the ticks from 1970 to its end."""

    def __init__(self, zone: ZoneInfo) -> None:
        self._zone = zone

    def __missing__(self, day: int) -> int:
        ticks = self[day] = (midnight(date.fromordinal(day + 1), self._zone) - _EPOCH) // TICK
        return ticks


_day_ends = cache(_DayEnds)
