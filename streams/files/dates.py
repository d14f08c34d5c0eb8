"""Dates as people and spreadsheets write them, each with its grain: a moment, a whole day or a whole month."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from carbonline.models.compact_time import compact_time
from carbonline.models.days import DAY
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.date_order import ORDERS, THREE_NUMBERS, days_by_order
from carbonline.streams.files.date_order import Order as Order
from carbonline.streams.files.date_order import OrderSurvey as OrderSurvey
from carbonline.streams.files.date_words import MONTHS, full_year, tidy
from carbonline.streams.files.grid import EPOCH, Cell, as_text
from carbonline.streams.files.times_of_day import parse_time_of_day, time_of_day_in

Grain = Literal["time", "day", "month"]


class When(NamedTuple):
    moment: datetime
    grain: Grain

    @property
    def end(self) -> datetime:
        """Where the day or month that was named ends."""
        if self.grain == "month":
            return (self.moment + 31 * DAY).replace(day=1)
        return self.moment + DAY if self.grain == "day" else self.moment


def read_when(cell: Cell, order: Order | None, epoch: date) -> When:
    """A cell's date. `order` is the table's, and `epoch` is day 0 of its serial numbers."""
    try:
        if isinstance(cell, datetime):
            return When(cell, "time")
        if isinstance(cell, date):
            return _on_day(cell)
        if isinstance(cell, str | Decimal) and (found := _parse(as_text(cell), order, epoch)).moment.year < 9000:
            return found
    except (ValueError, OverflowError):
        pass
    given = shown(as_text(cell))
    raise Refusal(
        Text(
            f"{given} is not a date that can be read. Write it like 2025-08-09 or 2025-08-09 10:00.",
            f"{given} 不是可识别的日期。请按 2025-08-09 或 2025-08-09 10:00 的形式填写。",
        )
    )


def grain_of(text: str) -> Grain | None:
    """For a date in any order of day and month. None for anything else."""
    for order in ORDERS:
        with suppress(ValueError, OverflowError):
            when = _parse(text, order, EPOCH)
            return when.grain if 1990 <= when.moment.year < 2200 else None
    return None


def is_date(text: str) -> bool:
    return grain_of(text) is not None


def at_clock(day: When, cell: Cell) -> When | None:
    """The day at a time of day from another column. None if the cell is no time of day."""
    clock = time_of_day_in(cell)
    return None if clock is None else When(clock.on(day.moment.date()), "time")


def is_clock(cell: Cell) -> bool:
    return time_of_day_in(cell) is not None


@lru_cache(maxsize=64)
def _parse(text: str, order: Order | None, epoch: date) -> When:
    # Most rows of a large file have ISO stamps, which need no tidying.
    if len(text) >= 16 and text[4] == text[7] == "-" and text[13] == ":" and text[10] in "T ":
        try:
            return When(datetime.fromisoformat(text), "time")
        except ValueError:
            pass
    text = tidy(text)
    if moment := compact_time(text):
        return When(moment, "time")
    if found := THREE_NUMBERS.fullmatch(text):
        return _in_order(found, order)
    for pattern, read in _NOTATIONS:
        if found := pattern.fullmatch(text):
            return read(found)
    return _serial(text, epoch)


def _on_day(day: date, clock: str = "") -> When:
    if clock := clock.lstrip(" t,_"):
        return When(parse_time_of_day(clock).on(day), "time")
    return When(datetime.combine(day, time()), "day")


def _in_order(found: re.Match[str], order: Order | None) -> When:
    """Without an order, the numbers must mean the same day in each."""
    days = days_by_order(found["first"], found["second"], found["third"])
    meant = {day for each, day in days.items() if order in (each, None)}
    if len(meant) != 1:
        raise ValueError(found[0])
    return _on_day(meant.pop(), found["clock"])


def _month_number(word: str) -> int:
    """0 for a word that is no month, which `date` refuses."""
    return int(word) if word.isdecimal() else MONTHS.get(word, 0)


def _day(found: re.Match[str]) -> When:
    return _on_day(date(full_year(found["year"]), _month_number(found["month"]), int(found["day"])), found["clock"])


def _month(found: re.Match[str]) -> When:
    first = date(full_year(found["year"]), _month_number(found["month"]), 1)
    return When(datetime.combine(first, time()), "month")


def _unix_time(found: re.Match[str]) -> When:
    return When(datetime.fromtimestamp(int(found[0]) / (1000 if found["milliseconds"] else 1), UTC), "time")


def _serial(text: str, epoch: date) -> When:
    """Excel's count of days, for the years 1990 to 2099."""
    if not _SERIAL.fullmatch(text) or not 32_874 <= (days := float(text.replace(",", "."))) < 73_051:
        raise ValueError(text)
    moment = datetime.combine(epoch, time()) + timedelta(seconds=round(days * 86_400))
    return When(moment, "day" if text.isdecimal() else "time")


_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_YEAR = r"(?P<year>\d{4}|\d\d(?=年))"
_NTH_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})"
_RECENT_YEAR = r"(?P<year>20\d\d|(?<=[-'])[2-9]\d)"
# The first that fits decides.
_NOTATIONS: tuple[tuple[re.Pattern[str], Callable[[re.Match[str]], When]], ...] = (
    # 2025-08-09, 2025年8月9日
    (re.compile(rf"{_YEAR} ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)(?!\d) ?[日号]?(?P<clock>.*)"), _day),
    # 20250809, 202508091000
    (re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?P<clock>\d{4}|\d{6}|\D.*|)"), _day),
    # 9-Aug-25
    (re.compile(rf"{_NTH_DAY}[-/. ]*{_MONTH_NAME}[-/., ]*(?P<year>\d{{4}}|\d\d)(?!\d)(?P<clock>.*)"), _day),
    # August 9th, 2025
    (re.compile(rf"{_MONTH_NAME}[-/. ]*{_NTH_DAY}[-/, ]+(?P<year>\d{{4}})(?!\d)(?P<clock>.*)"), _day),
    # 2025-08, 2025年8月, 202508
    (re.compile(rf"{_YEAR} ?(?:[-/年]|\.(?=\d\d)|(?<=20\d\d)(?=\d\d$)) ?(?P<month>\d\d?) ?(?:月份?|期)?"), _month),
    # Aug-25, August 2025
    (re.compile(rf"{_MONTH_NAME}[-/.,' ]*{_RECENT_YEAR}"), _month),
    # 08/2025
    (re.compile(r"(?P<month>\d\d?)[-/.](?P<year>20\d\d)"), _month),
    (re.compile(r"1\d{9}(?P<milliseconds>\d{3})?"), _unix_time),
)
