"""Dates and times as people write them. Day-first against month-first is settled from the whole table."""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from carbonline.models.compact_time import compact_time
from carbonline.models.days import DAY
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.grid import EPOCH, Cell, as_text, plain
from carbonline.streams.files.questions import Answer, Question

Order = Literal["day-first", "month-first", "year-first"]

_ORDERS: tuple[Order, ...] = ("day-first", "month-first", "year-first")
_NAMES = ("january february march april may june july august september october november december").split()  # noqa: SIM905
MONTHS = {name[:length]: number for number, name in enumerate(_NAMES, 1) for length in (3, 4, 9)}
_WEEKDAY = re.compile(r"\(?(?:星期|周)[一二三四五六日天]\)?|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?")
_YEAR_FIRST = re.compile(r"(\d{4}|\d\d(?=年)) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)(?!\d) ?[日号]?(.*)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(\d{4}|\d{6}|\D.*|)")
_UNORDERED = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)")
_DAY_NAME = re.compile(r"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<m>[a-z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)(?!\d)(.*)")
_NAME_DAY = re.compile(r"(?P<m>[a-z]{3,9})[-/. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{4})(?!\d)(.*)")
_MONTH = re.compile(r"(\d{4}|\d\d(?=年)) ?(?:[-/年]|\.(?=\d\d)|(?<=20\d\d)(?=\d\d$)) ?(\d\d?) ?(?:月份?|期)?")
_MONTH_YEAR = re.compile(r"(?:([a-z]{3,9})[-/.,' ]*|(\d\d?)[-/.](?=\d{4}))(20\d\d|(?<=[-'])[2-9]\d)")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_UNIX = re.compile(r"1\d{9}(\d{3})?")
_CLOCK = re.compile(
    r"(?P<before>上午|下午)? ?(?P<h>\d\d?)"
    r"(?:[:时点]?(?P<m>\d\d|(?<=\D)\d)(?:[:分]?(?P<s>\d\d|(?<=\D)\d)(?:[.,](?P<f>\d{1,9}))?)?)?[时点分秒]?"
    r"[ :]?(?P<after>[ap]\.?m\.?|上午|下午)? ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<oh>\d\d?):?(?P<om>\d\d)?)?"
)
_SERIALS = (32_874, 73_051)  # the years 1990 to 2099


class When(NamedTuple):
    moment: datetime
    grain: Literal["time", "day", "month"]

    @property
    def end(self) -> datetime:
        """Where the day or month that was named ends."""
        if self.grain == "month":
            return (self.moment + 31 * DAY).replace(day=1)
        return self.moment + DAY if self.grain == "day" else self.moment


def _tidy(text: str) -> str:
    return " ".join(_WEEKDAY.sub(" ", plain(text[:100]).lower().removeprefix("'")).split())


def read_when(cell: Cell, order: Order | None, epoch: date) -> When:
    with suppress(ValueError, OverflowError):
        if isinstance(cell, datetime):
            return When(cell, "time")
        if isinstance(cell, date):
            return When(datetime.combine(cell, time()), "day")
        if isinstance(cell, str | Decimal) and (found := _parse(as_text(cell), order, epoch)).moment.year < 9000:
            return found
    given = shown(as_text(cell))
    raise Refusal(
        Text(
            f"{given} is not a date that can be read. Write it like 2025-08-09 or 2025-08-09 10:00.",
            f"{given} 不是可识别的日期。请按 2025-08-09 或 2025-08-09 10:00 的形式填写。",
        )
    )


def grain_of(text: str) -> Literal["time", "day", "month"] | None:
    """For a date in any order of day and month. None for anything else."""
    for order in _ORDERS:
        with suppress(ValueError, OverflowError):
            when = _parse(text, order, EPOCH)
            return when.grain if 1990 <= when.moment.year < 2200 else None
    return None


def is_date(text: str) -> bool:
    return grain_of(text) is not None


@lru_cache(maxsize=64)
def _parse(text: str, order: Order | None, epoch: date) -> When:
    if len(text) >= 16 and text[4] == text[7] == "-" and text[13] == ":" and text[10] in "T ":
        with suppress(ValueError):
            return When(datetime.fromisoformat(text), "time")
    text = _tidy(text)
    if moment := compact_time(text):
        return When(moment, "time")
    if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _with_clock(date(_year(found[1]), int(found[2]), int(found[3])), found[4])
    if found := _UNORDERED.fullmatch(text):
        days = _meanings(found[1], found[3], found[4])
        meant = {days[order]} if order in days else set(days.values()) if order is None else set()
        if len(meant) == 1:
            return _with_clock(meant.pop(), found[5])
    elif found := _DAY_NAME.fullmatch(text) or _NAME_DAY.fullmatch(text):
        return _with_clock(date(_year(found["y"]), MONTHS.get(found["m"], 0), int(found["d"])), found[4])
    elif found := _MONTH.fullmatch(text):
        return When(datetime.combine(date(_year(found[1]), int(found[2]), 1), time()), "month")
    elif found := _MONTH_YEAR.fullmatch(text):
        month = MONTHS.get(found[1], 0) if found[1] else int(found[2])
        return When(datetime.combine(date(_year(found[3]), month, 1), time()), "month")
    elif found := _UNIX.fullmatch(text):
        return When(datetime.fromtimestamp(int(text) / (1000 if found[1] else 1), UTC), "time")
    elif _SERIAL.fullmatch(text) and _SERIALS[0] <= (serial := float(text.replace(",", "."))) < _SERIALS[1]:
        moment = datetime.combine(epoch, time()) + timedelta(seconds=round(serial * 86_400))
        return When(moment, "day" if text.isdecimal() else "time")
    raise ValueError(text)


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 90 else 2000)


