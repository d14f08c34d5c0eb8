"""DOCX, with real headings, tables and page numbers, so that it can be edited. Figures are pictures."""

import re
import unicodedata
from datetime import UTC, datetime, time
from io import BytesIO
from typing import Any

import docx as python_docx
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_LINE_SPACING, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, RGBColor
from PIL import Image, ImageDraw

from carbonline.labeling.labels.render import typeset
from carbonline.labeling.reports import document as model
from carbonline.labeling.reports.document import ACCENT, ALARM, INK, MUTED, RULE, TINT, WHITE, WIDTH_MM, Colour
from carbonline.labeling.reports.notation import LOWERED, RAISED, noted_document
from carbonline.labeling.reports.render import columns

_PX_PER_MM = 12
_SIDES = ("top", "left", "bottom", "right", "insideH", "insideV")
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SHIFTED = re.compile(f"([{LOWERED}]+|[{RAISED}]+)")
# name -> size in mm, colour, bold, space before and after in mm
_STYLES: dict[str, tuple[float, Colour, bool, float, float]] = {
    "Normal": (3.53, INK, False, 0, 2),
    "Title": (8, ACCENT, True, 12, 2),
    "Subtitle": (5, MUTED, False, 0, 6),
    "Heading 1": (4.8, ACCENT, True, 5, 2),
    "Heading 2": (3.9, INK, True, 3, 1.5),
    "Caption": (3, INK, True, 2, 1.5),
    "Header": (2.8, MUTED, False, 0, 0),
    "Footer": (2.8, MUTED, False, 0, 0),
    "Note": (2.8, MUTED, False, 1, 2),
    "Notice": (3.53, ALARM, False, 0, 1),
    "Result": (7.5, ACCENT, True, 6, 2),
    "Cell": (2.8, INK, False, 0.7, 0.7),
    "toc 1": (3.4, INK, True, 0.6, 0),
    "toc 2": (3.4, INK, False, 0, 0),
}


def docx(document: model.Document) -> bytes:
    document, file = noted_document(document), python_docx.Document()
    _set_up(file, document)
    cover = document.cover
    for text, style in (
        (document.title, "Title"),
        (cover.subtitle, "Subtitle"),
        *((n, "Notice") for n in cover.notices),
    ):
        _paragraph(file, text, style).alignment = _CENTRE
    _paragraph(file, "")
    _table(file, cover.fields)
    _paragraph(file, cover.value, "Result").alignment = _CENTRE
    _paragraph(file, cover.conclusion).alignment = _CENTRE
    _paragraph(file, "").paragraph_format.space_after = Mm(30)
    for row in _table(file, cover.signatures).rows:
        row.height = Mm(11)
    _contents(file, document)
    for index, block in enumerate(document.blocks):
        _block(file, block, index)
    target = BytesIO()
    file.save(target)
    return target.getvalue()


