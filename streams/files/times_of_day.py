"""Times of day as people write them: 8:00, 24:00, 8点30分, 下午 3:00, 3 p.m., 08:00+08:00."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from carbonline.models.days import DAY
from carbonline.streams.files.date_words import tidy
from carbonline.streams.files.grid import Cell

_CLOCK = re.compile(
    r"(?P<half_before>上午|下午)? ?(?P<hour>\d\d?)"
    r"(?:[:时点]?(?P<minute>\d\d|(?<=\D)\d)(?:[:分]?(?P<second>\d\d|(?<=\D)\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    r"[时点分秒]?[ :]?(?P<half_after>[ap]\.?m\.?|上午|下午)? ?"
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?)?"
)
# Without one of these, a cell of its own is a number.
_CLOCK_MARK = re.compile(r"[:时点]|\d ?[ap]\.?m\.?$")


class TimeOfDay(NamedTuple):
    since_midnight: timedelta
    zone: timezone | None = None

    def on(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone) + self.since_midnight


@lru_cache(maxsize=2048)
def parse_time_of_day(text: str) -> TimeOfDay:
    """Of tidy text. Raises ValueError if it is none."""
    found = _CLOCK.fullmatch(text)
    if found is None:
        raise ValueError(text)
    hour = _hour_of_24(int(found["hour"]), found["half_before"] or found["half_after"])
    minute, second = int(found["minute"] or 0), int(found["second"] or 0)
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{found['fraction'] or 0}"))
    if since_midnight > DAY or minute > 59 or second > 59:
        raise ValueError(text)
    return TimeOfDay(since_midnight, _zone(found))


def time_of_day_in(cell: Cell) -> TimeOfDay | None:
    """Of a cell that holds one and nothing else. Excel keeps it as a fraction of a day."""
    if isinstance(cell, timedelta):
        return TimeOfDay(cell)
    if isinstance(cell, time):
        return TimeOfDay(datetime.combine(date.min, cell) - datetime.combine(date.min, time()))
    if isinstance(cell, Decimal) and 0 <= cell < 1:
        return TimeOfDay(timedelta(seconds=round(cell * 86_400)))
    if isinstance(cell, str) and _CLOCK_MARK.search(text := tidy(cell)):
        try:
            return parse_time_of_day(text)
        except ValueError:
            return None
    return None


def _hour_of_24(hour: int, half: str | None) -> int:
    if not half:
        return hour
    is_afternoon = half[0] in "p下"
    if hour <= 12:
        return hour % 12 + 12 * is_afternoon
    if is_afternoon:
        return hour
    raise ValueError(f"{hour} {half}")


def _zone(found: re.Match[str]) -> timezone | None:
    if not found["sign"]:
        return UTC if found["utc"] else None
    offset = timedelta(hours=int(found["offset_hours"]), minutes=int(found["offset_minutes"] or 0))
    return timezone(offset if found["sign"] == "+" else -offset)
