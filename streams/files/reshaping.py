"""Bring a sheet of events into one shape: a header of one row, and under it a row for each time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, dropwhile, islice

from carbonline.streams.files import limits
from carbonline.streams.files.across import Across
from carbonline.streams.files.context import Context
from carbonline.streams.files.date_parts import DateParts, Period, period_of, titles_in
from carbonline.streams.files.grid import Grid, Heading, Row, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.samples import (
    DATED,
    NUMERIC,
    SAMPLE_ROWS,
    Sample,
    content_of,
    has_a_day,
    has_amounts,
    is_record,
)
from carbonline.streams.files.stacking import header_rows, may_be_one_header, stacked
from carbonline.streams.files.time_labels import Label, labels_in

Locate = Callable[[Row, Grid], Layout]
_Change = Callable[[Iterable[Row]], Iterable[Row]]
_MOST_TRIES = 6


def reshaped(context: Context, locate: Locate, grid: Grid) -> Grid:
    """With its header marked, where the rows under one show that it is. Otherwise as it was."""
    head = list(islice(grid.rows(), limits.ROWS_ABOVE_HEADER + SAMPLE_ROWS))
    closest = None
    for candidate in islice(_Shapes(context, locate, grid, head), _MOST_TRIES):
        if candidate.header and not locate(candidate.header, candidate).missing:
            return candidate
        if closest is None and candidate.header and not isinstance(candidate.header.cells[0], Heading):
            closest = candidate
    has_a_header = any(not locate(row, grid).missing for row in head[: limits.ROWS_ABOVE_HEADER + 1])
    return grid if has_a_header or closest is None else closest


class _Shapes:
    """The ways to read a sheet, from its top down."""

    def __init__(self, context: Context, locate: Locate, grid: Grid, head: list[Row]) -> None:
        self._context, self._locate, self._grid, self._head = context, locate, grid, head

    def __iter__(self) -> Iterator[Grid]:
        since = 0  # the first row after the last one that looked like data
        under_a_header = False
        for index, row in enumerate(self._head[: limits.ROWS_ABOVE_HEADER + 2]):
            if not under_a_header and (across := self._across(index)):
                yield across
                return
            is_dated = any(content_of(cell) in DATED for cell in row.cells[:30])
            under_a_header = under_a_header or (len(row.cells) > 2 and not is_dated and self._names_its_time(row))
            if not is_record(row):
                continue
            if not since and any(_may_be_a_damaged_header(row) for row in self._head[:index]):
                return
            above = [row for row in self._head[since:index] if row.problem is None]
            if (above or not index) and (shape := self._downward(above, index)):
                yield shape
            since = index + 1

    def _names_its_time(self, row: Row) -> bool:
        """A header with a time and an amount of its own has no row of times under it."""
        layout = self._locate(row, self._grid)
        return not layout.missing and layout.amount is not None and layout.subject is not None

    def _period(self, rows: Sequence[Row], names: Iterable[str]) -> Period:
        titles = titles_in(row for row in self._head if row.number < rows[0].number)
        return period_of(self._context.choices.period, [self._grid.sheet or "", *titles, *names])

    def _across(self, index: int) -> Grid | None:
        """A header of times that begins in this row."""
        for count in (3, 2, 1):
            rows, sample = self._head[index : index + count], Sample(self._head[index + count :])
            if not sample.rows or not may_be_one_header(rows):
                continue
            header = stacked(rows)
            if labels := self._labels(header, sample):
                names = [as_text(cell) for column, cell in enumerate(header.cells) if column not in labels]
                across = Across(header, labels, sample, self._period(rows, names), self._context.own_meter)
                across.check_total([*self._context.choices.ignore, *self._context.mapping.ignore])
                return self._with(rows, across.header(), partial(across.rows, delimited=bool(self._grid.delimiter)))
        return None

    def _labels(self, header: Row, sample: Sample) -> dict[int, Label]:
        context = self._context
        labels = labels_in(
            header,
            lambda name: context.known(context.plant, "meter", name) is not None,
            by_day=any(map(has_a_day, sample.rows[:3])),
            alone="type" in context.mapping.defaults,
        )
        # A row of data may have two dates too. It has an amount beside them, and dates under them.
        if not labels or has_amounts([cell for column, cell in enumerate(header.cells) if column not in labels]):
            return {}
        # Under a title that names its period stand a header, and rows with dates of their own.
        first = [content_of(sample.rows[0].cell(column)) for column in labels]
        if not any(content in NUMERIC for content in first) and "text" in first:
            return {}
        if next(iter(labels.values())).kind in ("date", "month") and _have_dates(sample):
            return {}
        contents = [content for column in islice(labels, 40) if (content := sample.content(column))]
        return labels if 2 * sum(content in NUMERIC for content in contents) > len(contents) else {}

    def _downward(self, above: list[Row], index: int) -> Grid | None:
        """The header of the data that begin at `index`."""
        first, sample = self._head[index], Sample(self._head[index : index + SAMPLE_ROWS])
        columns = range(max(len(row.cells) for row in sample.rows[:20]))
        dated = [column for column in columns if sample.content(column) in DATED]
        dated = dated or [column for column in columns if sample.content(column) == "digits"]
        numeric = [column for column in columns if sample.content(column) in NUMERIC and column not in dated[:1]]
        if evident := self._evident(above, sample):
            return self._joined(header_rows(above, *evident, numeric, evident=True))
        # A row with a date is data, even where its value is not a number.
        while above and dated and content_of(above[-1].cell(dated[0])) in (*DATED, "digits"):
            first, above, index = above[-1], above[:-1], index - 1
        named = [at for at, row in enumerate(above) if any(content_of(row.cell(c)) == "text" for c in numeric)]
        filled = [sum(cell != "" for cell in row.cells) for row in above]
        named = [at for at in named if filled[at] > 1 or len(columns) <= 2]
        named = named or [at for at, row in enumerate(above) if filled[at] > 1 and not has_amounts(row.cells)]
        if named:
            return self._joined(header_rows(above, named[-1], dated[0] if dated else 0, numeric, evident=False))
        if dated and numeric and len(above) == index and (self._context.meter or self._context.mapping.columns):
            while above and content_of(above[-1].cell(numeric[0])) in NUMERIC:
                first, above = above[-1], above[:-1]
            if dated == [0] and numeric == list(columns[1:]) and len(numeric) in (24, 48, 96):
                return self._as_points(Row(first.number - 1, ["date", *map(str, numeric)]), sample)
            names = [Heading(f"column {column + 1}", numbered=column + 1) for column in columns]
            return self._with([], Row(first.number - 1, names), iter)
        return None

    def _as_points(self, header: Row, sample: Sample) -> Grid | None:
        """A date and 96 numbers need no header."""
        if not (labels := self._labels(header, sample)):
            return None
        across = Across(header, labels, sample, Period(), self._context.own_meter)
        return self._with([], across.header(), partial(across.rows, delimited=bool(self._grid.delimiter)))

    def _evident(self, above: list[Row], sample: Sample) -> tuple[int, int] | None:
        """The first row that is a header by its words alone and has times under it, with its time column."""
        layouts = {at: found for at, row in enumerate(above) if not (found := self._locate(row, self._grid)).missing}
        for at, layout in layouts.items():
            until = next((later for later in layouts if later > at), None)
            under = [*above[at + 1 : until], *(sample.rows[:3] if until is None else ())]
            times = [layout.columns[name] for name in ("time", "date", "end", "start") if name in layout.columns]
            is_wide_enough = len(above[at].cells) >= min(len(sample.rows[0].cells) - 1, 3)
            if is_wide_enough and any(content_of(row.cell(c)) not in ("text", "") for c in times for row in under):
                return at, times[0]
        return None

    def _joined(self, rows: list[Row]) -> Grid:
        header = stacked(rows)
        sample = Sample([row for row in self._head if row.number > header.number])
        period = self._period(rows, map(as_text, header.cells))
        parts = DateParts(header, sample, period, metered=self._context.meter is not None)
        if parts:
            return self._with(rows, parts.header(header), parts.rows)
        return self._with(rows, header, iter) if len(rows) > 1 else replace(self._grid, header=header, sample=sample)

    def _with(self, replaced: Sequence[Row], header: Row, change: _Change) -> Grid:
        """The grid with one header in place of these rows, wherever they recur, and the rows under it changed."""
        source, top = self._grid.rows, replaced[0].number if replaced else header.number + 1
        titles = [row for row in self._head if row.number < top]
        repeats = {tuple(row.cells) for row in replaced}

        def body(rows: Iterable[Row]) -> Iterable[Row]:
            under = dropwhile(lambda row: row.number <= header.number, rows)
            return change(row for row in under if tuple(row.cells) not in repeats)

        return replace(
            self._grid,
            rows=lambda: chain(titles, [header], body(source())),
            header=header,
            sample=Sample(list(islice(body(self._head), 10 * SAMPLE_ROWS))),
            width=self._grid.width if change is iter else len(header.cells),
        )


def _may_be_a_damaged_header(row: Row) -> bool:
    return row.problem is not None and len(row.cells) > 1 and not has_amounts(row.cells)


def _have_dates(sample: Sample) -> bool:
    rows = [row for row in sample.rows[:20] if has_amounts(row.cells)]
    return 4 * sum(any(content_of(cell) in DATED for cell in row.cells[:30]) for row in rows) > len(rows)