def _plain(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def _hex(colour: Colour) -> str:
    return bytes(colour).hex().upper()


def _paragraph(file: Any, text: str, style: str = "Normal") -> Any:
    paragraph = file.add_paragraph(style=style)
    _runs(paragraph, text)
    return paragraph


def _runs(paragraph: Any, text: str) -> list[Any]:
    """Subscripts and superscripts are formatted digits, as many fonts lack the characters."""
    runs = []
    for part in filter(None, _SHIFTED.split(_plain(text))):
        is_shifted = part[0] in LOWERED + RAISED
        runs.append(run := paragraph.add_run(unicodedata.normalize("NFKC", part) if is_shifted else part))
        if is_shifted:
            setattr(run.font, "subscript" if part[0] in LOWERED else "superscript", True)
    return runs


def _set_up(file: Any, document: model.Document) -> None:
    for name, (size, colour, bold, before, after) in _STYLES.items():
        style = file.styles[name] if name in file.styles else file.styles.add_style(name, 1)
        # The template's theme fonts, rules and letter spacing would win over what is set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size, style.font.bold = "Arial", Mm(size), bold
        style.font.color.rgb = RGBColor(*colour)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "Microsoft YaHei")
        style.element.rPr.append(_element("lang", val="en-GB", eastAsia="zh-CN"))
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Mm(before), Mm(after), Mm(1.45 * size)
        # An exact height would clip a picture that someone pastes into a blank.
        spacing.line_spacing_rule = WD_LINE_SPACING.AT_LEAST
        if name in ("Header", "toc 1", "toc 2"):
            leader = WD_TAB_LEADER.SPACES if name == "Header" else WD_TAB_LEADER.DOTS
            spacing.tab_stops.add_tab_stop(Mm(WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT, leader)
    file.styles["toc 2"].paragraph_format.left_indent = Mm(6)
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.bottom_margin = Mm(20)
    page.top_margin = Mm(24)
    head, foot = page.header.paragraphs[0], page.footer.paragraphs[0]
    head.add_run(_plain(document.running_head) + "\t")
    marks = head.add_run(document.marks)
    marks.bold, marks.font.color.rgb = True, RGBColor(*ALARM)
    foot.alignment = _CENTRE
    _field(foot, "PAGE")
    about = file.core_properties
    about.title, about.subject, about.author = document.title, _plain(document.cover.subtitle), _plain(document.author)
    about.comments, about.last_modified_by, about.keywords = "", "Carbonline", document.marks
    about.created = about.modified = datetime.combine(document.day, time(), UTC)
    about.language = "zh-CN" if document.lang == "zh" else "en"


def _field(paragraph: Any, code: str, *, close: bool = True) -> None:
    instruction = _element("instrText")
    instruction.text = code
    steps = [_element("fldChar", fldCharType="begin"), instruction, _element("fldChar", fldCharType="separate")]
    for step in steps + [_element("fldChar", fldCharType="end")] * close:
        paragraph.add_run().element.append(step)


def _contents(file: Any, document: model.Document) -> None:
    """Links to the headings. Only a word processor knows their pages, and adds them when the field is updated."""
    title = _paragraph(file, document.contents, "Subtitle")
    title.paragraph_format.page_break_before = True
    entry = None
    for index, block in enumerate(document.blocks):
        if isinstance(block, model.Heading):
            is_first, entry = entry is None, _paragraph(file, "", f"toc {block.level}")
            if is_first:
                _field(entry, r'TOC \o "1-2" \h', close=False)
            link = _element("hyperlink", anchor=f"_Toc{index}")
            link.extend(run.element for run in _runs(entry, block.text))
            entry._p.append(link)
    if entry is not None:
        entry.add_run().element.append(_element("fldChar", fldCharType="end"))


def _block(file: Any, block: model.Block, index: int) -> None:
    match block:
        case model.Heading(level, text):
            heading = _paragraph(file, text, f"Heading {level}")
            heading.paragraph_format.page_break_before = index == 0
            heading.runs[0].element.addprevious(_element("bookmarkStart", id=index, name=f"_Toc{index}"))
            heading.runs[-1].element.addnext(_element("bookmarkEnd", id=index))
        case model.Paragraph(text, small, alarm):
            _paragraph(file, text, "Notice" if alarm else "Note" if small else "Normal")
        case model.Points(items):
            for item in items:
                _paragraph(file, item, "List Bullet")
        case model.Table():
            if block.caption:
                caption = _paragraph(file, block.caption, "Caption")
                caption.alignment, caption.paragraph_format.keep_with_next = _CENTRE, True
            _table(file, block)
            # Without a paragraph between them, two tables would merge.
            _paragraph(file, "", "Cell").paragraph_format.line_spacing = Mm(1.5)
        case model.Figure(caption=text):
            _picture(file, _drawn(block), WIDTH_MM - 6, text)
            _paragraph(file, text, "Caption").alignment = _CENTRE
        case model.Picture(png, width):
            _picture(file, png, width, "")


def _picture(file: Any, png: bytes, width: float, description: str) -> None:
    paragraph = _paragraph(file, "")
    paragraph.alignment, paragraph.paragraph_format.line_spacing = _CENTRE, 1.0
    paragraph.paragraph_format.keep_with_next = bool(description)
    paragraph.add_run().add_picture(BytesIO(png), Mm(width))._inline.docPr.set("descr", _plain(description))


def _table(file: Any, table: model.Table) -> Any:
    widths, size = columns.widths(table), Mm(columns.size_of(table))
    rows = [table.header, *table.rows] if table.header else list(table.rows)
    grid = file.add_table(len(rows), len(widths))
    grid.autofit, grid.alignment = False, WD_TABLE_ALIGNMENT.CENTER
    borders, margins = _element("tblBorders"), _element("tblCellMar")
    borders.extend(_element(side, val="single", sz=4, color=_hex(RULE)) for side in _SIDES)
    margins.extend(_element(side, w=Mm(columns.PADDING_MM).twips, type="dxa") for side in ("left", "right"))
    [layout] = grid._tbl.tblPr.xpath("w:tblLayout")
    layout.addprevious(borders)
    layout.addnext(margins)
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Mm(width)
    # Looking a style up by its name for every cell would take most of the time.
    style = file.styles["Cell"].style_id
    for number, (row, texts) in enumerate(zip(grid.rows, rows, strict=True), -bool(table.header)):
        is_head = number < 0
        row._tr.get_or_add_trPr().extend(map(_element, ["cantSplit", "tblHeader"] if is_head else ["cantSplit"]))
        for index, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            cell.width = Mm(widths[index])
            if is_head or (index == 0 and not table.header):
                cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=_hex(TINT)))
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            if is_head or (len(rows) <= 9 and number < len(table.rows) - 1):
                paragraph.paragraph_format.keep_with_next = True
            if index in table.numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            for run in _runs(paragraph, text):
                run.font.size, run.bold = size, is_head or number in table.strong or None
    return grid


def _drawn(figure: model.Figure) -> bytes:
    image = Image.new("RGB", (WIDTH_MM * _PX_PER_MM, round(figure.height * _PX_PER_MM)), WHITE)
    pen = ImageDraw.Draw(image)
    for shape in figure.shapes:
        if isinstance(shape, model.Polygon):
            pen.polygon([(x * _PX_PER_MM, y * _PX_PER_MM) for x, y in shape.points], shape.fill, shape.outline, 2)
            continue
        for text, x, y, size in typeset.glyphs(shape.words):
            pen.text((x * _PX_PER_MM, y * _PX_PER_MM), text, shape.colour, typeset.face(size * _PX_PER_MM), "ls")
    file = BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
