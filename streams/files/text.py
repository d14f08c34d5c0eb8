"""Find a text file's encoding, and read it line by line."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files import limits
from carbonline.streams.files.code_pages import reads_as_chinese, which_code_page

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    "\ufeff".encode("gb18030"): "gb18030",
}
_DAMAGE = re.compile("[\ufffd\udc80-\udcff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{2,}")
_ASCII = bytes(range(128))
_ENOUGH_LINES = 1000
_LONGEST_SAMPLE = 2**16
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_BEYOND_TWO_BYTES = re.compile(rb"[\xe0-\xff]")

DAMAGED = Text(
    "has bytes that are not text in the file's encoding. Save the file as UTF-8, or name its encoding, such as cp1252"
    " or big5.",
    "含有不符合文件编码的字节。请将文件另存为 UTF-8，或指定其编码，例如 cp1252 或 big5。",
)


def detect_encoding(path: Path, stated: str | None = None) -> str:
    """A byte-order mark decides, then the stated encoding, then the bytes."""
    with path.open("rb") as file:
        head = file.read(4096)
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    if stated:
        return _known(stated)
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"PK\x03\x04", b"Rar!", b"7z\xbc\xaf")):
        raise Refusal(
            Text(
                "is not text. Unpack it, or save its content as text or an Excel workbook.",
                "不是文本文件。请先解压，或将内容另存为文本或 Excel 工作簿。",
            )
        )
    # A tenth of random bytes are control characters.
    if len(head) >= 512 and 20 * len(_CONTROL.findall(head)) > len(head):
        raise Refusal(
            Text(
                "is neither text nor a workbook. If other software has encrypted it, export a plain copy.",
                "既不是文本也不是工作簿。若文件已被文档加密软件加密，请先解密再导入。",
            )
        )
    return _by_vote(path)


def encoding_note(found: str | None, stated: str | None) -> Text | None:
    """Other code pages can pass for GBK."""
    if found != "gb18030" or stated:
        return None
    return Text("Read as GBK. If names look wrong, save it as UTF-8.", "按 GBK 编码读取。若出现乱码，请另存为 UTF-8。")


def _known(name: str) -> str:
    try:
        "a".encode(name)
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise Refusal(
            Text(
                f"unknown encoding {shown(name)}. Use one such as utf-8, gbk, big5 or cp1252.",
                f"无法识别编码 {shown(name)}。请使用 utf-8、gbk、big5 或 cp1252 等。",
            )
        ) from None
    found = codecs.lookup(name).name
    return {"utf-16": "utf-16-le", "utf-32": "utf-32-le", "utf-8-sig": "utf-8"}.get(found, found)


def _by_vote(path: Path) -> str:
    """Line by line, so that one damaged line does not turn a UTF-8 file into GBK."""
    utf8 = gbk = either = 0
    sample = b""
    with path.open(encoding="latin-1") as file:
        while utf8 + gbk + either < _ENOUGH_LINES and (text := file.readline(limits.LINE_CHARACTERS + 2)):
            if len(text) > limits.LINE_CHARACTERS + 1:
                break
            if text.isascii():
                continue
            line = text.encode("latin-1")
            if _decodes(line, "utf-8"):
                # GBK's 台 and 套 are UTF-8 too, as are UTF-8's ³ and é GBK.
                fits_both = not _BEYOND_TWO_BYTES.search(line) and _decodes(line, "gb2312")
                utf8, either = utf8 + (not fits_both), either + fits_both
            elif _is_gbk(line):
                gbk += 1
                sample += line if len(sample) < _LONGEST_SAMPLE else b""
    if gbk <= utf8:
        return "utf-8"
    if not reads_as_chinese(sample):
        raise which_code_page(sample)
    return "gb18030"


def _is_gbk(line: bytes) -> bool:
    # Most Western text decodes as GBK too, but its accented letters stand alone.
    paired = sum(map(len, _HIGH_RUN.findall(line)))
    return paired * 2 > len(line.translate(None, _ASCII)) and _decodes(line, "gb18030")


def _decodes(line: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(line)
    except UnicodeDecodeError:
        return False
    return True


def lines(path: Path, encoding: str) -> Iterator[str]:
    """Without their endings. Bytes that cannot be decoded are kept, for `is_damaged` to find."""
    errors = "replace" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    with path.open(encoding=encoding, errors=errors) as file:
        number = 0
        while line := file.readline(limits.LINE_CHARACTERS + 1):
            number += 1
            line = line.removesuffix("\n")
            if len(line) > limits.LINE_CHARACTERS:
                what = Text(f"the length of line {number}", f"第 {number} 行的长度")
                raise limits.exceeded(what, f"{limits.LINE_CHARACTERS:,}")
            # Joined files have a mark at each seam, and old DOS programs end with Ctrl-Z.
            yield line.lstrip("\ufeff").rstrip("\x1a")


def is_damaged(text: str) -> bool:
    return "\0" in text or (not text.isascii() and _DAMAGE.search(text) is not None)


def raw_bytes(text: str) -> bytes:
    """As UTF-8, with undecodable bytes as they were."""
    return text.encode("utf-8", "surrogateescape")
