"""The command barcodes of a packing station, in Code 39."""

from typing import NamedTuple

from carbonline.labeling.station.codes import Command
from carbonline.models.text import Text

# A character has five bars, two of them wide, and four spaces, one of them wide.
# Its place in one of these rows gives the bars, and the row gives the wide space.
_ROWS = ("UVWXYZ-. *", "1234567890", "ABCDEFGHIJ", "KLMNOPQRST")
_WIDE_BARS = ((0, 4), (1, 4), (0, 1), (2, 4), (0, 2), (1, 2), (3, 4), (0, 3), (1, 3), (2, 3))
_WIDE, _QUIET = 3, 12

NAMES = {
    Command.CLOSE: Text("Close", "封箱／封托"),
    Command.REPRINT: Text("Reprint", "补打"),
    Command.REMOVE: Text("Take out", "取出"),
    Command.EMPTY: Text("Empty", "清空"),
    Command.YES: Text("Confirm", "确认"),
    Command.CANCEL: Text("Cancel", "取消"),
}


class Barcode(NamedTuple):
    """In widths of a narrow bar."""

    bars: list[tuple[int, int]]  # left edge and width
    width: int


def code39(text: str) -> Barcode:
    bars, x = [], _QUIET
    for character in f"*{text}*":
        wide_space, row = next((index, row) for index, row in enumerate(_ROWS) if character in row)
        for index in range(5):
            width = _WIDE if index in _WIDE_BARS[row.index(character)] else 1
            bars.append((x, width))
            x += width + (_WIDE if index == wide_space else 1)
    return Barcode(bars, x + _QUIET)
