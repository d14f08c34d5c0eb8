"""A list of products with headers of its own: its first rows to pick columns from, and reading it by those picks."""

from collections.abc import Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from carbonline.models.text import Refusal, Text
from carbonline.streams.files import limits
from carbonline.streams.files.grid import Grid, Row, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes
from carbonline.streams.files.numbers import is_number
from carbonline.streams.files.opening import open_tables
from carbonline.streams.files.product_table import ProductTable, guessed_columns, read_products, read_units
from carbonline.streams.files.tables import Kind, Style

_SHOWN_ROWS = 5
_MOST_COLUMNS = 200
_NO_HEADER = Text("has no row of headers over two or more columns.", "未找到至少含两列的表头行。")
_OTHER_HEADER = Text("its header is not that of the columns picked.", "其表头与所选的列不同。")


class Sheet(NamedTuple):
    header: Row
    columns: dict[int, list[str]]  # each one's header, and then its first cells
    guessed: dict[str, int]


def first_rows(path: Path, name: str, style: Style) -> Sheet:
    headers: dict[Grid, Row] = {}

    def locate(row: Row, grid: Grid) -> Layout:
        if grid not in headers:
            headers[grid] = max(islice(grid.rows(), limits.ROWS_ABOVE_HEADER + 1), key=_likeness)
        if row.cells != headers[grid].cells or len(_words(row)) < 2:
            return Layout(row, missing=[_NO_HEADER])
        return Layout(row, columns={str(column): column for column, cell in enumerate(row.cells) if cell != ""})

    with ExitStack() as stack:
        try:
            tables = open_tables(path, Kind(locate, frozenset(), frozenset(), frozenset()), style, stack, Notes())
        except Refusal as refusal:
            raise refusal.at(name) from None
        table = max(tables, key=lambda one: (len(guessed_columns(one.layout.header)), one.count))
        header = table.layout.header
        rows = [header, *(row for _, row in islice(table.body(), _SHOWN_ROWS))]
    shown = islice(table.layout.columns.values(), _MOST_COLUMNS)
    return Sheet(header, {c: [as_text(row.cell(c))[:80] for row in rows] for c in shown}, guessed_columns(header))


def read_picked(path: Path, name: str, style: Style, header: Row, picked: Mapping[str, int]) -> ProductTable:
    """Every sheet with this header."""

    def locate(row: Row, _: Grid) -> Layout:
        if row.cells != header.cells:
            return Layout(row, missing=[_OTHER_HEADER])
        read_units(layout := Layout(row, columns=dict(picked)))
        return layout

    return read_products(path, name=name, style=style, locate=locate)


def _words(row: Row) -> set[str]:
    return {cell for cell in row.cells if isinstance(cell, str) and cell and not is_number(cell)}


def _likeness(row: Row) -> tuple[bool, int]:
    """To a header: a title has fewer words, and a row of products has numbers."""
    return len(guessed_columns(row)) > 1 or not any(is_number(as_text(c)) for c in row.cells if c != ""), len(
        _words(row)
    )
