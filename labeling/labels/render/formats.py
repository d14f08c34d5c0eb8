"""The file formats, by their endings."""

from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import islice
from typing import Literal
from zipfile import ZIP_DEFLATED, ZipFile

from carbonline.labeling.labels.render.shapes import Drawing
from carbonline.models.text import Refusal, Text, shown

Format = Literal["png", "svg", "pdf", "a4", "zpl", "zip", "tspl"]

MEDIA_TYPES: dict[Format, str] = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "a4": "application/pdf",
    "zpl": "text/plain; charset=us-ascii",
    "zip": "application/zip",
    "tspl": "application/octet-stream",
}
_BY_ENDING: dict[str, Format] = {
    ".png": "png",
    ".svg": "svg",
    ".pdf": "pdf",
    ".zpl": "zpl",
    ".tspl": "tspl",
    ".zip": "zip",
}
FOR_PRINTERS: tuple[Format, ...] = ("zpl", "tspl")
_LABELS_IN_A_CHUNK = 16


def format_of(ending: str) -> Format:
    if ending.lower() not in _BY_ENDING:
        known = ", ".join(_BY_ENDING)
        raise Refusal(
            Text(
                f"Labels cannot be written as {shown(ending)}. End the file's name with one of {known}.",
                f"无法将标签写为 {shown(ending)} 格式。文件扩展名请使用：{known}。",
            )
        )
    return _BY_ENDING[ending.lower()]


def check_format(kind: Format, count: int, size_mm: tuple[float, float]) -> None:
    """Refuse, before anything is issued, what `encode` could not write."""
    if count > 1 and kind in ("png", "svg"):
        raise Refusal(
            Text(
                f"One {kind.upper()} file holds one label, not {count}. Use PDF, ZPL, TSPL, or ZIP for a PNG of each.",
                f"一个 {kind.upper()} 文件只能放一张标签，本次有 {count} 张。"
                "请改用 PDF、ZPL、TSPL 或 ZIP（每张一个 PNG）。",
            )
        )
    if kind == "a4":
        from carbonline.labeling.labels.render.pdf import grid

        grid(*size_mm)


def encode_in_chunks(drawings: Iterable[Drawing], kind: Format) -> Iterator[bytes]:
    """A printer's commands can be cut between labels. Any other file is one chunk."""
    rest = iter(drawings)
    if kind not in FOR_PRINTERS:
        yield encode(rest, kind)
        return
    while chunk := encode(islice(rest, _LABELS_IN_A_CHUNK), kind):
        yield chunk


def encode(drawings: Iterable[Drawing], kind: Format) -> bytes:
    from carbonline.labeling.labels.render import raster, svg, tspl, zpl

    match kind:
        case "png" | "svg":
            (only,) = drawings
            return raster.png(only) if kind == "png" else svg.svg(only)
        case "zpl":
            return b"".join(map(zpl.zpl, drawings))
        case "tspl":
            return b"".join(map(tspl.tspl, drawings))
        case "zip":
            file = BytesIO()
            with ZipFile(file, "w", ZIP_DEFLATED) as archive:
                for number, drawing in enumerate(drawings, 1):
                    archive.writestr(f"label-{number:05}.png", raster.png(drawing))
            return file.getvalue()
        case "pdf" | "a4":
            # The PDF library takes most of a second to import.
            from carbonline.labeling.labels.render import pdf

            return pdf.pdf(drawings) if kind == "pdf" else pdf.sheets(drawings)
