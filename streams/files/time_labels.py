"""Headers that are times: the points of a day, the days of a month, the months of a year."""

import re
from collections import Counter
from collections.abc import Callable
from datetime import time, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

from carbonline.models.days import DAY
from carbonline.streams.files.date_words import MONTHS
from carbonline.streams.files.grid import Cell, Row, as_text, plain
from carbonline.streams.files.samples import DATED, content_of
from carbonline.streams.files.spans import split_span
from carbonline.streams.files.times_of_day import time_of_day_in

POINTS_A_DAY = {
    24: 24,
    25: 24,
    48: 48,
    50: 48,
    96: 96,
    100: 96,
    144: 144,
    288: 288,
}  # with an hour for the clock change
_CHINESE_MONTHS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_CLOCK = r"\d\d?(?::\d\d(?::00)?(?: ?[ap]m)?| ?[ap]m\b)"
_CLOCKS = re.compile(rf"(?<![\d:])({_CLOCK})(?:\s*(?:[-~–至]|to)\s*({_CLOCK}))?(?![\d:])", re.IGNORECASE)
_DATE = re.compile(
    r"(?<!\d)(?:20\d\d|\d\d(?=年))\s*(?:年\s*\d\d?\s*月份?(?:\s*\d\d?\s*日)?|[-/]\d\d?(?:[-/]\d\d?)?(?!\d))"
    rf"|\b(?:{'|'.join(MONTHS)})[ '-]*20\d\d",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<!\d)(20\d\d)(?!\d)(?:年度?)?")
