"""Sheets that are filled row by row, with data in blue and formulas in black."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from carbonline.labeling.reports.notation import noted
from carbonline.labeling.sheets import write_text
from carbonline.models.text import Lang, Text

A4 = 9


class Formula(NamedTuple):
    """With its value, for readers that do not calculate. No user's text is ever part of one."""

    text: str
    value: float | str


Value = Text | str | float | Formula | None


class FormulaBook:
    def __init__(self, book: Any, names: Mapping[str, Text], lang: Lang) -> None:
        self.book, self.names, self.lang = book, names, lang
        self.pages = {key: book.add_worksheet(name(lang)) for key, name in names.items()}
        self.filled = dict.fromkeys(names, 0)
        self.head = book.add_format(
            {
                "bold": True,
                "bg_color": "#E6F1EB",
                "bottom": 1,
                "text_wrap": True,
                "align": "center",
                "valign": "vcenter",
            }
        )
        self.strong = book.add_format({"bold": True})
        self.alarm = book.add_format({"bold": True, "font_color": "#AA281E"})
        self.formats: dict[tuple[str, str, bool], Any] = {}

    def add(self, sheet: str, values: Sequence[Value], style: Any = None, *, bold: bool = False) -> int:
        """Append a row, and return its number as formulas count."""
        page, row = self.pages[sheet], self.filled[sheet]
        style = self.strong if bold else style
        for column, value in enumerate(values):
            if isinstance(value, Formula):
                page.write_formula(
                    row, column, f"={value.text}", self.figures(value.value, "#000000", bold), value.value
                )
            elif isinstance(value, int | float):
                page.write_number(row, column, value, self.figures(value, "#1F4FBF", bold))
            elif value:
                write_text(page, row, column, noted(value(self.lang) if isinstance(value, Text) else value), style)
        self.filled[sheet] += 1
        return row + 1

    def figures(self, value: float | str, colour: str, bold: bool) -> Any:
        """A format that shows a readable number of digits. The cell keeps them all."""
        is_short = isinstance(value, str) or (len(f"{value:.12g}") < 10 and abs(value) < 1000)
        size = 0 if isinstance(value, str) else abs(value)
        form = "General" if is_short else "#,##0.00" if size >= 1000 else "0.000000" if size >= 0.001 else "0.0000E+00"
        if (form, colour, bold) not in self.formats:
            self.formats[form, colour, bold] = self.book.add_format(
                {"num_format": form, "font_color": colour, "bold": bold, "align": "right", "indent": 1}
            )
        return self.formats[form, colour, bold]

    def begin(self, sheet: str, columns: Iterable[tuple[Text | str, int]]) -> None:
        titles, widths = zip(*columns, strict=True)
        self.add(sheet, titles, self.head)
        page = self.pages[sheet]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.set_row(0, 48)
        page.freeze_panes(1, 0)
        page.set_landscape()
        page.set_paper(A4)
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)

    def at(self, sheet: str, column: str, row: int, value: float) -> Formula:
        return Formula(f"'{self.names[sheet](self.lang)}'!${column}${row}", value)
