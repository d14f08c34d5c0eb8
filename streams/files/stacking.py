"""A header that runs over several rows, as one row."""

import re
from collections.abc import Collection, Sequence

from carbonline.streams.files.grid import BLANKS, Cell, Heading, Row, as_text, plain
from carbonline.streams.files.header_units import is_unit
from carbonline.streams.files.samples import content_of, has_amounts
from carbonline.streams.files.words import REMARK

_DATE_FORMAT = re.compile(r"[\[(]?(?:(?:yy|mm|dd|hh|ss|tt|jj)+\W*)+", re.IGNORECASE)
_MOST_ROWS = 6


def stacked(rows: Sequence[Row]) -> Row:
    """A heading over several columns stands in the first of them, as a merged cell does."""
    if len(rows) == 1:
        return rows[0]
    width = max(len(row.cells) for row in rows)
    parts: list[list[str]] = [[] for _ in range(width)]
    opens = {0}  # the columns at which a heading of a higher row begins
    for level, row in enumerate(rows):
        carried = ""
        for column in range(width):
            own = "" if row.cell(column) in BLANKS else as_text(row.cell(column))
            below = any(lower.cell(column) != "" for lower in rows[level + 1 :])
            if own or column in opens or not below:
                carried = own if below else ""
            if (text := own or carried) and text not in parts[column]:
                parts[column].append(text)
        opens |= {column for column in range(width) if row.cell(column) != ""}
    cells: list[Cell] = [Heading(*texts) if texts else "" for texts in parts]
    return Row(rows[-1].number, cells)


def header_rows(above: Sequence[Row], main: int, dated: int, numeric: Collection[int], *, evident: bool) -> list[Row]:
    """The row `main` of those above the data, with its neighbours that belong to it.

    `evident` says that it names the time column, so that it needs no row above it for that.
    """
    rows = [above[main]]
    own = above[main].cell(dated)
    for row in above[main + 1 : main + _MOST_ROWS]:
        words = [as_text(cell) for column in numeric if content_of(cell := row.cell(column)) == "text"]
        quiet = row.cell(dated) in ("", own) or _DATE_FORMAT.fullmatch(as_text(row.cell(dated)))
        has_units = any(map(_is_a_unit, words))
        if not words or not (quiet or has_units) or any(content_of(cell) == "number" for cell in row.cells):
            break
        rows.append(row)
    for row in reversed(above[max(main - _MOST_ROWS, 0) : main]):
        unnamed = not evident and all(lower.cell(dated) == "" for lower in rows)
        if row.number + 1 != rows[0].number or not (unnamed or _heads(row, rows[0], dated, numeric)):
            break
        rows.insert(0, row)
    return rows


def _heads(row: Row, below: Row, dated: int, numeric: Collection[int]) -> bool:
    """Whether a row names groups of columns, and is no title."""
    texts = [as_text(cell) for cell in row.cells if cell != ""]
    if any(":" in plain(text) or REMARK.match(text) for text in texts if not _DATE_FORMAT.fullmatch(text)):
        return False
    if _DATE_FORMAT.fullmatch(as_text(below.cell(dated))):
        return any(row.cell(column) != "" for column in numeric)
    if row.cell(dated) not in ("", below.cell(dated)) or all(row.cell(column) == "" for column in numeric):
        return False
    names = [as_text(below.cell(column)) for column in numeric]
    return len(texts) > 1 or len(set(names)) < len(names) or all(map(_is_a_unit, names))


def may_be_one_header(rows: Sequence[Row]) -> bool:
    """Whether these rows could together head columns of times."""
    if any(row.problem for row in rows) or max(len(row.cells) for row in rows) < 2:
        return False
    if len(rows) == 1:
        return True
    top = [plain(as_text(cell)) for cell in rows[0].cells if cell != ""]
    is_title = any(re.search(r"\D:", text) for text in top) or (len(top) == 1 and top[0].endswith("表"))
    # Only one of them names the first column.
    return (
        len({row.cells[0] for row in rows if not _gives_units(row)} - BLANKS) < 2
        and not is_title
        and all(any(cell != "" for cell in row.cells[1:]) and not has_amounts(row.cells) for row in rows)
    )


def _is_a_unit(cell: Cell) -> bool:
    return is_unit(as_text(cell).strip("()[]（）"))


def _gives_units(row: Row) -> bool:
    return 2 * sum(map(_is_a_unit, row.cells)) > len(row.cells)