@lru_cache(maxsize=1024)
def _meanings(first: str, second: str, third: str) -> dict[Order, date]:
    """The day that three numbers mean in each order in which they are one."""
    arranged = ((third, second, first), (third, first, second), (first, second, third))
    found = {}
    for order, (year, month, day) in zip(_ORDERS, arranged, strict=True):
        with suppress(ValueError):
            if len(year) > 1 and len(day) <= 2:
                found[order] = date(_year(year), int(month), int(day))
    return found


def _with_clock(day: date, rest: str) -> When:
    rest = rest.lstrip(" t,_")
    if not rest:
        return When(datetime.combine(day, time()), "day")
    span, zone = _clock(rest)
    return When(datetime.combine(day, time(), zone) + span, "time")


@lru_cache(maxsize=2048)
def _clock(text: str) -> tuple[timedelta, timezone | None]:
    found = _CLOCK.fullmatch(text)
    if found is None:
        raise ValueError(text)
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    if half := found["before"] or found["after"]:
        afternoon = half[0] in "p下"
        hour = hour if hour > 12 and afternoon else hour % 12 + 12 * afternoon if hour <= 12 else 99
    span = timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{found['f'] or 0}"))
    if span > DAY or minute > 59 or second > 59:
        raise ValueError(text)
    if found["sign"]:
        offset = timedelta(hours=int(found["oh"]), minutes=int(found["om"] or 0))
        return span, timezone(offset if found["sign"] == "+" else -offset)
    return span, UTC if found["utc"] else None


def at_clock(day: When, cell: Cell) -> When | None:
    """The day at a time of day from another column. None if the cell is no time of day."""
    zone = None
    if isinstance(cell, timedelta):
        span = cell
    elif isinstance(cell, time):
        span = datetime.combine(date.min, cell) - datetime.combine(date.min, time())
    elif isinstance(cell, Decimal) and 0 <= cell < 1:
        span = timedelta(seconds=round(cell * 86_400))
    elif isinstance(cell, str) and re.search("[:时点]", text := _tidy(cell)):
        try:
            span, zone = _clock(text)
        except ValueError:
            return None
    else:
        return None
    return When(datetime.combine(day.moment.date(), time(), zone) + span, "time")


def is_clock(cell: Cell) -> bool:
    return at_clock(When(datetime.combine(date.min, time()), "day"), cell) is not None


class OrderSurvey:
    """Sees every date of a table, then says in which order it writes day and month."""

    def __init__(self) -> None:
        self._misfits: Counter[Order] = Counter()
        self._doubtful: tuple[int, str, dict[Order, date]] | None = None
        self._dotted = True
        self._count = 0
        self._last: dict[Order, date] = {}
        self._changes = 0
        self._next_days: Counter[Order] = Counter()
        self._clocks: set[str] = set()

    def see(self, cell: Cell, row: int) -> None:
        if not isinstance(cell, str) or cell[:4].isdecimal() or not (found := _UNORDERED.fullmatch(_tidy(cell))):
            return
        days = _meanings(found[1], found[3], found[4])
        self._count += bool(days)
        self.see_clock(found[5])
        if not days or days == self._last:
            return
        self._dotted &= found[2] == "." and len(found[4]) == 4
        self._misfits.update(order for order in _ORDERS if order not in days)
        if self._doubtful is None and len(set(days.values())) > 1:
            self._doubtful = row, cell, days
        self._changes += bool(self._last)
        self._next_days.update(o for o, day in days.items() if o in self._last and abs(day - self._last[o]) == DAY)
        self._last = days

    def see_clock(self, cell: Cell) -> None:
        if len(self._clocks) < 24:
            self._clocks.add(as_text(cell))

    def settle(self) -> Order | None:
        if not self._count:
            return None
        fitting = [order for order in _ORDERS if not self._misfits[order]]
        if self._doubtful is None:
            return fitting[0] if len(fitting) == 1 else None
        if len(fitting) > 1 and self._dotted:
            return "day-first"
        # Readings around the clock run from one day into the next, and do not leap by months.
        if len(fitting) > 1 and len(self._clocks) >= 4 and self._changes:
            fitting = [order for order in fitting if self._next_days[order] * 2 > self._changes] or fitting
        if len(fitting) == 1:
            return fitting[0]
        row, cell, days = self._doubtful
        asked = Text(
            f"row {row}: {shown(cell)} is ambiguous, and the other dates do not settle whether the day or the month"
            " comes first.",
            f"第 {row} 行：{shown(cell)} 有歧义，其他日期也无法确定日和月的先后。",
        )
        offered = [order for order in days if order in (fitting or days)]
        raise Question(asked, [Answer.of("dates", order, Text.same(str(days[order]))) for order in offered])
