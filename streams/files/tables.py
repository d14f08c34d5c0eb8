"""A table under its header: tell data from titles and totals, and settle how it spells dates and numbers."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.dates import Order, OrderSurvey, When, read_when
from carbonline.streams.files.grid import Cell, Grid, Row, as_text, fold, plain
from carbonline.streams.files.header_units import Stated, is_unit, stated_in_title
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes, at_row
from carbonline.streams.files.numbers import Mark, MarkSurvey, read_number
from carbonline.streams.files.samples import Sample
from carbonline.streams.files.spans import split_span
from carbonline.streams.files.words import GROUP_TOTAL, REMARK, SUMMARY, TOTAL

_NAMING = ("item", "type", "product", "meter")
_MOST_IRREGULAR = 10_000
_DIGIT = re.compile(r"\d")
_CHINESE = re.compile(r"[\u4e00-\u9fff]")

_ABOVE = Text("skipped, above the header.", "位于表头之上，已跳过。")
TOTALS = Text("skipped as a total.", "为合计行，已跳过。")
_REMARK = Text("skipped as a remark.", "为说明文字，已跳过。")
_HEADER = Text("read as another header.", "按新的表头读取。")
_UNITS = Text("read as the columns' units.", "按各列的单位读取。")
_UNFILLED = Text("skipped, with neither a date nor an amount.", "未填写日期和数值，已跳过。")
TOO_WIDE = Text(
    "has more cells than the header. Put quotation marks around a value that contains the delimiter.",
    "单元格多于表头。含有分隔符的值请加上引号。",
)
CUT_OFF = Text("ends before the other rows do. Check that the file is whole.", "比其他行短。请检查文件是否完整。")


class Style(NamedTuple):
    """What the user says about a file. The rest is found from the file."""

    encoding: str | None = None
    dates: Order | None = None
    decimal: Mark | None = None
    sheets: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kind:
    """What sort of table is looked for."""

    locate: Callable[[Row, Grid], Layout]
    numbers: frozenset[str]
    dates: frozenset[str]
    anchors: frozenset[str]  # in a row of data, one of these fields has a digit
    amounts: frozenset[str] = frozenset()  # the fields that a unit in a title applies to
    reshape: Callable[[Grid], Grid] | None = None  # finds a header that is more, or less, than one row
    unit: str | None = None  # the user's answer, for amounts whose unit is not stated clearly
    likely_unit: str | None = None  # to offer as that answer


class Table:
    def __init__(self, grid: Grid, kind: Kind, layout: Layout, style: Style) -> None:
        self.grid, self.kind, self.layout, self.style = grid, kind, layout, style
        self.notes = Notes()
        self.count = 0
        self.layouts: list[Layout] = []  # the first, and each that a later header changes it to
        self.titles: list[Row] = []
        # The numbers of the rows that are not plain data, where those are few. Later passes test no others.
        self._irregular: set[int] | None = None
        self.order: Order | None = style.dates
        self.mark: Mark = style.decimal or "point"

    def place(self, file: str) -> str:
        return f"{file} [{self.grid.sheet}]" if self.grid.sheet else file

    def sample_of(self, layout: Layout) -> Sample:
        return self.grid.sample_under(layout.header) or Sample(())

    def number(self, cell: Cell) -> tuple[Decimal, str]:
        return read_number(cell, self.mark)

    def when(self, cell: Cell) -> When:
        return read_when(cell, self.order, self.grid.epoch)

    def survey(self) -> None:
        """Read the whole table once, so that nothing is stored from a file that is then refused."""
        marks, orders = MarkSurvey(), OrderSurvey()
        current, numbers, dates, clocks = None, [], [], []
        for layout, row in self.body(self.notes):
            if layout is not current:
                current, numbers = layout, self._number_columns(layout)
                dates = [column for name, column in layout.columns.items() if name in self.kind.dates]
                if all(layout.header.cells != known.header.cells for known in self.layouts):
                    self.layouts.append(layout)
                clocks = [*layout.clocks.values()]
                if "date" in layout.columns:
                    clocks += [layout.columns[name] for name in ("time", "start") if name in layout.columns]
            self.count += 1
            if row.problem is None:
                for column in numbers:
                    marks.see(row.cell(column), row.number)
                for column in dates:
                    for cell in (layout.span and split_span(row.cell(column))) or (row.cell(column),):
                        orders.see(cell, row.number)
                for column in clocks:
                    orders.see_clock(row.cell(column))
        if self.style.dates is None:
            self.order = orders.settle()
        if self.style.decimal is None:
            self.mark, note = marks.settle(self.grid.delimiter, bool(_CHINESE.search(self.layout.header.text)))
            self.notes.add(note)

    def body(self, notes: Notes | None = None) -> Iterator[tuple[Layout, Row]]:
        """The rows of data. Every other row that is not empty goes into the notes."""
        notes = notes or Notes()
        layout, top = self.layout, self.layout.header
        self.titles = []
        anchors, names, width = [0], [0], 0
        rows = self.grid.rows()
        known, irregular = self._irregular, set[int]()
        row = next(rows, None)
        while row is not None:
            if known is not None and row.number not in known:
                yield layout, row
                row = next(rows, None)
                continue
            following, checked = next(rows, None), None
            skipped: Text | None = None
            if row.number < top.number or (row.number == top.number and row.cells != top.cells):
                skipped = _ABOVE
                self.titles.append(row)
            elif row.number > top.number and self._is_data(row, anchors, names):
                yield layout, (checked := self._checked(row, layout, width, following is None, notes))
            elif not (other := self.kind.locate(row, self.grid)).missing:
                layout, skipped = other, _HEADER if row.number > top.number else None
                self._begin(layout, notes)
                anchors = [column for name, column in layout.columns.items() if name in self.kind.anchors]
                names = [column for name, column in layout.columns.items() if name in _NAMING]
                width = max(column + 1 for column, cell in enumerate(row.cells) if cell != "")
            elif (skipped := self._not_data(row, layout, anchors, names)) is None:
                yield layout, self._checked(row, layout, width, following is None, notes)
            if checked is not row and len(irregular) <= _MOST_IRREGULAR:
                irregular.add(row.number)
            notes.add(skipped, row.number)
            row = following
        if known is None and len(irregular) <= _MOST_IRREGULAR:
            self._irregular = irregular

    def _number_columns(self, layout: Layout) -> list[int]:
        own = [*layout.meters.values(), *(c for name, c in layout.columns.items() if name in self.kind.numbers)]
        return [*own, *(column for each in layout.sums.values() for column in each.columns)]

    def _begin(self, layout: Layout, notes: Notes) -> None:
        if "unit" not in layout.columns and self.kind.amounts:
            amounts = [*layout.meters.values(), *(c for name, c in layout.columns.items() if name in self.kind.amounts)]
            (unit, doubt), title = self._title_unit()
            if doubt and not self.kind.unit and any(column not in layout.units for column in amounts):
                layout.unclear_unit(title, doubt, self.kind.likely_unit)
            if unit := unit or self.kind.unit:
                layout.units = dict.fromkeys(amounts, unit) | layout.units
        number = layout.header.number
        if layout.mistakes:
            raise Refusal(*(at_row(mistake, number) for mistake in layout.mistakes))
        if layout.question:
            raise layout.question.placed(at_row(layout.question.asked, number or 1))
        if names := ", ".join(shown(layout.name(column)) for column in layout.unused if column not in layout.chosen):
            notes.add(Text(f"Columns not read: {names}.", f"未读取的列：{names}。"))

    def _title_unit(self) -> tuple[Stated, str]:
        """The nearest to the header, and the title that has it."""
        texts = [row.text for row in self.titles]
        # Some put a row of names over a row of values.
        for names, values in pairwise(self.titles):
            columns = (
                c for c, cell in enumerate(names.cells) if fold(as_text(cell)) in ("unit", "unite", "unité", "uom")
            )
            texts += [f"unit: {as_text(values.cell(column))}" for column in columns if column]
        found = [(stated_in_title(text), text.strip(",;\t ")) for text in reversed(texts)]
        return next((entry for part in (0, 1) for entry in found if entry[0][part]), (Stated(), ""))

    def _is_data(self, row: Row, anchors: list[int], names: list[int]) -> bool:
        """The quick test that nearly every row passes."""
        if row.problem is not None:
            return not REMARK.match(row.text)
        anchored = False
        for cell in map(row.cell, anchors):
            if not isinstance(cell, str):
                anchored = True
            elif _DIGIT.search(cell):
                anchored = True
                if not (cell.isascii() and cell[0].isdigit() and cell[-1].isdigit()) and SUMMARY.search(fold(cell)):
                    return False
            elif cell and _is_total(cell, False):
                return False
        first = row.cells[0]
        if isinstance(first, str) and (row.cell(1) == "" or first.startswith("# ")) and REMARK.match(first):
            return False
        return anchored and not self._names_a_total(row, names)

    def _not_data(self, row: Row, layout: Layout, anchors: list[int], names: list[int]) -> Text | None:
        """Why a row is skipped. None sends it on, to be read or set aside."""
        if row.problem is not None:
            return _REMARK
        texts = [as_text(cell) for cell in row.cells if cell != ""]
        numbers = {column: as_text(row.cell(column)) for column in self._number_columns(layout)}
        stated = {column: text.strip("()[]（）") for column, text in numbers.items() if text}
        labels = [texts[0], *(as_text(row.cell(column)) for column in anchors)]
        # A factor's name may well say "average".
        is_total = SUMMARY.search if self.kind.amounts else TOTAL.fullmatch
        if texts[0] in ("*", "**", "***") and len(texts) > 1:
            return TOTALS
        if self._names_a_total(row, names) or any(is_total(fold(label)) for label in labels):
            return TOTALS
        if stated and row.number == layout.header.number + 1 and all(map(is_unit, stated.values())):
            layout.units |= stated
            return _UNITS
        has_amount = any(text[0].isdigit() for text in stated.values())
        if texts[0].startswith("# ") or (REMARK.match(texts[0]) and not has_amount):
            return _REMARK
        if not any(char.isalnum() for text in texts for char in text):
            return _REMARK
        whole = self.grid.delimiter is None or len(row.cells) >= self.grid.width
        undated = all(row.cell(column) == "" for column in anchors)
        return _UNFILLED if self.kind.amounts and whole and undated and not stated else None

    def _checked(self, row: Row, layout: Layout, width: int, is_last: bool, notes: Notes) -> Row:
        if row.problem is not None:
            return row
        cells, header = row.cells, layout.header.cells
        beyond = len(cells) > width and any(cell != "" for cell in cells[width:])
        if self.grid.delimiter is not None:
            if beyond or len(cells) > max(len(header), self.grid.width):
                return row._replace(problem=TOO_WIDE)
            if is_last and len(cells) < min(width, self.grid.width) and len(cells) - 1 in self._number_columns(layout):
                return row._replace(problem=CUT_OFF)
        if beyond or ("" in header[:width] and any(h == "" != c for h, c in zip(header, cells, strict=False))):
            notes.add(Text("a cell without a header was not read.", "有单元格没有表头，未读取。"), row.number)
        return row

    def _names_a_total(self, row: Row, columns: list[int]) -> bool:
        of_groups = bool(self.kind.amounts)
        return any(isinstance(cell, str) and _is_total(cell, of_groups) for cell in map(row.cell, columns))


@lru_cache(maxsize=1024)
def _is_total(text: str, of_groups: bool) -> bool:
    if len(text) < 20 and TOTAL.fullmatch(fold(text)):
        return True
    return of_groups and len(text) < 150 and GROUP_TOTAL.fullmatch(plain(text).casefold()) is not None
