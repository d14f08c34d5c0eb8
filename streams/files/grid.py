"""Rows of cells, whatever kind of file they come from."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, Self

from carbonline.models.names import visible
from carbonline.models.text import Text

if TYPE_CHECKING:
    from carbonline.streams.files.samples import Sample

# Text is trimmed, and an empty cell is "". Only workbooks give the other types.
Cell = str | Decimal | date | time | timedelta

LONGEST_NAME = 300
BLANKS = frozenset({"", "-", "--", "—", "——", "–", "/", "－", "／"})
EPOCH = date(1899, 12, 30)

_NARROW = {code: code - 0xFEE0 for code in range(0xFF10, 0xFF5B) if chr(code).isalnum()}
_NARROW |= {ord(wide): ord(plain) for wide, plain in zip("－＿．／\u3000\u00a0", "-_./  ", strict=True)}


class Heading(str):
    """A header that the file does not have in one cell."""

    parts: tuple[str, ...]  # each names the column too
    field: str | None  # what it is known to hold; "across" for the values of a table with time across its columns

    def __new__(cls, *parts: str, field: str | None = None, numbered: int | None = None) -> Self:
        heading = super().__new__(cls, " ".join(parts))
        heading.parts, heading.field = (str(numbered),) if numbered else parts, field
        return heading


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]
    line: str | None = None  # as a text file has it
    problem: Text | None = None
    part: str = ""  # the column that it comes from, where time runs across the columns

    @property
    def text(self) -> str:
        return "\t".join(map(as_text, self.cells)) if self.line is None else self.line

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Row]]  # those that are not empty; can be called again
    sheet: str | None = None
    hidden: bool = False
    encoding: str | None = None
    delimiter: str | None = None
    width: int = 0  # of most rows of a text file
    shows_percent: bool = True  # a cell that shows 30% can be told from one that shows 0.3
    epoch: date = EPOCH  # day 0 of Excel's serial numbers
    header: Row | None = None  # where the rows under it have shown which it is
    sample: "Sample | None" = None  # the first of those rows

    def sample_under(self, header: Row) -> "Sample | None":
        """What the cells hold is known only under the header that they follow."""
        return self.sample if self.header and header.cells == self.header.cells else None


def trim(text: str) -> str:
    return text.strip() if text.isascii() else visible(text)


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def narrow(text: str) -> str:
    """Full-width letters and digits as plain ones. Chinese punctuation stays."""
    return text if text.isascii() else text.translate(_NARROW)


def plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def fold(text: str) -> str:
    """The same for every case, width and spacing of a header or a keyword."""
    return _folded(text[:LONGEST_NAME])


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return re.sub(r"[\s_\-.*:#'\"]", "", plain(text)).casefold()
