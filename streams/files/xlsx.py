"""Excel's xlsx, streamed. The usual readers hold every distinct string, or the whole sheet, in memory."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from xml.etree.ElementTree import Element
from xml.parsers import expat

from carbonline.models.text import Refusal, Text
from carbonline.streams.files import limits
from carbonline.streams.files.grid import Cell, Grid, Row, trim
from carbonline.streams.files.merges import Merge, fill_merged
from carbonline.streams.files.scratch import Spool, Strings
from carbonline.streams.files.xml_picker import Picker

_UNREADABLE = Text(
    "is damaged, protected by a password, or not an Excel workbook. Open it and save it again as xlsx or CSV.",
    "文件已损坏、设有密码或不是 Excel 工作簿。请打开后另存为 xlsx 或 CSV。",
)

_CHUNK = 2**16
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']""")
_ESCAPE = re.compile(r"_x(00[0-7][0-9A-Fa-f])_")
# Excel writes only the number of a built-in format. 27 to 36 and 50 to 58 are Chinese, Japanese and Korean Excel's.
_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 58), "yyyy-mm-dd"),
    **dict.fromkeys((17, 57), "yyyy-mm"),
    **dict.fromkeys((18, 19, 20, 21, 22, 32, 33, 34, 35, 45, 46, 47, 55, 56), "h:mm"),
}
# Quoted and escaped text, padding, and colours or locales in brackets. [h] is elapsed hours.
_LITERALS = re.compile(r'"[^"]*"|\[(?!h+\]|m+\]|s+\])[^\]]*\]|[\\_].')
_SIGNS_OF_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError),
    *(LookupError, ValueError, ArithmeticError),
)


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except _SIGNS_OF_DAMAGE as error:
        raise Refusal(_UNREADABLE) from error


def xlsx_grids(path: Path, stack: ExitStack) -> list[Grid]:
    with _guarded():
        archive = stack.enter_context(zipfile.ZipFile(path))
        _check_size(archive, path.stat().st_size)
        return _Workbook(archive, stack).grids


