"""The plant's logo and certificate marks. They are kept in the database, so no worker needs the files."""

import hashlib
import warnings
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text, shown
from carbonline.store import artwork, audit
from carbonline.store.database import Connection, Database

_LONGEST_SIDE_PX = 800
_MAX_PIXELS = 40_000_000
_UNREADABLE = (OSError, ValueError, SyntaxError, Image.DecompressionBombError)


def read_artwork(plant: Plant, folder: Path) -> dict[str, bytes]:
    """Each picture that the plant file names, as a PNG on white, or a refusal that lists all that cannot be read."""
    pictures, reasons = {}, []
    for place, name in named_pictures(plant):
        try:
            pictures[name] = _as_png(folder / name)
        except _UNREADABLE as error:
            cause = getattr(error, "strerror", None)
            detail = Text(f" ({cause})", f"（{cause}）") if cause else Text.same("")
            reasons.append(
                Text(
                    f"{shown(name)} cannot be read as a picture{detail.en}. Give a PNG or JPEG of at most 40"
                    " megapixels, by its path from the plant file.",
                    f"无法将 {shown(name)} 读取为图片{detail.zh}。请提供不超过 4000 万像素的 PNG 或 JPEG，"
                    "路径相对于工厂文件。",
                ).at(place)
            )
    if reasons:
        raise Refusal(*reasons)
    return pictures


def store_artwork(database: Database, plant_id: str, pictures: dict[str, bytes], actor: str) -> None:
    with database.transaction() as conn:
        changed = [name for name, png in sorted(pictures.items()) if artwork.save(conn, plant_id, name, png)]
        for name in changed:
            audit.record(conn, plant_id, actor, "artwork.stored", name, {})


def store_upload(database: Database, plant_id: str, content: bytes, actor: str) -> str:
    """Returns its name, which follows from the picture, so that an earlier version keeps its own."""
    try:
        png = _as_png(BytesIO(content))
    except _UNREADABLE:
        raise Refusal(
            Text(
                "cannot be read as a picture. Choose a PNG or JPEG of at most 40 megapixels.",
                "无法读取该图片。请选择不超过 4000 万像素的 PNG 或 JPEG。",
            )
        ) from None
    name = f"{hashlib.sha256(png).hexdigest()[:16]}.png"
    store_artwork(database, plant_id, {name: png}, actor)
    return name


def stored(conn: Connection, plant_id: str, name: str | None) -> bytes | None:
    if name is None:
        return None
    if png := artwork.find(conn, plant_id, name):
        return png
    raise Refusal(
        Text(
            f"The label's picture {shown(name)} is not stored. Upload it in the settings, or apply the file again.",
            f"标签图片 {shown(name)} 尚未保存。请在设置中上传，或重新应用工厂文件。",
        )
    )


def named_pictures(plant: Plant) -> Iterator[tuple[str, str]]:
    if plant.label.logo:
        yield "label.logo", plant.label.logo
    for product, certificate in plant.label.certificates.items():
        yield f"label.certificates.{product}.artwork", certificate.artwork
    yield from plant.report.pictures()


def _as_png(path: Path | BytesIO) -> bytes:
    quietly = warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning)
    with quietly, Image.open(path, formats=("PNG", "JPEG")) as given:
        if given.width * given.height > _MAX_PIXELS:
            raise ValueError
        upright = ImageOps.exif_transpose(given)
    if upright.mode.startswith("I"):
        upright = upright.point(lambda grey: grey / 257)  # 16-bit grey, which converting would clip to white
    image = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright.convert("RGBA")).convert("RGB")
    image.thumbnail((_LONGEST_SIDE_PX, _LONGEST_SIDE_PX))
    file = BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
