"""What the first rows under a header show about each column."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from carbonline.streams.files.dates import grain_of, is_clock
from carbonline.streams.files.grid import BLANKS, Cell, Row, as_text, fold
from carbonline.streams.files.numbers import is_number
from carbonline.streams.files.spans import split_span
from carbonline.streams.files.words import SUMMARY

# "digits" is a number that could also be a date, such as 20250809 or 45878.
Content = Literal["", "text", "number", "digits", "time", "day", "month", "span", "clock", "clocks"]
DATED: frozenset[Content] = frozenset({"time", "day", "month", "span"})
NUMERIC: frozenset[Content] = frozenset({"number", "digits"})
SAMPLE_ROWS = 200
_LEADING = 60  # columns, which are enough to tell what sort of row it is
_YEAR = re.compile(r"20\d\d")
_IN_A_MONTH = re.compile(r"\d\d?\s*月(?:份|\s*\d\d?\s*[日号])?|[一二三四五六七八九十]+月份?|(?i:jan(?:uary)?)")


def content_of(cell: Cell) -> Content:
    if isinstance(cell, date):
        return "time" if isinstance(cell, datetime) else "day"
    if isinstance(cell, time | timedelta):
        return "clock"
    return _content(as_text(cell)[:101] if isinstance(cell, str) or abs(cell) < Decimal("1e20") else "1")


@lru_cache(maxsize=1024)
def _content(text: str) -> Content:
    if text in BLANKS:
        return ""
    if not re.search(r"\d", text):
        return "text"
    if is_number(text):
        return "digits" if len(text) > 4 and grain_of(text) else "number"
    if ends := split_span(text):
        return "clocks" if is_clock(ends[0]) else "span"
    return grain_of(text) or ("clock" if is_clock(text) else "text")


class Sample:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = [row for row in rows if row.problem is None]
        self._contents: dict[int, Content] = {}

    def cells(self, column: int) -> list[Cell]:
        return [cell for row in self.rows if (cell := row.cell(column)) not in BLANKS]

    def texts(self, column: int) -> list[str]:
        return list(dict.fromkeys(map(as_text, self.cells(column))))

    def content(self, column: int) -> Content:
        """What most of its cells hold. Totals and words such as `n/a` among dates or numbers do not count."""
        if column not in self._contents:
            cells = self.cells(column)
            counts = Counter(map(content_of, cells[:20] + cells[20::10]))
            texts = counts.pop("text", 0)
            content, count = counts.most_common(1)[0] if counts else ("", 0)
            if content == "digits" and counts["number"]:
                content = "number"
            self._contents[column] = "text" if texts > 2 * count else content
        return self._contents[column]


def has_amounts(cells: Sequence[Cell]) -> bool:
    """Numbers other than years, and than those that count a header's columns."""
    numbers = [text for cell in cells if content_of(cell) == "number" and not _YEAR.fullmatch(text := as_text(cell))]
    counts = len(numbers) >= 12 and all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
    return bool(numbers) and not (counts and int(numbers[-1]) - int(numbers[0]) == len(numbers) - 1)


def has_a_day(row: Row) -> bool:
    cells = row.cells[:_LEADING]
    compact = (text for cell in cells if content_of(cell) == "digits" and len(text := as_text(cell)) == 8)
    return any(content_of(cell) in ("day", "time") for cell in cells) or any(compact)


def is_record(row: Row) -> bool:
    """A row of data has a number, and something that may be its date or a part of it."""
    if row.problem or SUMMARY.search(fold(as_text(row.cells[0]))):
        return False
    cells = row.cells[:_LEADING]
    contents = list(map(content_of, cells))
    numbers = sum(content in NUMERIC for content in contents)
    if numbers > 1 and ("digits" in contents or as_text(cells[0]).isdecimal()):
        return True
    return numbers > 0 and (bool(DATED & set(contents)) or any(_IN_A_MONTH.fullmatch(as_text(c)) for c in cells))
