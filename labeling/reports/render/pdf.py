"""PDF. Lines are broken here, as fpdf2 breaks either at spaces or anywhere, and Chinese with figures needs both."""

from collections.abc import Sequence
from io import BytesIO
from itertools import accumulate

from fpdf import FPDF
from fpdf.enums import TextMode
from fpdf.fonts import TTFFont

from carbonline.labeling import fonts
from carbonline.labeling.labels.render import typeset
from carbonline.labeling.labels.render.shapes import MM_PER_INCH, Words
from carbonline.labeling.reports import document as model
from carbonline.labeling.reports.document import ACCENT, ALARM, INK, MUTED, RULE, TINT, WIDTH_MM, Colour
from carbonline.labeling.reports.notation import noted_document
from carbonline.labeling.reports.render import columns

_LEFT, _TOP, _BOTTOM = 20, 24, 276
_BODY, _SMALL = 3.4, 2.8
_LEADING, _CELL_LEADING = 1.6, 1.4
_SHORT_TABLE = 10
_HEADINGS = {1: 4.8, 2: 3.9}
# The face has one weight. An outline makes headings heavier but would blot small text, which gets colour instead.
_STROKE = 0.025
_FAINT: Colour = (244, 248, 246)


def pdf(document: model.Document) -> bytes:
    document = noted_document(document)
    pages = _Pages(document)
    pages.cover()
    headings = [block for block in document.blocks if isinstance(block, model.Heading)]
    pages.turn()
    contents = pages.pdf.page
    pages.turn()
    for index, block in enumerate(document.blocks):
        pages.block(block, document.blocks[index + 1 : index + 3])
    last = pages.pdf.page
    pages.contents(contents, headings)
    for page in range(1, last + 1):
        pages.frame(page, last)
    return bytes(pages.pdf.output())


def _lines(text: str, width: float, size: float) -> list[str]:
    return [
        line for paragraph in text.splitlines() or [""] for line in typeset.wrap(paragraph.expandtabs(1), width, size)
    ]


def _unbroken(text: str) -> float:
    """The room that keeps a short paragraph on one page."""
    return min(len(_lines(text, WIDTH_MM - 5, _BODY)), 5) * _BODY * _LEADING