_MONTH_DAY = re.compile(r"(?<!\d)(\d\d?)\s*月\s*(\d\d?)\s*[日号]?|^(\d\d?)[-/](\d\d?)$")
_NAMED_DAY = re.compile(r"(\d\d?)[- ]([a-z]{3,9})|([a-z]{3,9}) (\d\d?)", re.IGNORECASE)
_MONTH = re.compile(rf"(?<!\d)(\d\d?|十[一二]?|[一二三四五六七八九])\s*月份?|\b({'|'.join(MONTHS)})\b", re.IGNORECASE)
_DAY = re.compile(r"(?<!\d)(\d\d?)\s*日")
_NUMBERED = re.compile(
    r"(\D*?)[\s_.#-]*(\d{1,4})\s*(点|时|时段|号|h|st|nd|rd|th|)(\s*[(\[].*[)\]]|\s+\D+|)", re.IGNORECASE
)
_POINT_PREFIX = re.compile(
    r"|[prtvhd]|hh|he|hr|sp|kwh?|hour(?: ending)?|half ?hour|val(?:ue)?|point|period|int(?:erval)?|data"
    r"|day|month|read(?:ing)?|第|点|时段|时刻|数据点?|电量|功率|负荷|示值|示数",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """One column's time. `rest` is what else its header says, such as a unit or `数量`."""

    kind: Literal["clock", "date", "month", "day"]
    rest: str = ""
    start: timedelta | None = None  # of an interval whose length is known
    clock: timedelta = timedelta()  # the time of day as the header gives it
    end: timedelta | None = None
    date: Cell = ""
    year: int | None = None
    month: int | None = None
    day: int | None = None


def month_in(text: str) -> tuple[int, str] | None:
    """`8月`, `八月` or `Aug`, and the rest of the text."""
    if (found := _MONTH.search(text)) is None:
        return None
    word = found[1] or found[2].lower()
    number = MONTHS.get(word) or (int(word) if word.isdecimal() else _CHINESE_MONTHS.index(word) + 1)
    return (number, _without(text, found)) if 1 <= number <= 12 else None


def labels_in(header: Row, is_meter: Callable[[str], bool], *, by_day: bool, alone: bool) -> dict[int, Label]:
    """By column; empty if the header has no run of times.

    `by_day` says that each row has a day of its own, and `alone` that one whole date or month is enough.
    """
    found = {column: label for column, cell in enumerate(header.cells) if cell != "" and (label := _label(cell))}
    if unusual := _dotted_months(header) or _hour_ranges(header):
        return unusual
    if found:
        kind = Counter(label.kind for label in found.values()).most_common(1)[0][0]
        found = {column: label for column, label in found.items() if label.kind == kind}
        if len({label._replace(rest="") for label in found.values()}) >= {"clock": 4, "date": 2 - alone}.get(kind, 2):
            return _as_intervals(found) if kind == "clock" else _in_one_order(found)
    return _numbered(header, is_meter, by_day=by_day)


def is_label(cell: Cell) -> bool:
    return _label(cell) is not None


def _without(text: str, found: re.Match[str]) -> str:
    return f"{text[: found.start()]} {text[found.end() :]}".strip(" _-/")


def _since_midnight(cell: Cell) -> timedelta | None:
    clock = time_of_day_in(cell)
    return clock.since_midnight if clock else None


def _label(cell: Cell) -> Label | None:
    if isinstance(cell, time | timedelta):
        return Label("clock", clock=_since_midnight(cell) or timedelta())
    if content_of(cell) in DATED:
        return Label("date", date=cell)
    text = plain(as_text(cell)[:100])
    if content_of(cell) == "digits" and re.fullmatch(r"20\d{4}(?:\d\d)?", text):
        return Label("date", date=text)
    if content_of(cell) == "clocks" and (ends := split_span(cell)):
        text = "-".join(ends)
    if found := _CLOCKS.search(text):
        first, last = _since_midnight(found[1]), _since_midnight(found[2] or found[1])
        if first is None or last is None:
            return None
        if not found[2]:
            return Label("clock", _without(text, found), clock=first)
        last += DAY * (last <= first) + timedelta(minutes=last.seconds % 300 == 240)
        return Label("clock", _without(text, found), start=first, clock=last, end=last)
    if found := _DATE.search(text):
        return Label("date", _without(text, found), date=found[0])
    year = _YEAR.search(text)
    text, number = (_without(text, year), int(year[1])) if year else (text, None)
    if found := _MONTH_DAY.search(text):
        month, day = int(found[1] or found[3]), int(found[2] or found[4])
        return Label("day", _without(text, found), year=number, month=month, day=day)
    if (found := _NAMED_DAY.fullmatch(text)) and (name := (found[2] or found[3]).lower()) in MONTHS:
        return Label("day", year=number, month=MONTHS[name], day=int(found[1] or found[4]))
    if named := month_in(text):
        return Label("month", named[1], year=number, month=named[0])
    found = _DAY.search(text)
    return Label("day", _without(text, found), day=int(found[1])) if found else None


def _in_one_order(labels: dict[int, Label]) -> dict[int, Label]:
    """`1/6, 2/6, 3/6` are days of June."""
    months, days = ({getattr(label, part) for label in labels.values()} for part in ("month", "day"))
    if None in months | days or not (len(months) > len(days) and (len(days) == 1 or max(months) > 12)):
        return labels
    return {column: label._replace(month=label.day, day=label.month) for column, label in labels.items()}


def _as_intervals(labels: dict[int, Label]) -> dict[int, Label]:
    """A whole day's points lie within their row's day: from 00:00 they are starts, and up to 24:00 ends."""
    found: dict[int, Label] = {}
    for rest in {label.rest for label in labels.values()}:
        own = {column: label for column, label in labels.items() if label.rest == rest}
        if all(earlier.clock > later.clock for earlier, later in pairwise(own.values())):
            own = dict(reversed(own.items()))
        clocks: list[timedelta] = []
        for label in own.values():
            clocks.append(label.clock + DAY * (bool(clocks) and clocks[-1] - label.clock > DAY / 2))
        steps = Counter(later - earlier for earlier, later in pairwise(clocks))
        step = steps.most_common(1)[0][0] if steps else timedelta()
        for (column, label), clock in zip(own.items(), clocks, strict=True):
            if label.start is not None:
                label = label._replace(start=label.start + clock - label.clock, end=clock)
            elif step and (clocks[-1] == DAY or clocks[-1] - clocks[0] == DAY):
                label = label._replace(start=clock - step, end=clock)
            elif step and not clocks[0]:
                label = label._replace(start=clock, end=clock + step)
            found[column] = label._replace(clock=clock)
    return dict(sorted(found.items()))


def _dotted_months(header: Row) -> dict[int, Label]:
    """`2025.9, 2025.10`, which a spreadsheet shortens to 2025.1."""
    found: dict[int, Label] = {}
    before = 0
    for column, cell in enumerate(header.cells):
        if month := re.fullmatch(r"(20\d\d)\.(\d\d?)", as_text(cell)):
            is_october = month[2] == "1" and (before == 9 or as_text(header.cell(column + 1)).endswith(".11"))
            before = 10 if is_october else int(month[2])
            found[column] = Label("month", year=int(month[1]), month=before)
    return found if len(found) > 1 and all(1 <= (label.month or 0) <= 12 for label in found.values()) else {}


def _hour_ranges(header: Row) -> dict[int, Label]:
    """`0-1, 1-2 … 23-24`, each of which alone could be a day of a month."""
    hour = timedelta(hours=1)
    found: dict[int, Label] = {}
    for column, cell in enumerate(header.cells):
        ends = re.fullmatch(r"(\d\d?) ?[-~] ?(\d\d?)h?", plain(as_text(cell)[:20]))
        if ends and int(ends[1]) == len(found) and int(ends[2]) % 24 == (len(found) + 1) % 24:
            start = len(found) * hour
            found[column] = Label("clock", start=start, clock=start + hour, end=start + hour)
    return found if len(found) == 24 else {}


def _numbered(header: Row, is_meter: Callable[[str], bool], *, by_day: bool) -> dict[int, Label]:
    """`1 … 96`, `HH1 … HH48`, `0时 … 23时`, `T0015 … T2400`, or a month's days."""
    runs: dict[tuple[str, str, str], dict[int, int]] = {}
    for column, cell in enumerate(header.cells):
        text = plain(as_text(cell)[:60])
        if (found := _NUMBERED.fullmatch(text)) and _POINT_PREFIX.fullmatch(found[1].strip()) and not is_meter(text):
            suffix = found[3] if not found[3].isascii() else ""
            runs.setdefault((found[1].strip(), suffix, found[4].strip()), {})[column] = int(found[2])
    labels: dict[int, Label] = {}
    for (prefix, _, rest), run in runs.items():
        numbers = list(run.values())
        rest = f"{prefix} {rest}".strip() if not prefix.isascii() or prefix.lower().startswith("kw") else rest
        rest = re.sub("^(?:第|点|时段|时刻|数据点?) ?", "", rest)
        counted = numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
        if by_day and len(run) in POINTS_A_DAY:
            if counted:
                step = DAY / POINTS_A_DAY[len(run)]
                labels |= _as_intervals({c: Label("clock", rest, clock=n * step) for c, n in run.items()})
                if numbers[0] == 1:
                    labels |= {c: Label("clock", rest, (n - 1) * step, n * step, n * step) for c, n in run.items()}
            elif all(number % 100 < 60 and number <= 2400 for number in numbers) and max(numbers) >= 2300:
                clocks = {c: timedelta(hours=n // 100, minutes=n % 100) for c, n in run.items()}
                labels |= _as_intervals({c: Label("clock", rest, clock=clock) for c, clock in clocks.items()})
        elif counted and numbers[0] == 1 and not by_day and 28 <= len(run) <= 31:
            labels |= {column: Label("day", rest, day=number) for column, number in run.items()}
        elif counted and numbers[0] == 1 and not by_day and len(run) == 12:
            labels |= {column: Label("month", rest, month=number) for column, number in run.items()}
    return dict(sorted(labels.items()))
