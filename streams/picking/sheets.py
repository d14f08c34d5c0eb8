"""A file's sheets as they stand, whether or not their headers are known."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from carbonline.models.plant.mappings import ColumnMapping, TableKind
from carbonline.models.text import Refusal, Text
from carbonline.streams.files import limits
from carbonline.streams.files.bill_rows import bill_kind
from carbonline.streams.files.context import Context
from carbonline.streams.files.delimited import delimited_grids
from carbonline.streams.files.event_layout import event_kind
from carbonline.streams.files.factor_table import factor_kind
from carbonline.streams.files.grid import Grid, Row, fold
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.jsonl import is_json
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.opening import _chosen_sheets, _find_header, is_workbook
from carbonline.streams.files.samples import content_of
from carbonline.streams.files.tables import Kind, Style
from carbonline.streams.files.text import detect_encoding

_NO_COLUMNS = Text(
    "has no columns to choose from. Check that it is the right file.", "没有可供选择的列。请确认文件无误。"
)


@dataclass(frozen=True)
class Sheet:
    source: Grid  # as the file has it
    grid: Grid  # as it is read: under one header, with a row for each time
    layout: Layout

    @property
    def name(self) -> str:
        return self.source.sheet or ""

    @property
    def headers(self) -> dict[int, str]:
        """Those that can be picked, by column. The others were made from times across, or from a date's parts."""
        layout = self.layout
        return {c: name for c in range(len(layout.header.cells)) if (name := layout.name(c)) and not layout.role(c)}

    def has_headers(self, headers: tuple[str, ...]) -> bool:
        return bool(headers) and set(map(fold, headers)) == {fold(name) for name in self.headers.values()}

    def top(self, under: int) -> list[Row]:
        """The file's own rows, down to so many under the header."""
        rows = list(islice(self.source.rows(), limits.ROWS_ABOVE_HEADER + 1 + under))
        return rows[: sum(row.number <= self.layout.header.number for row in rows) + under]

    def body(self) -> Iterator[Row]:
        header = self.layout.header
        return (r for r in self.grid.rows() if r.number > header.number and r.cells != header.cells and not r.problem)


def kind_of(table: TableKind, context: Context) -> Kind:
    if table == "events":
        return event_kind(context)
    return bill_kind(context.mapping) if table == "bills" else factor_kind(context.mapping)


def grids_of(path: Path, style: Style, stack: ExitStack) -> list[Grid]:
    """The visible sheets that hold anything."""
    if is_workbook(path):
        grids = _chosen_sheets(path, style._replace(sheets=()), stack, Notes())
    else:
        encoding = detect_encoding(path, style.encoding)
        grids = [] if is_json(path, encoding) else delimited_grids(path, encoding)[:1]
    if grids := [grid for grid in grids if next(grid.rows(), None)]:
        return grids
    raise Refusal(_NO_COLUMNS)


def sheet_of(source: Grid, kind: Kind, header_row: int | None = None) -> Sheet:
    """Under the header that the reader would take. Where it would take none, under the likeliest."""
    grid, layout = _find_header(source, kind)
    if layout and (header_row == layout.header.number if header_row else grid.header or not layout.missing):
        return Sheet(source, grid, layout)
    rows = list(islice(source.rows(), limits.ROWS_ABOVE_HEADER + 1))
    layouts = [kind.locate(row, source) for row in [row for row in rows if row.number == header_row] or rows]
    return Sheet(source, source, max(layouts, key=_likeness))


def _likeness(layout: Layout) -> int:
    contents = list(map(content_of, layout.header.cells))
    return len(layout.used) + contents.count("text") - contents.count("number")


def chosen(grids: list[Grid], mapping: ColumnMapping) -> list[Grid]:
    wanted = {name.strip().casefold() for name in mapping.sheets}
    return [grid for grid in grids if not wanted or (grid.sheet or "").strip().casefold() in wanted]
