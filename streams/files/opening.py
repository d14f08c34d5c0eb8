"""Open a file as tables: its format, its sheets, and where each header stands."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files import limits
from carbonline.streams.files.code_pages import CODE_PAGES
from carbonline.streams.files.delimited import delimited_grids
from carbonline.streams.files.grid import Grid, as_text
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.notes import Notes, at_row
from carbonline.streams.files.questions import Answer, Question
from carbonline.streams.files.tables import Kind, Style, Table
from carbonline.streams.files.text import DAMAGED, detect_encoding, encoding_note


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_tables(path: Path, kind: Kind, style: Style, stack: ExitStack, notes: Notes) -> list[Table]:
    """A text file's table, or one for each sheet. The content decides the format, whatever the file's name."""
    if not is_workbook(path):
        found = []
        for grid in delimited_grids(path, detect_encoding(path, style.encoding)):
            found.append(_find_header(grid, kind))
            if (layout := found[-1][1]) and not layout.missing and found[-1][0].header:
                break
        notes.add(encoding_note(found[0][0].encoding, style.encoding))
        found = [min(found, key=lambda entry: _distance(entry[1]))]
    else:
        found = []
        for grid in _chosen_sheets(path, style, stack, notes):
            with in_sheet(grid):
                found.append(_find_header(grid, kind))
    tables = [Table(grid, kind, layout, style) for grid, layout in found if layout and not layout.missing]
    if not tables:
        raise _no_header(min((layout for _, layout in found), key=_distance, default=None))
    for grid, layout in found:
        if layout and layout.missing:
            name = shown(grid.sheet)
            notes.add(Text.join([Text(f"Sheet {name} was not read:", f"工作表 {name} 未读取："), layout.missing[0]]))
    for table in tables:
        with in_sheet(table.grid):
            table.survey()
    return tables


@contextmanager
def in_sheet(grid: Grid) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(f"[{grid.sheet}]" if grid.sheet else "") from None


def _chosen_sheets(path: Path, style: Style, stack: ExitStack, notes: Notes) -> list[Grid]:
    from carbonline.streams.files.xls import xls_grids
    from carbonline.streams.files.xlsx import xlsx_grids

    with path.open("rb") as file:
        grids = xlsx_grids(path, stack) if file.read(2) == b"PK" else xls_grids(path, stack)
    by_name = {(grid.sheet or "").strip().casefold(): grid for grid in grids}
    wanted = dict.fromkeys(name.strip().casefold() for name in style.sheets)
    if absent := [name for name in wanted if name not in by_name]:
        name, known = shown(absent[0]), ", ".join(shown(grid.sheet) for grid in grids)
        raise Refusal(Text(f"has no sheet {name}. Use one of {known}.", f"没有工作表 {name}。请使用：{known}。"))
    if wanted:
        return [by_name[name] for name in wanted]
    for name in (shown(grid.sheet) for grid in grids if grid.hidden):
        notes.add(
            Text(
                f"Sheet {name} is hidden and was not read. To read it, ask for it by name.",
                f"工作表 {name} 已隐藏，未读取。如需读取，请指定该工作表。",
            )
        )
    return [grid for grid in grids if not grid.hidden]


def _find_header(grid: Grid, kind: Kind) -> tuple[Grid, Layout | None]:
    """The first row that is a header, or else the one that comes closest."""
    closest = None
    grid = kind.reshape(grid) if kind.reshape else grid
    if grid.header is not None:
        return grid, kind.locate(grid.header, grid)
    for row in islice(grid.rows(), limits.ROWS_ABOVE_HEADER + 1):
        layout = kind.locate(row, grid)
        if not layout.missing:
            if row.problem is not None:
                raise _unreadable(row.problem, row.number)
            return grid, layout
        closest = min(closest, layout, key=_distance)
    return grid, closest


def _distance(layout: Layout | None) -> tuple[bool, int, int]:
    if layout is None:
        return True, 1, 0
    return bool(layout.missing), -len(layout.used), -min(len(layout.header.cells), 2)


def _unreadable(problem: Text, row: int) -> Refusal:
    if problem is not DAMAGED:
        return Refusal(at_row(problem, row))
    answers = [Answer.of("encoding", name, language) for name, language in CODE_PAGES.items()]
    return Question(at_row(problem, row), answers)


def _no_header(closest: Layout | None) -> Refusal:
    if closest is None:
        return Refusal(Text("is empty. Check that it is the right file.", "文件为空。请确认文件无误。"))
    if closest.header.problem is DAMAGED:
        return _unreadable(DAMAGED, closest.header.number)
    names = ", ".join(shown(as_text(cell)) for cell in closest.header.cells[:30] if cell != "")
    row = closest.header.number
    closest_row = Text(f"The likeliest header, row {row}, has {names}.", f"最接近表头的第 {row} 行为：{names}。")
    return Refusal(Text.join([*closest.missing, closest_row]))