def _check_size(archive: zipfile.ZipFile, packed: int) -> None:
    """By the declared sizes, past which `zipfile` never reads."""
    if len(archive.infolist()) > limits.WORKBOOK_PARTS:
        raise limits.exceeded(Text("the number of parts", "工作簿的部件数"), f"{limits.WORKBOOK_PARTS:,}")
    most = min(limits.WORKBOOK_BYTES, max(packed * limits.WORKBOOK_EXPANSION, 16 * limits.MIB))
    if sum(part.file_size for part in archive.infolist()) > most:
        raise limits.exceeded(Text("the unpacked size", "解压后的大小"), f"{most // limits.MIB:,} MiB")


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, stack: ExitStack) -> None:
        self.archive = archive
        main = dict(self._links("").values())["officeDocument"]
        links, book = self._links(main), self._whole(main)
        parts = dict(links.values())
        from_1904 = any(element.get("date1904") in ("1", "true") for element in book.iter("workbookPr"))
        self.epoch = datetime.combine(date(1904, 1, 1) if from_1904 else date(1899, 12, 30), time())
        self.styles = _styles(self._whole(parts["styles"])) if "styles" in parts else {}
        shared = self._elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ()
        self.strings = Strings(stack, map(_string, shared))
        self.grids = []
        for sheet in book.iter("sheet"):
            kind, part = links[next((value for name, value in sheet.items() if name.endswith(":id")), "")]
            if kind == "worksheet":
                hidden = sheet.get("state", "visible") != "visible"
                rows = Spool(stack, self._rows(part))
                self.grids.append(Grid(rows, sheet.attrib["name"], hidden, epoch=self.epoch.date()))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._whole(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _whole(self, part: str) -> Element:
        (root,) = self._elements(part, None, limits.WORKBOOK_INDEX_BYTES)
        return root

    def _elements(self, part: str, tag: str | None, most: int = 16 * limits.MIB) -> Iterator[Element]:
        """Each element of this tag, or the root. Nothing else is kept."""
        picker = Picker(tag)
        with self.archive.open(part) as file:
            since = 0
            while chunk := file.read(_CHUNK):
                picker.parser.Parse(chunk)
                since = 0 if picker.done or picker.moved_on else since + len(chunk)
                if since > most:
                    raise limits.exceeded(Text("one entry of the workbook", "工作簿中单项内容"), f"{most >> 20} MiB")
                yield from picker.take()
            picker.parser.Parse(b"", True)
            yield from picker.take()

    def _merges(self, part: str) -> list[Merge]:
        """They stand after the rows, so they need a pass of their own."""
        found: set[tuple[bytes, bytes, bytes]] = set()
        with self.archive.open(part) as file:
            tail = b""
            while chunk := file.read(_CHUNK):
                found.update(_MERGE.findall(tail + chunk))
                tail = chunk[-100:]
                if len(found) > limits.MERGED_RANGES:
                    raise limits.exceeded(Text("the number of merged cells", "合并区域数"), f"{limits.MERGED_RANGES:,}")
        return [Merge(int(top), int(bottom), _column_number(left.decode()) - 1) for left, top, bottom in found]

    def _rows(self, part: str) -> Iterator[Row]:
        with _guarded():
            yield from fill_merged(self._own_rows(part), self._merges(part))

    def _own_rows(self, part: str) -> Iterator[Row]:
        number = spanned = 0
        for count, element in enumerate(self._elements(part, "row")):
            # SAP numbers its header row 0.
            number = int(element.get("r", 0)) or number + 1
            if count >= limits.SHEET_ROWS:
                raise limits.exceeded(Text("the number of rows", "行数"), f"{limits.SHEET_ROWS:,}")
            cells: list[Cell] = []
            column = 0
            for cell in element.iter("c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column_number(letters) if letters else column + 1
                if column > limits.COLUMNS:
                    raise limits.exceeded(Text("the number of columns", "列数"), f"{limits.COLUMNS:,}")
                if (value := self._value(cell)) != "":
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = value
            if (spanned := spanned + len(cells)) > limits.SHEET_CELLS:
                raise limits.exceeded(Text("the number of cells", "单元格数"), f"{limits.SHEET_CELLS:,}")
            if cells:
                yield Row(number, cells)

    def _value(self, cell: Element) -> Cell:
        kind, text = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr":
            return "".join(map(_string, cell.iter("is")))
        if not text:
            # A formula that was never calculated must not pass for an empty cell.
            formula = cell.findtext("f")
            return "" if formula is None or (kind == "str" and text is not None) else f"={formula}"
        if kind == "s":
            return self.strings.get(int(text))
        if kind == "b":
            return "true" if text == "1" else "false"
        if kind != "n":
            return trim(text)
        number, style = float(text), self.styles.get(cell.get("s", "0"))
        if style in ("month", "day", "moment") and 0 <= number < 2_900_000:
            span = timedelta(seconds=round(number * 86_400))
            if number < 2:
                return span
            moment = self.epoch + span
            if style == "moment" or span.seconds:
                return moment
            # Excel turns a typed 2025年8月 into the month's first day.
            return f"{moment:%Y-%m}" if style == "month" and moment.day == 1 else moment.date()
        # Excel keeps 15 digits; the rest is binary noise.
        if style == "percent":
            return f"{number * 100:.15g}%"
        return Decimal(text) if text.isdecimal() and len(text) < 30 else Decimal(f"{number:.15g}")


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _string(element: Element) -> str:
    """Plain or rich text, without its phonetic guides."""
    text = "".join(
        (child.text if child.tag == "t" else child.findtext("t")) or "" for child in element if child.tag != "rPh"
    )
    if len(text) > limits.CELL_CHARACTERS:
        raise limits.exceeded(Text("the length of a cell", "单元格的长度"), f"{limits.CELL_CHARACTERS:,}")
    return trim(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text))


def _styles(sheet: Element) -> dict[str, str]:
    """The cell styles that change what a number means."""
    own = {int(form.attrib["numFmtId"]): form.get("formatCode", "") for form in sheet.iterfind("numFmts/numFmt")}
    kinds = {}
    for index, style in enumerate(sheet.iterfind("cellXfs/xf")):
        number = int(style.get("numFmtId", 0))
        pattern = _LITERALS.sub("", (own.get(number) or _FORMATS.get(number, "")).lower())
        if re.search("[ymdhs]", pattern.partition(";")[0]):
            kinds[str(index)] = "moment" if "h" in pattern else "day" if "d" in pattern else "month"
        elif "%" in pattern:
            kinds[str(index)] = "percent"
    return kinds
