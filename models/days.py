"""Local days, and spreading a quantity over them."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from carbonline.models.exact import EXACT, ZERO, part

DAY = timedelta(days=1)
TICK = timedelta(microseconds=1)
TICKS_PER_HOUR = 3_600_000_000


def to_utc(moment: datetime, zone: ZoneInfo) -> datetime:
    """A time without an offset is plant time."""
    # Every event comes through here, and `combine` is five times as fast as `replace`.
    return (datetime.combine(moment, moment.time(), zone) if moment.tzinfo is None else moment).astimezone(UTC)


def midnight(day: date, zone: ZoneInfo) -> datetime:
    """The instant at which a local day begins."""
    return datetime.combine(day, time(), zone).astimezone(UTC)


def spread(quantity: Decimal, start: datetime, end: datetime, zone: ZoneInfo) -> list[tuple[date, Decimal]]:
    """Split over local days in proportion to time. The parts add up to exactly the quantity."""
    day = start.astimezone(zone).date()
    last = (end - TICK).astimezone(zone).date()
    parts = []
    booked = ZERO
    while day < last:
        so_far = part(quantity, (midnight(day + DAY, zone) - start) // TICK, (end - start) // TICK)
        parts.append((day, EXACT.subtract(so_far, booked)))
        booked, day = so_far, day + DAY
    parts.append((day, EXACT.subtract(quantity, booked)))
    return parts
