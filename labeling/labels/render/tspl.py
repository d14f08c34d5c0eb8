"""TSPL, which TSC and many Chinese printers speak. As in ZPL, a label is sent as graphics alone."""

from collections.abc import Iterator

from PIL import Image

from carbonline.labeling.labels.render.raster import ground, tile
from carbonline.labeling.labels.render.shapes import Drawing

_BAND_ROWS = 32


def tspl(drawing: Drawing) -> bytes:
    """The gap, darkness, speed and direction stay as the printer has them."""
    ink = ground(drawing).ink.copy()
    for shape in drawing.varying:
        part = tile(shape, drawing.dpi)
        ink.paste(1, (part.x, part.y), part.ink)
    # The reference point outlasts a label, so another program's setting could shift this one.
    opening = b"SIZE %g mm,%g mm\r\nREFERENCE 0,0\r\nCLS\r\n" % (drawing.width, drawing.height)
    return opening + b"".join(_bitmaps(ink)) + b"PRINT 1,1\r\n"


def _bitmaps(ink: Image.Image) -> Iterator[bytes]:
    """TSPL does not compress, so blank paper is left out."""
    for top in range(0, ink.height, _BAND_ROWS):
        band = ink.crop((0, top, ink.width, top + _BAND_ROWS))
        if (inked := band.getbbox()) is None:
            continue
        left, upper, right, lower = inked
        left -= left % 8
        row_bytes = (right - left + 7) // 8
        # A clear bit prints.
        data = band.crop((left, upper, left + 8 * row_bytes, lower)).tobytes("raw", "1;I")
        # ESC ! opens the commands that act at once, such as a reset. One more dot keeps a picture from spelling it.
        data = data.replace(b"\x1b\x21", b"\x1b\x20")
        yield b"BITMAP %d,%d,%d,%d,0,%b\r\n" % (left, top + upper, row_bytes, lower - upper, data)