class _Pages:
    def __init__(self, document: model.Document) -> None:
        self.document, self.y = document, float(_TOP)
        self.places: list[tuple[int, float]] = []
        self.pdf = pdf = FPDF(unit="mm", format="A4")
        pdf.set_auto_page_break(False)
        pdf.add_font("noto", fname=fonts.COLLECTION, collection_font_number=fonts.FACE)
        pdf.set_font("noto")
        if isinstance(pdf.current_font, TTFFont):
            # Measuring every glyph again would take a third of the time, and the face's own bounds hold for a subset.
            pdf.current_font.ttfont.recalcBBoxes = False
        pdf.set_title(" · ".join(filter(None, (document.title, document.cover.subtitle, document.marks))))
        pdf.set_author(document.author)
        pdf.set_creator("Carbonline")
        pdf.set_lang("zh-CN" if document.lang == "zh" else "en")

    def turn(self) -> None:
        self.pdf.add_page()
        self.y = _TOP

    def need(self, height: float) -> None:
        if self.y + height > _BOTTOM and self.y > _TOP:
            self.turn()

    def letter(self, words: Words, colour: Colour, left: float = 0, top: float = 0) -> None:
        pdf = self.pdf
        for text, x, y, size in typeset.runs(words):
            heavy = {"text_mode": TextMode.FILL_STROKE, "draw_color": colour, "line_width": _STROKE * size}
            # A context of its own, as a page that is returned to no longer has the state that fpdf2 remembers.
            with pdf.local_context(
                font_size_pt=size * 72 / MM_PER_INCH, text_color=colour, **(heavy if words.bold else {})
            ):
                pdf.text(left + x, top + y, text)

    def put(self, x: float, middle: float, text: str, size: float, colour: Colour = INK, *, bold: bool = False) -> None:
        self.letter(typeset.line(x, middle, text, size, bold=bold), colour)

    def fill(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        with self.pdf.local_context(fill_color=colour):
            self.pdf.rect(x, y, width, height, "F")

    def text(
        self,
        text: str,
        size: float,
        colour: Colour = INK,
        *,
        bold: bool = False,
        centre: bool = False,
        indent: float = 0,
    ) -> None:
        for line in _lines(text, WIDTH_MM - indent, size):
            # A note may reach into the margin, rather than be parted from its table.
            self.need(size * _LEADING - 5 * (size == _SMALL))
            x = (WIDTH_MM - typeset.width_of(line, size)) / 2 if centre else indent
            self.put(_LEFT + x, self.y + size * _LEADING / 2, line, size, colour, bold=bold)
            self.y += size * _LEADING

    def cover(self) -> None:
        cover = self.document.cover
        self.turn()
        self.y = 38
        self.text(self.document.title, 8, ACCENT, bold=True, centre=True)
        self.text(cover.subtitle, 5, MUTED, centre=True)
        self.y += 4
        self.fill(_LEFT + 65, self.y, 40, 0.6, ACCENT)
        self.y += 6
        for notice in cover.notices:
            self.text(notice, _BODY, ALARM, centre=True)
        self.y += 7
        self.table(cover.fields)
        self.y += 6
        self.text(cover.value, 7.5, ACCENT, bold=True, centre=True)
        self.y += 2
        self.text(cover.conclusion, _BODY, centre=True)
        self.y = max(self.y + 6, 262 - 12 * len(cover.signatures.rows))
        self.table(cover.signatures, padding=3.4)

    def contents(self, page: int, headings: Sequence[model.Heading]) -> None:
        self.pdf.page, self.y = page, _TOP
        self.text(self.document.contents, _HEADINGS[1], ACCENT, bold=True)
        pitch = min(7, (_BOTTOM - self.y - 4) / len(headings))
        size = min(_BODY, pitch / 1.4)
        for index, (heading, (number, y)) in enumerate(zip(headings, self.places, strict=True)):
            middle, x = self.y + 4 + (index + 0.5) * pitch, _LEFT + 6 * (heading.level - 1)
            right = _LEFT + WIDTH_MM - typeset.width_of(str(number), size)
            self.put(x, middle, heading.text, size, ACCENT if heading.level == 1 else INK)
            self.put(right, middle, str(number), size)
            after = x + typeset.width_of(heading.text, size) + 2
            self.fill(after, middle + 1.1, right - after - 2, 0.1, RULE)
            self.pdf.link(x, middle - pitch / 2, _LEFT + WIDTH_MM - x, pitch, self.pdf.add_link(y=y, page=number))

    def frame(self, page: int, last: int) -> None:
        self.pdf.page, marks = page, self.document.marks
        taken = typeset.width_of(marks, _BODY)
        self.put(_LEFT + WIDTH_MM - taken, 14, marks, _BODY, ALARM)
        if page > 1:
            self.put(
                _LEFT, 14, typeset.shortened(self.document.running_head, WIDTH_MM - taken - 5, _SMALL), _SMALL, MUTED
            )
            self.fill(_LEFT, 17, WIDTH_MM, 0.15, RULE)
            count = f"{page} / {last}"
            self.put(_LEFT + (WIDTH_MM - typeset.width_of(count, _SMALL)) / 2, 287, count, _SMALL, MUTED)

    def block(self, block: model.Block, following: Sequence[model.Block]) -> None:
        match block:
            case model.Heading(level, text):
                self.y += 0 if self.y == _TOP else 6 - 2 * level
                self.need(10 + self._opening(following))
                self.places.append((self.pdf.page, self.y))
                self.pdf.set_y(self.y)
                self.pdf.start_section(text, level - 1)
                self.text(text, _HEADINGS[level], ACCENT if level == 1 else INK, bold=True)
                self.y += 1.2
            case model.Paragraph(text, small, alarm):
                self.need(0 if small else _unbroken(text))
                self.text(text, _SMALL if small else _BODY, ALARM if alarm else MUTED if small else INK)
                self.y += 2
            case model.Points(items):
                for item in items:
                    self.need(_unbroken(item))
                    self.fill(_LEFT + 1.5, self.y + _BODY * _LEADING / 2 - 0.5, 1, 1, ACCENT)
                    self.text(item, _BODY, indent=5)
                    self.y += 1
                self.y += 1
            case model.Table():
                self.table(block)
            case model.Figure():
                self.figure(block)
            case model.Picture(png, width, height):
                self.need(height + 3)
                self.pdf.image(BytesIO(png), _LEFT + (WIDTH_MM - width) / 2, self.y, width, height)
                self.y += height + 3

    def _opening(self, blocks: Sequence[model.Block]) -> float:
        """The room that keeps a heading with the start of what it heads."""
        match blocks[0] if blocks else None:
            case model.Heading():
                return 12 + self._opening(blocks[1:])
            case model.Figure(height=height) | model.Picture(height=height):
                return height + 10
            case model.Table() as table:
                return self._start_of(table)
            case model.Paragraph(text=text) | model.Points(items=(text, *_)):
                return _unbroken(text)
        return 12

    def figure(self, figure: model.Figure) -> None:
        self.need(figure.height + 10)
        self.y += 2
        for shape in figure.shapes:
            if isinstance(shape, model.Lettering):
                self.letter(shape.words, shape.colour, _LEFT, self.y)
                continue
            style = ("D" if shape.outline else "") + ("F" if shape.fill else "")
            with self.pdf.local_context(fill_color=shape.fill or INK, draw_color=shape.outline or INK, line_width=0.2):
                self.pdf.polygon([(_LEFT + x, self.y + y) for x, y in shape.points], style=style)
        self.y += figure.height + 1
        self.text(figure.caption, _SMALL + 0.3, ACCENT, centre=True)
        self.y += 3

    def _start_of(self, table: model.Table) -> float:
        """A short table stays whole, and a long one begins with at least three rows."""
        size, widths = columns.size_of(table), columns.widths(table)
        rows = [table.header, *table.rows[: _SHORT_TABLE if len(table.rows) <= _SHORT_TABLE else 3]]
        counts = [max(map(len, self._cells(row, widths, size))) for row in rows if row]
        return min(7 * bool(table.caption) + sum(count * size * _CELL_LEADING + 2.2 for count in counts), 85)

    def _cells(self, row: Sequence[str], widths: Sequence[float], size: float) -> list[list[str]]:
        return [_lines(cell, width - 2 * columns.PADDING_MM, size) for cell, width in zip(row, widths, strict=True)]

    def table(self, table: model.Table, padding: float = 1.1) -> None:
        size, widths = columns.size_of(table), columns.widths(table)
        pitch = size * _CELL_LEADING

        def draw(cells: list[list[str]], *, head: bool = False, strong: bool = False) -> None:
            height, x = max(map(len, cells)) * pitch + 2 * padding, float(_LEFT)
            if head or strong or not table.header:
                self.fill(x, self.y, WIDTH_MM if table.header else widths[0], height, _FAINT if strong else TINT)
            for index, (lines, width) in enumerate(zip(cells, widths, strict=True)):
                for number, line in enumerate(lines):
                    spare = width - 2 * columns.PADDING_MM - typeset.width_of(line, size)
                    left = x + columns.PADDING_MM + (spare if index in table.numeric else 0)
                    self.put(
                        left, self.y + padding + (number + 0.5) * pitch, line, size, ACCENT if head or strong else INK
                    )
                x += width
            for edge in accumulate(widths, initial=float(_LEFT)):
                self.fill(edge - 0.06, self.y, 0.12, height, RULE)
            for y in (self.y, self.y + height):
                self.fill(_LEFT, y - 0.08, WIDTH_MM, 0.16, RULE)
            self.y += height

        def begin(caption: str) -> None:
            if caption:
                self.text(caption, _SMALL + 0.3, ACCENT, centre=True)
                self.y += 0.8
            if table.header:
                draw(self._cells(table.header, widths, size), head=True)

        self.need(self._start_of(table))
        begin(table.caption)
        continued = table.caption and table.caption + ("（续）" if self.document.lang == "zh" else " (continued)")
        for number, row in enumerate(table.rows):
            cells = self._cells(row, widths, size)
            while count := max(map(len, cells)):
                room = int((_BOTTOM - self.y - 2 * padding) / pitch)
                # Only a row of long prose is divided between pages.
                if room < min(count, 12):
                    self.turn()
                    begin(continued)
                    continue
                draw([lines[:room] for lines in cells], strong=number in table.strong)
                cells = [lines[room:] for lines in cells]
        self.y += 3.5
