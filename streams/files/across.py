"""A table with time across its columns, as one with a row for each time."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice

from carbonline.models.plant.meters import Meter
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.date_parts import Period, number_in, part_columns, period_of, which_period
from carbonline.streams.files.dates import grain_of, read_when
from carbonline.streams.files.grid import BLANKS, EPOCH, Cell, Heading, Row, as_text, fold
from carbonline.streams.files.header_units import stated_in
from carbonline.streams.files.notes import at_row
from carbonline.streams.files.numbers import roughly
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.samples import NUMERIC, Sample, content_of
from carbonline.streams.files.senses import TOTAL_BAND, sense_of
from carbonline.streams.files.tables import CUT_OFF, TOO_WIDE
from carbonline.streams.files.time_labels import Label, is_label

_SUBTOTAL = re.compile(r"季|半年|全年|[合小总累]计|平均|total|sum|q[1-4]|h[12]|ytd|average")
_WHOLE = re.compile(r"(?:[日月]|当[日月]|全[天年月])(?:总?用?电量|用量|产量)?")
_ANOTHER_HEADER = Text(
    "begins a second table, with other times across. Put each on a sheet of its own.",
    "从此行起是另一张表，其时间列不同。请将每张表放在单独的工作表中。",
)


class Across:
    def __init__(
        self, header: Row, labels: dict[int, Label], sample: Sample, period: Period, meter: Meter | None
    ) -> None:
        self._header, self._labels, self._sample, self._period, self._meter = header, labels, sample, period, meter
        self._first = next(iter(labels.values()))
        self._rests = list(dict.fromkeys(label.rest for label in labels.values()))
        self._times: dict[Label, dict[str, int]] = {}
        self._others = [column for column in range(len(header.cells)) if column not in labels]
        for column, label in labels.items():
            columns = self._times.setdefault(label._replace(rest=""), {})
            if columns.setdefault(label.rest, column) != column:
                raise Refusal(_twice(self._name(column)))
        self._parts = part_columns(header, sample) if self._first.kind in ("day", "month") else {}
        self._month_column = next((c for c in self._others if self._holds_months(c)), None)
        self._unit = ""
        self._check_columns()
        self._check_period()
        self._others = [c for c in self._others if c != self._month_column and c not in self._parts.values()]

    def _name(self, column: int) -> str:
        return as_text(self._header.cell(column))

    def _holds_months(self, column: int) -> bool:
        cells = self._sample.cells(column)
        return self._first.kind == "day" and bool(cells) and grain_of(as_text(cells[0])) == "month"

    def _is_among(self, column: int) -> bool:
        return min(self._labels) < column < max(self._labels)

    def _check_columns(self) -> None:
        for column in filter(self._is_among, self._others):
            name = self._name(column)
            is_numbered = re.search(r"\d", name) and not _SUBTOTAL.search(fold(name))
            if is_numbered and self._sample.content(column) in NUMERIC and sense_of(name).measure != "other":
                raise Refusal(_no_time(name))
        # "12月(预计)" beside eleven plain months is not another measure.
        counts = {rest: sum(rest in columns for columns in self._times.values()) for rest in self._rests}
        if len(self._rests) > 1 and all(len(columns) == 1 for columns in self._times.values()):
            odd = min(counts, key=counts.__getitem__)
            raise Refusal(_no_time(self._name(next(c for c, label in self._labels.items() if label.rest == odd))))

    def _check_period(self) -> None:
        first, period = self._first, self._period
        if first.kind in ("clock", "date") or self._month_column is not None:
            return
        example = self._name(next(iter(self._labels)))
        needs_month = first.month is None and "month" not in self._parts
        lacks_year = first.year is None and "year" not in self._parts and period.year is None
        runs_on = any(self._wraps().values()) and not period.answered and not all(t.year for t in self._times)
        if lacks_year or (needs_month and period.month is None) or (runs_on and first.year is None):
            raise which_period(example, None if runs_on else period.month, needs_month=needs_month)

    def _wraps(self) -> dict[Label, int]:
        """How often the months, or the days of a month that is not named, have begun again."""
        found, count, before = {}, 0, 0
        for label in self._times:
            number = label.month or label.day or 0
            count += before - number > 6
            found[label], before = count, number
        return found

    def check_total(self, ignored: Iterable[str]) -> None:
        """A row's total that is not the sum of its points shows that they are something else, such as power."""
        if len(self._rests) > 1 or (self._meter and self._meter.kind != "interval"):
            return
        for column in self._others:
            name, sense = self._name(column), sense_of(self._name(column))
            is_total = sense.band == TOTAL_BAND or _WHOLE.fullmatch(fold(name.partition("(")[0].partition("（")[0]))
            if not is_total or self._is_among(column) or sense.measure not in ("plain", "use"):
                continue
            own = stated_in(self._rests[0]).unit
            if fold(name) in map(fold, ignored) or (own and sense.unit and fold(own) != fold(sense.unit)):
                continue
            sums = list(self._sums(column))
            scales = (1, self._meter.multiplier if self._meter else 1)
            off = [
                (row, total, added)
                for row, total, added in sums
                if all(abs(added * scale - total) > abs(total) / 50 + 1 for scale in scales)
            ]
            if sums and not off and not own:
                self._unit = sense.unit or ""
            elif 2 * len(off) > len(sums) and self._meter:
                raise _not_their_sum(name, *off[0])

    def _sums(self, column: int) -> Iterator[tuple[Row, Decimal, Decimal]]:
        """The first rows that have a total and all their points, with that total and their sum."""
        for row in self._sample.rows[:20]:
            points = [point for c in self._labels if (point := roughly(row.cell(c))) is not None]
            if (total := roughly(row.cell(column))) and (len(points) == len(self._labels) or not self._meter):
                yield row, total, sum(points, Decimal())

    def header(self) -> Row:
        ends = f"{self._name(min(self._labels))} … {self._name(max(self._labels))}"
        times = [Heading(f"{ends} ({name})" if self._has_spans else ends, field=name) for name in self._time_fields]
        unit = f" ({self._unit})" if self._unit else ""
        values = [Heading((rest or "value") + unit, field="across") for rest in self._rests]
        return Row(self._header.number, [*(self._header.cell(column) for column in self._others), *times, *values])

    @property
    def _has_spans(self) -> bool:
        return self._first.start is not None and not (self._meter and self._meter.kind == "register")

    @property
    def _time_fields(self) -> tuple[str, ...]:
        return ("start", "end") if self._has_spans else ("time",) if self._first.kind == "clock" else ("date",)

    def rows(self, rows: Iterable[Row], *, delimited: bool) -> Iterator[Row]:
        period, last = self._period, max(self._labels)
        # A short month, or a day without a clock change, may end early.
        needed = last - {25: 1, 50: 2, 100: 4, 31: 3}.get(len(self._labels), 0)
        for row in rows:
            others = [row.cell(column) for column in self._others]
            if row.problem:
                yield row
            elif all(row.cell(column) == "" for column in self._labels):
                titles = [as_text(cell) for cell in row.cells if cell != ""]
                later = period_of(None, titles if len(titles) == 1 and self._first.kind in ("day", "month") else ())
                if later.year or later.month:
                    period = Period(later.year or period.year, later.month or period.month)
                    others = [f"# {titles[0]}"]
                # One with a date and no values is set aside; a remark is known by its first cell.
                yield row._replace(cells=others if any(others) else titles, line=row.text)
            elif all(
                content_of(cell := row.cell(c)) not in NUMERIC and is_label(cell) for c in islice(self._labels, 2)
            ):
                raise Refusal(at_row(_ANOTHER_HEADER, row.number))
            elif delimited and any(cell != "" for cell in row.cells[len(self._header.cells) :]):
                yield row._replace(problem=TOO_WIDE)
            elif delimited and len(row.cells) <= needed:
                yield row._replace(problem=CUT_OFF)
            else:
                yield from self._points(row, others, period)

    def _points(self, row: Row, others: list[Cell], period: Period) -> Iterator[Row]:
        line, spans = row.text, self._has_spans
        for (label, columns), wraps in zip(self._times.items(), self._wraps().values(), strict=True):
            values = [row.cell(columns.get(rest)) for rest in self._rests]
            times: list[Cell] = [label.clock]
            if label.kind != "clock":
                times = [self._date(label, row, period, wraps)]
            elif spans and label.start is not None and label.end is not None:
                times = [label.start, label.end]
            # 30 February, or a point that only the day of a clock change has.
            has_no_place = bool(label.start and label.start.days) or content_of(times[0]) in ("text", "")
            if not (has_no_place and all(value in BLANKS or roughly(value) == 0 for value in values)):
                yield Row(row.number, [*others, *times, *values], line, part=self._name(next(iter(columns.values()))))

    def _date(self, label: Label, row: Row, period: Period, wraps: int) -> Cell:
        if label.kind == "date":
            return label.date
        given = {part: number_in(row.cell(column)) for part, column in self._parts.items()}
        if self._month_column is not None:
            try:
                moment = read_when(row.cell(self._month_column), None, EPOCH).moment
            except Refusal:
                return row.cell(self._month_column)
            given |= {"year": moment.year, "month": moment.month}
        if None in given.values():
            return " ".join(as_text(row.cell(column)) for column in self._parts.values()).strip()
        year = given.get("year") or self._first.year or period.year or 0
        if label.month:
            year, month = label.year or year + wraps, label.month
        else:
            year, month = divmod(12 * year + (given.get("month") or period.month or 0) + wraps - 1, 12)
            month += 1
        day = label.day or given.get("day")
        return f"{year}-{month:02}" + (f"-{day:02}" if day else "")


def _twice(name: str) -> Text:
    return Text(
        f"the header has the time {shown(name)} twice. Keep one series in a table, or name each in a row above.",
        f"表头中的时间 {shown(name)} 出现了两次。请每张表只保留一组数据，或在上一行注明各组的名称。",
    )


def _no_time(name: str) -> Text:
    return Text(
        f"column {shown(name)} stands among the times, and is not written as they are. Correct or remove it.",
        f"列 {shown(name)} 位于各时间列之间，但写法与它们不同。请更正或删除该列。",
    )


def _not_their_sum(name: str, row: Row, total: Decimal, added: Decimal) -> Question:
    asked = Text(
        f"row {row.number}: the points add up to {added:,}, and {shown(name)} says {total:,}. If they are power, they"
        " need a power meter; if they lack a ratio, set the meter's multiplier.",
        f"第 {row.number} 行：各点之和为 {added:,}，而 {shown(name)} 为 {total:,}。若各点是功率，请使用功率表；"
        "若未乘倍率，请设置计量表的 multiplier。",
    )
    return Question(asked, [Answer.of("ignore", name, Text("the points are right as they stand", "各点数值无误"))])
