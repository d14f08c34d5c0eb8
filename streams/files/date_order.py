"""Whether 01/02/2025 is in January or in February, which the whole table settles."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from carbonline.models.days import DAY
from carbonline.models.text import Text, shown
from carbonline.streams.files.date_words import full_year, tidy
from carbonline.streams.files.grid import Cell, as_text
from carbonline.streams.files.questions import Answer, Question

Order = Literal["day-first", "month-first", "year-first"]

ORDERS: tuple[Order, ...] = ("day-first", "month-first", "year-first")
THREE_NUMBERS = re.compile(
    r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<third>\d{4}|\d\d)(?!\d)(?P<clock>.*)"
)
_CLOCKS_AROUND_THE_DAY = 4


@lru_cache(maxsize=1024)
def days_by_order(first: str, second: str, third: str) -> dict[Order, date]:
    """The day that three numbers mean in each order in which they are one."""
    arranged = ((third, second, first), (third, first, second), (first, second, third))
    found = {}
    for order, (year, month, day) in zip(ORDERS, arranged, strict=True):
        with suppress(ValueError):
            if len(year) > 1 and len(day) <= 2:
                found[order] = date(full_year(year), int(month), int(day))
    return found


class _AmbiguousDate(NamedTuple):
    row: int
    text: str
    days: dict[Order, date]

    def question(self, fitting: list[Order]) -> Question:
        asked = Text(
            f"row {self.row}: {shown(self.text)} is ambiguous, and the other dates do not settle whether the day or"
            " the month comes first.",
            f"第 {self.row} 行：{shown(self.text)} 有歧义，其他日期也无法确定日和月的先后。",
        )
        offered = [order for order in self.days if order in (fitting or self.days)]
        return Question(asked, [Answer.of("dates", order, Text.same(str(self.days[order]))) for order in offered])


class OrderSurvey:
    """Sees every date of a table, then says in which order it writes day and month."""

    def __init__(self) -> None:
        self._ruled_out: set[Order] = set()
        self._first_ambiguous: _AmbiguousDate | None = None
        self._all_dotted = True
        self._previous: dict[Order, date] = {}
        self._changes_of_day = 0
        self._steps_of_one_day: Counter[Order] = Counter()
        self._clocks: set[str] = set()

    def see(self, cell: Cell, row: int) -> None:
        if not isinstance(cell, str) or cell[:4].isdecimal() or not (found := THREE_NUMBERS.fullmatch(tidy(cell))):
            return
        self.see_clock(found["clock"])
        days = days_by_order(found["first"], found["second"], found["third"])
        if not days or days == self._previous:
            return
        self._all_dotted &= found["mark"] == "." and len(found["third"]) == 4
        self._ruled_out.update(order for order in ORDERS if order not in days)
        if self._first_ambiguous is None and len(set(days.values())) > 1:
            self._first_ambiguous = _AmbiguousDate(row, cell, days)
        self._changes_of_day += bool(self._previous)
        for order in days.keys() & self._previous.keys():
            self._steps_of_one_day[order] += abs(days[order] - self._previous[order]) == DAY
        self._previous = days

    def see_clock(self, cell: Cell) -> None:
        if len(self._clocks) < _CLOCKS_AROUND_THE_DAY:
            self._clocks.add(as_text(cell))

    def settle(self) -> Order | None:
        """None where the order makes no difference. Raises a question where it does, and nothing settles it."""
        fitting = [order for order in ORDERS if order not in self._ruled_out]
        if len(fitting) == 1:
            return fitting[0]
        if self._first_ambiguous is None:
            return None
        if fitting and self._all_dotted:
            return "day-first"
        fitting = list(filter(self._runs_from_day_to_day, fitting)) or fitting
        if len(fitting) == 1:
            return fitting[0]
        raise self._first_ambiguous.question(fitting)

    def _runs_from_day_to_day(self, order: Order) -> bool:
        """Readings around the clock do, and do not leap by months."""
        return len(self._clocks) >= _CLOCKS_AROUND_THE_DAY and 2 * self._steps_of_one_day[order] > self._changes_of_day
