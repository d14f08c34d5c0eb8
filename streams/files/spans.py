"""Periods: both ends in one cell, and whether a period's last day is its own or the next one's first."""

import re
from collections.abc import Hashable
from datetime import date
from functools import lru_cache

from carbonline.models.days import DAY
from carbonline.streams.files.dates import is_clock, is_date
from carbonline.streams.files.grid import Cell, plain

_JOINT = re.compile(r"\s+(?:to|until|through|thru|bis|au)\s+|\s*(?:[~〜至到–—]+|--)\s*|\s+-\s+|[-/]", re.IGNORECASE)
_OPENING = re.compile(r"^(?:from|von|du|自|从)\s*|止$", re.IGNORECASE)
_YEAR = re.compile(r"\d{4}\s*[年/.-]")
_WITHOUT_YEAR = re.compile(r"\d\d?\s*(?:月\s*(?:\d\d?\s*日?)?|[/.-]\d\d?)")
_DAY_ALONE = re.compile(r"\d\d?\s*日")
_NAMED_DAY = re.compile(r"[a-z]{3,9}\.? \d\d?|\d\d? [a-z]{3,9}", re.IGNORECASE)
# Without seconds, 10:00-11:00 is an hour far more often than a time in Samoa.
_CLOCKS_OR_ZONE = re.compile(r"(.*\s(\d\d?):(\d\d))-((\d\d?):(\d\d))")
_QUARTER = re.compile(
    r"(?P<year>20\d\d) ?(?:年 ?第?(?=.+季)|年?[-/ ]?q) ?(?P<number>[1-4一二三四]) ?(?:季度?)?"
    r"|q(?P<number_before>[1-4])[-/ ]?(?P<year_after>20\d\d)",
    re.IGNORECASE,
)
_LONGEST = 80
_MOST_SERIES = 2000


def split_span(cell: Cell, *, zones: bool = False) -> tuple[str, str] | None:
    """A period's two ends. The second may be a time of day alone, or both may.

    With `zones`, `2025-08-09 04:00-05:00` is one time with its offset.
    """
    return _split(cell, zones) if isinstance(cell, str) and 3 <= len(cell) <= _LONGEST else None


@lru_cache(maxsize=256)
def _split(cell: str, zones: bool) -> tuple[str, str] | None:
    text = _OPENING.sub("", plain(cell)).strip()
    if not zones and (found := _CLOCKS_OR_ZONE.fullmatch(text)) and is_date(found[1]):
        minutes = (int(found[5]) - int(found[2])) * 60 + int(found[6]) - int(found[3])
        if 0 < minutes % 1440 <= 720 or minutes == 1440:
            return found[1], found[4]
    if is_date(text):
        return None
    if quarter := _QUARTER.fullmatch(text):
        year, number = quarter["year"] or quarter["year_after"], quarter["number"] or quarter["number_before"]
        last_month = 3 * (int(number) if number.isdecimal() else "一二三四".index(number) + 1)
        return f"{year}-{last_month - 2:02}", f"{year}-{last_month:02}"
    if hours := re.fullmatch(r"(\d\d?)[时点]?[-~至](\d\d?)[时点]", text):
        return f"{hours[1]}:00", f"{hours[2]}:00"
    for joint in _JOINT.finditer(text):
        first, last = text[: joint.start()].strip(), text[joint.end() :].strip()
        if (year := _YEAR.match(first)) and _WITHOUT_YEAR.fullmatch(last):
            last = year[0] + last
        elif "月" in first and _DAY_ALONE.fullmatch(last):
            last = first[: first.index("月") + 1] + last
        elif _NAMED_DAY.fullmatch(first) and last[-4:].isdecimal():
            wraps = "dec" in first.lower() and "dec" not in last.lower()
            first = f"{first} {int(last[-4:]) - wraps}"
        if (is_date(first) and (is_date(last) or is_clock(last))) or (is_clock(first) and is_clock(last)):
            return first, last
    return None


class LastDays:
    """Sees the periods that a table gives in whole days, series by series.

    A last day counts whole, unless the periods touch: 1 September to 1 October, then 1 October to 1 November.
    """

    def __init__(self) -> None:
        self._days: dict[Hashable, tuple[set[date], set[date]]] = {}
        self._touch: dict[Hashable, bool] = {}

    def see(self, series: Hashable, first: date, last: date) -> None:
        if first < last and (series in self._days or len(self._days) < _MOST_SERIES):
            firsts, lasts = self._days.setdefault(series, (set(), set()))
            firsts.add(first)
            lasts.add(last)

    def is_the_next_s(self, series: Hashable, first: date, last: date, *, metered: bool) -> bool:
        if first >= last or series not in self._days:
            return False
        firsts, lasts = self._days[series]
        if series not in self._touch:
            touching, following = len(lasts & firsts), sum(day + DAY in firsts for day in lasts)
            self._touch[series] = touching > following and 2 * touching >= len(lasts) - 1
        if last + DAY in firsts and last not in firsts:
            return False
        # No time is metered twice, and a lone bill from the 5th to the 5th is one month.
        return self._touch[series] or (metered and (last in firsts or first.day == last.day))
