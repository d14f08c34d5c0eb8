"""Dates that a table gives in parts: year, month and day in columns of their own, or the year only in a title."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from carbonline.models.days import DAY
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.grid import Cell, Heading, Row, as_text, fold, plain
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.samples import DATED, Sample
from carbonline.streams.files.time_labels import month_in
from carbonline.streams.files.words import REMARK

_YEAR_MONTH = re.compile(
    r"(?<![\d.])(20\d\d)(?:\s*(?:年\s*(\d\d?)\s*月|[-/.](\d\d?)(?!\d)|(0[1-9]|1[0-2])\b)|(?![\d.]))"
)
_MONTH_DAY = re.compile(r"(\d\d?)\s*月\s*(?:(\d\d?)\s*[日号]|份)?")
_PARTS = {
    "year": re.compile(r"(?:20\d\d)?(?:会计)?年[份度]?|(?:fiscal)?year|jahr"),
    "month": re.compile(r"(?:20\d\d年)?月份?|month|monat|会计期间"),
    "day": re.compile(r"(?:20\d\d年)?日|day|tag"),
    "hour": re.compile(r"hour(?:ending|beginning)?|hr|he|小?时|时段|时间|时刻|点|(?:settlement)?period|interval|点号"),
}


class Period(NamedTuple):
    year: int | None = None
    month: int | None = None
    answered: bool = False


def period_of(answer: str | None, titles: Iterable[str]) -> Period:
    """As answered, or else the one that the titles and the sheet's name agree on."""
    if answer:
        found = _YEAR_MONTH.fullmatch(plain(answer).strip().removesuffix("年"))
        month = int(found[2] or found[3] or found[4] or 0) if found else 0
        if found is None or month > 12:
            raise Refusal(
                Text(
                    f"{shown(answer)} is no year or month. Write it like 2025 or 2025-08.",
                    f"{shown(answer)} 不是年份或月份。请按 2025 或 2025-08 的形式填写。",
                )
            )
        return Period(int(found[1]), month or None, answered=True)
    years, months = set(), set()
    for title in (plain(title[:300]) for title in titles if not REMARK.match(title)):
        periods = [(int(found[1]), int(found[2] or found[3] or found[4] or 0)) for found in _YEAR_MONTH.finditer(title)]
        years |= {year for year, _ in periods}
        months |= {month for _, month in periods if month} or {named[0] for named in [month_in(title)] if named}
    return Period(years.pop() if len(years) == 1 else None, months.pop() if len(months) == 1 else None)


def titles_in(rows: Iterable[Row]) -> list[str]:
    """Each cell, but none that follows a word such as `打印日期`."""
    titles = []
    for row in rows:
        for text in (as_text(cell) for cell in row.cells if cell != ""):
            if REMARK.match(text):
                break
            titles.append(text)
    return titles


def which_period(example: str, month: int | None, *, needs_month: bool) -> Question:
    today = date.today()  # noqa: DTZ011 - only to suggest an answer
    if needs_month and month is None:
        last = today.replace(day=1) - DAY
        answers = [f"{day:%Y-%m}" for day in (today, last, last.replace(day=1) - DAY)]
    else:
        answers = [f"{year}-{month:02}" if needs_month else str(year) for year in (today.year, today.year - 1)]
    what = Text("year and month", "年份和月份") if needs_month else Text("year", "年份")
    asked = Text(
        f"{shown(example)} does not say its {what.en}, and no title settles it. Which is it?",
        f"{shown(example)} 没有注明{what.zh}，标题也无法确定。请指定{what.zh}。",
    )
    return Question(asked, [Answer.of("period", answer) for answer in answers])


def part_columns(header: Row, sample: Sample) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, cell in enumerate(header.cells):
        texts = sample.texts(column)
        for part, pattern in _PARTS.items():
            if pattern.fullmatch(fold(as_text(cell))) and 2 * sum(number_in(text) is not None for text in texts) > len(
                texts
            ):
                found.setdefault(part, column)
    return found


def number_in(cell: Cell) -> int | None:
    """`8`, `8月`, `Aug`, `2025年`."""
    text = plain(as_text(cell)[:20])
    if found := re.fullmatch(r"(\d{1,4})\s*(?:年度?|月份?|日|号)?", text):
        return int(found[1])
    named = month_in(text)
    return named[0] if named and not named[1] else None


