"""Give a bill's or a factor table's layout the columns that a mapping names."""

import re
from collections.abc import Mapping

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import Text, shown
from carbonline.streams.files.grid import Cell, as_text, fold
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.tables import Style

_DECIMAL_POINT = re.compile(r"(?<=\d)[.．](?=\d)")


def word_key(word: str) -> str:
    """The same for every case, width and spacing of a matched name. M2.5 stays apart from M25."""
    return fold(_DECIMAL_POINT.sub("·", word))


def style_under(given: Style | None, mapping: ColumnMapping) -> Style:
    """What the user says about a file, and else what the mapping does."""
    encoding, dates, decimal, sheets = given or Style()
    return Style(
        encoding or mapping.encoding, dates or mapping.dates, decimal or mapping.decimal, sheets or mapping.sheets
    )


def take_picks(layout: Layout, mapping: ColumnMapping) -> None:
    """Before any header is recognised."""
    for field, header in mapping.columns.items():
        if (column := layout.find(header)) is None:
            layout.missing.append(Text(f"has no column {shown(header)}.", f"没有 {shown(header)} 列。"))
        else:
            layout.columns[field] = column
    layout.ignored = {column for header in mapping.ignore if (column := layout.find(header)) is not None}


class Words:
    """A mapping's `values` and `defaults`, for the text of one cell."""

    def __init__(self, mapping: ColumnMapping) -> None:
        self._defaults = mapping.defaults
        self._ours = {
            field: {word_key(word): ours for word, ours in words.items()} for field, words in mapping.values.items()
        }

    def matched(self, field: str, text: str) -> str | None:
        return self._ours.get(field, {}).get(word_key(text))

    def meant(self, field: str, text: str) -> str:
        return (self.matched(field, text) or text) if text else self._defaults.get(field, "")

    def applied(self, cells: Mapping[str, Cell]) -> dict[str, Cell]:
        """To a whole row, by field."""
        filled = {field: self.matched(field, as_text(cell)) or cell for field, cell in cells.items() if cell != ""}
        return {**self._defaults, **filled}
