"""QR codes whose modules are whole printer dots."""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import ceil, floor

from carbonline.labeling.labels.render.qr_masks import symbol_of
from carbonline.labeling.labels.render.shapes import MM_PER_INCH, Area, Code
from carbonline.models.text import Refusal, Text

QUIET_MODULES = 4
SMALLEST_MODULE_MM = 0.33


@lru_cache(maxsize=8)
def _modules(url: str) -> tuple[bytes, ...]:
    return tuple(row.tobytes() for row in symbol_of(url))


def place(url: str, area: Area, dpi: int) -> Code:
    """The largest code that fits in the area together with its quiet zone."""
    rows = _modules(url)
    dot, across = MM_PER_INCH / dpi, len(rows) + 2 * QUIET_MODULES
    left, top = ceil(area.x / dot), ceil(area.y / dot)
    width, height = floor(area.right / dot) - left, floor(area.bottom / dot) - top
    module, least = min(width, height) // across, ceil(SMALLEST_MODULE_MM / dot)
    if module < least:
        needs, has = least * across * dot, max(min(width, height), 0) * dot
        raise Refusal(
            Text(
                f"The label is too small to scan: at {dpi} dpi its QR code needs {needs:.1f} mm and has {has:.1f} mm."
                " Choose a larger size in [label], or a shorter public_url or serial.",
                f"标签太小，无法可靠扫描：{dpi} dpi 下二维码需要 {needs:.1f} mm，现只有 {has:.1f} mm。"
                "请在 [label] 中加大尺寸，或缩短 public_url 或序列号。",
            )
        )
    side = module * len(rows)
    return Code((left + (width - side) // 2) * dot, (top + (height - side) // 2) * dot, module * dot, rows)


def runs(code: Code) -> Iterator[tuple[int, int, int]]:
    """Column, row and length of each run of dark modules."""
    for row, modules in enumerate(code.rows):
        for run in re.finditer(b"\x01+", modules):
            yield run.start(), row, run.end() - run.start()