class DateParts:
    """Adds to each row a column with its whole date, or with the start and end of its numbered interval."""

    def __init__(self, header: Row, sample: Sample, period: Period, *, metered: bool) -> None:
        self._parts, self._period, self._width = part_columns(header, sample), period, len(header.cells)
        columns = range(self._width)
        dated = [
            c
            for c in columns
            if sample.content(c) in DATED or (sample.content(c) == "digits" and _says_date(header, c))
        ]
        self._yearless = next((c for c in columns if _are_yearless(sample.texts(c))), None)
        self._composes = not dated and ("month" in self._parts or "day" in self._parts or self._yearless is not None)
        if self._composes and ((period.year is None and "year" not in self._parts) or self._lacks_month):
            column = self._parts.get("month", self._parts.get("day", self._yearless or 0))
            if len(sample.rows) > 1:
                raise which_period(sample.texts(column)[0], period.month, needs_month=self._lacks_month)
            self._composes = False
        self._step: timedelta | None = None
        self._first = 1
        timed = any(sample.content(column) in ("time", "clock", "clocks") for column in columns)
        # Beside one row a day, a number of hours is how long something ran.
        daily = len(sample.rows) > 1 and any(len(sample.texts(column)) == len(sample.rows) for column in dated)
        if metered and "hour" in self._parts and not timed and not daily:
            self._count_intervals(as_text(header.cell(self._parts["hour"])), sample.cells(self._parts["hour"]))
        self._hidden = {c for part, c in self._parts.items() if (self._step if part == "hour" else self._composes)}
        self._hidden |= {self._yearless} if self._composes and self._yearless is not None else set()
        self._names = [as_text(header.cell(column)) for column in sorted(self._hidden)]

    def _count_intervals(self, name: str, cells: list[Cell]) -> None:
        numbers = {number for cell in cells if (number := number_in(cell)) is not None}
        self._first = 0 if 0 in numbers or "begin" in fold(name) else 1
        count = max(numbers) + 1 - self._first
        if count in (24, 48, 96) or (count < 24 and fold(name)[0] in "h小"):
            self._step = DAY / max(count, 24)

    @property
    def _lacks_month(self) -> bool:
        return "month" not in self._parts and self._yearless is None and self._period.month is None

    def __bool__(self) -> bool:
        return bool(self._hidden)

    def header(self, row: Row) -> Row:
        added = [Heading(" ".join(self._names), field="date")] * self._composes
        added += [Heading(name, field=name) for name in ("start", "end")] * bool(self._step)
        return row._replace(cells=[*self._own(row), *added])

    def rows(self, rows: Iterable[Row]) -> Iterable[Row]:
        latest = 0
        for row in rows:
            if row.problem or len(row.cells) == 1:
                yield row
                continue
            added: list[Cell] = []
            if self._composes:
                cell, month = self._date(row)
                if month and "year" not in self._parts and abs(month - (latest or month)) > 6:
                    raise Refusal(_two_years(row.number))
                latest = month or latest
                added.append(cell)
            if self._step:
                number = number_in(hour := row.cell(self._parts["hour"]))
                start = None if number is None else (number - self._first) * self._step
                added += [hour, hour] if start is None else [start, start + self._step]
            yield Row(row.number, [*self._own(row), *added, *filter(None, row.cells[self._width :])], row.text)

    def _own(self, row: Row) -> list[Cell]:
        return [row.cell(column) for column in range(self._width) if column not in self._hidden]

    def _date(self, row: Row) -> tuple[Cell, int | None]:
        given = {part: number_in(row.cell(column)) for part, column in self._parts.items() if part != "hour"}
        if self._yearless is not None and (found := _MONTH_DAY.fullmatch(plain(as_text(row.cell(self._yearless))))):
            given |= {"month": int(found[1])} | ({"day": int(found[2])} if found[2] else {})
        elif self._yearless is not None:
            given["month"] = None
        if None in given.values():
            words = (as_text(row.cell(column)) for column in sorted(self._hidden))
            return " ".join(filter(None, words)), None
        year, month = given.get("year", self._period.year), given.get("month", self._period.month)
        return f"{year}-{month:02}" + (f"-{given['day']:02}" if "day" in given else ""), month


def _says_date(header: Row, column: int) -> bool:
    return bool(re.search("date|time|日期|时间|年月|月份", fold(as_text(header.cell(column)))))


def _are_yearless(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(_MONTH_DAY.fullmatch(plain(text))) for text in texts) > len(texts)


def _two_years(row: int) -> Text:
    return Text(
        f"row {row}: the dates run from one year into another, and have no year. Add it to each.",
        f"第 {row} 行：日期跨年，但没有年份。请为每个日期补上年份。",
    )
