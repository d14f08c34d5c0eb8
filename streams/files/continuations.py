"""A slip's later lines, which leave its date, number, type and state to its first line."""

from collections import deque
from decimal import Decimal

from carbonline.models.text import Text
from carbonline.streams.files.descriptions import identifies
from carbonline.streams.files.documents import describes_documents
from carbonline.streams.files.grid import Row
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import roughly
from carbonline.streams.files.samples import DATED, Sample
from carbonline.streams.files.senses import are_bands
from carbonline.streams.files.subtotals import Subtotals
from carbonline.streams.files.time_columns import DATES

_INHERITED = Text("has no date of its own, and takes that of the row above.", "没有日期，沿用上一行的日期。")
_MAY_BE_A_TOTAL = Text(
    "has no date, and its quantity is the sum of the rows above. Remove it if it is their total, or give it a date.",
    "没有日期，且数量等于上面各行之和。若为小计请删除，否则请填写日期。",
)
_MAY_SUM_SLIPS = Text(
    "has no document number, and its quantity is the sum of the slips above. Remove it if it is their total, or give"
    " it a number.",
    "没有单据编号，且数量等于上面各单据之和。若为小计请删除，否则请填写单据编号。",
)
_LONGEST_GROUP = 1000


class Continuations:
    """For the rows under one header, in their order."""

    def __init__(self, layout: Layout, sample: Sample, subtotals: Subtotals) -> None:
        self._layout, self._subtotals = layout, subtotals
        times = [column for name, column in layout.columns.items() if name in DATES]
        clocks = [column for column in times if sample.content(column) in ("clock", "clocks")]
        self._dates = [column for column in times if column not in clocks]
        own = {layout.subject, layout.amount, layout.columns.get("unit"), layout.columns.get("note")}
        if layout.is_metered:
            # A meter's row goes on from the one above if it is another time of that day, or another band.
            self._marks = [*clocks, *(column for column in layout.unused if are_bands(sample.texts(column)))]
            heads = {
                c
                for c in (*layout.unused, *layout.chosen, layout.ratio)
                if c is not None and identifies(layout.name(c))
            }
        else:
            self._marks = [] if layout.subject is None or layout.amount is None else [layout.subject]
            heads = {column for column in layout.unused if describes_documents(layout.name(column))} | layout.chosen
        owners = (layout.columns.get(name) for name in ("type", "product", "process", "supplier", "meter"))
        self._heads = [column for column in {*heads, layout.document} - own if column is not None]
        self._all = [column for column in {*self._dates, *owners, *self._heads} - own if column is not None]
        self._other_dates = [column for column in layout.unused if sample.content(column) in DATED]
        self._first: Row | None = None
        self._dated: deque[Row] = deque(maxlen=_LONGEST_GROUP)

    def completed(self, row: Row, notes: Notes) -> Row:
        if not self._marks or row.problem or not self._dates:
            return row
        first, layout = self._first, self._layout
        for column in self._dates:
            if row.cell(column) != "":
                if first and self._lacks_only_its_slip(first, row):
                    return self._as_a_later_line(first, row)
                self._dated.append(row)
                self._first = row
                return row
        if first is None or all(row.cell(column) == "" for column in self._marks):
            return row
        if row.cell(layout.document) not in ("", first.cell(layout.document)):
            return row
        # A type or another date of its own makes it a record, such as an order that is not finished.
        if layout.document is None and any(row.cell(c) != "" for c in (layout.columns.get("type"), *self._other_dates)):
            return row
        is_their_sum = bool(self._summed_by(row))
        self._dated.clear()
        if is_their_sum and not self._subtotals.label(row):
            return row._replace(problem=_MAY_BE_A_TOTAL)
        notes.add(_INHERITED, row.number)
        return _filled(row, first, self._all)

    def _lacks_only_its_slip(self, first: Row, row: Row) -> bool:
        return (
            self._layout.document is not None
            and row.cell(self._layout.document) == ""
            and all(row.cell(column) == "" for column in self._heads)
            and all(row.cell(column) == first.cell(column) for column in self._dates)
        )

    def _as_a_later_line(self, first: Row, row: Row) -> Row:
        """A line may by chance equal those above it on its own slip, but hardly the sum of several slips."""
        slips = {earlier.cell(self._layout.document) for earlier in self._summed_by(row)} - {""}
        if len(slips) > 1 and not self._subtotals.label(row):
            self._dated.clear()
            return row._replace(problem=_MAY_SUM_SLIPS)
        self._dated.append(row)
        return _filled(row, first, self._heads)

    def _summed_by(self, row: Row) -> list[Row]:
        """The dated rows above whose total this may be. Some reports give a total only its item, and no label."""
        layout, total = self._layout, Decimal()
        if row.cell(layout.document) != "" or layout.is_metered:
            return []
        for count, earlier in enumerate(reversed(self._dated), 1):
            if earlier.cell(layout.subject) != row.cell(layout.subject):
                break
            total += roughly(earlier.cell(layout.amount)) or 0
            if count > 1 and total == roughly(row.cell(layout.amount)):
                return list(self._dated)[-count:]
        return []


def _filled(row: Row, first: Row, columns: list[int]) -> Row:
    cells = [*row.cells, *[""] * (len(first.cells) - len(row.cells))]
    for column in columns:
        if column < len(cells) and cells[column] == "":
            cells[column] = first.cell(column)
    return row._replace(cells=cells, line=row.text)
