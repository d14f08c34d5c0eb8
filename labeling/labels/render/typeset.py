"""Measure, break and fit text. Every format places glyphs by these measures, so all of them agree."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from PIL import ImageFont

from carbonline.labeling import fonts
from carbonline.labeling.labels.render.shapes import Area, Words

SMALLEST_MM = 1.5  # twelve dots at 203 dpi; Chinese characters need that many
LEADING = 1.24
_MIDDLE = 0.38  # from the baseline up to the middle of a Chinese character, as a share of the size
_SUBSCRIPT = 0.66
_UNITS = 1000
# A line may break after a space or a hyphen and around a Chinese character, but not before closing punctuation
# or between a number and its unit.
_WIDE = "\u2e80-\u9fff\uac00-\ud7af\uff00-\uffef"
_PIECE = re.compile(rf"[（“《]*(?:\d+ [A-Za-z]{{1,3}}\b,?|[{_WIDE}]|[^\s{_WIDE}-]+|\S)[-，。、；：）”》]*\s*|\s+")


class Run(NamedTuple):
    text: str
    x: float
    baseline: float
    size: float


@lru_cache(maxsize=64)
def face(size_px: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(fonts.COLLECTION, size_px, fonts.FACE, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=8192)
def _drawn_as(character: str) -> tuple[str, float, float]:
    """The character that is drawn, its scale and its advance. One that the face lacks loses its accent, or is a box."""
    if "₀" <= character <= "₉":
        digit = str(unicodedata.digit(character))
        return digit, _SUBSCRIPT, _drawn_as(digit)[2] * _SUBSCRIPT
    if not character.isascii():
        choices = (character, unicodedata.normalize("NFKD", character)[0], "□")
        character = next(choice for choice in choices if ord(choice) in fonts.characters())
    return character, 1, face(_UNITS).getlength(character) / _UNITS


def glyphs(words: Words) -> Iterator[Run]:
    """Each character with its place."""
    x = words.x
    for given in words.text:
        character, scale, advance = _drawn_as(given)
        yield Run(character, x, words.baseline + (1 - scale) * 0.36 * words.size, words.size * scale)
        x += advance * words.size


def runs(words: Words) -> Iterator[Run]:
    """Stretches of characters of one size."""
    for _, group in groupby(glyphs(words), key=lambda glyph: glyph.size):
        same = list(group)
        yield same[0]._replace(text="".join(glyph.text for glyph in same))


def width_of(text: str, size: float) -> float:
    return sum(_drawn_as(character)[2] for character in text) * size


def size_for(text: str, width: float, largest: float) -> float:
    """The largest size at which the text fits on one line."""
    return min(largest, width / width_of(text or " ", 1))


def line(x: float, middle: float, text: str, size: float, *, bold: bool = False, white: bool = False) -> Words:
    return Words(x, middle + _MIDDLE * size, text, size, bold, white)


def centred(area: Area, text: str, size: float, *, bold: bool = False, white: bool = False) -> Words:
    x = area.x + (area.width - width_of(text, size)) / 2
    return line(x, area.y + area.height / 2, text, size, bold=bold, white=white)


def shortened(text: str, width: float, size: float) -> str:
    if width_of(text, size) <= width + 1e-6:
        return text
    while text and width_of(text + "…", size) > width:
        text = text[:-1]
    return text.rstrip() + "…"


def wrap(text: str, width: float, size: float, most: int | None = None) -> list[str]:
    """Break into lines. What goes beyond `most` lines gives way to an ellipsis."""
    lines = [""]
    for piece in _PIECE.findall(text):
        for part in piece if width_of(piece.rstrip(), size) > width else [piece]:
            if lines[-1] and width_of((lines[-1] + part).rstrip(), size) > width + 1e-6:
                lines.append("")
            lines[-1] += part
    if most is not None and len(lines) > most:
        lines[most - 1 :] = [shortened("".join(lines[most - 1 :]), width, size)]
    return [text.strip() for text in lines]


def sizes_from(largest: float) -> Iterator[float]:
    while largest > SMALLEST_MM:
        yield largest
        largest *= 0.96
    yield SMALLEST_MM


def heading(paragraphs: Sequence[str], area: Area, largest: float) -> list[Words]:
    """A bold name and its smaller translation, as large as the area allows and in the middle of its height."""
    rows: list[tuple[str, float, bool]] = []
    for size in sizes_from(largest):
        styles = [(size, size > 1.3 * SMALLEST_MM), (max(0.72 * size, SMALLEST_MM), False)]
        rows = [
            (text, *style)
            for paragraph, style in zip(paragraphs, styles, strict=False)
            for text in wrap(paragraph, area.width, style[0])
        ]
        if sum(row[1] for row in rows) * LEADING <= area.height:
            break
    else:
        room, rows = max(int(area.height / (SMALLEST_MM * LEADING)), 1), []
        for index, paragraph in enumerate(paragraphs[:room]):
            kept_for_next = min(sum(len(wrap(p, area.width, SMALLEST_MM)) for p in paragraphs[index + 1 :]), room // 2)
            texts = wrap(paragraph, area.width, SMALLEST_MM, most=room - len(rows) - kept_for_next)
            rows += [(text, SMALLEST_MM, False) for text in texts]
    top, placed = area.y + (area.height - sum(row[1] for row in rows) * LEADING) / 2, []
    for text, size, bold in rows:
        placed.append(line(area.x, top + size * LEADING / 2, text, size, bold=bold))
        top += size * LEADING
    return placed
