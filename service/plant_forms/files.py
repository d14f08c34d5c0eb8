"""The plant file as a download and as an upload."""

import tomllib
from collections.abc import Mapping
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import ZipFile

import tomli_w

from carbonline.models.plant import Plant, parse_plant
from carbonline.models.plant.written import Written
from carbonline.models.text import Refusal, Text

_HEAD = """\
# Edit this file and apply it again. Keep based_on: it lets later changes on the pages be noticed.
# 可修改后重新应用。请保留 based_on，以便发现下载之后在页面上所做的修改。
"""


def plant_file(written: Written, version: int) -> bytes:
    return (_HEAD + tomli_w.dumps({"based_on": version, **written}, multiline_strings=False)).encode()


def with_pictures(file: bytes, pictures: Mapping[str, bytes]) -> bytes:
    """A ZIP file. A picture that the plant file names outside its own folder is left out."""
    with ZipFile(content := BytesIO(), "w") as folder:
        folder.writestr("plant.toml", file)
        for name, png in pictures.items():
            path = PurePosixPath(name.replace("\\", "/"))
            if not path.is_absolute() and ".." not in path.parts and ":" not in name:
                folder.writestr(str(path), png)
    return content.getvalue()


def plant_in(content: bytes) -> Plant:
    """Of an upload. No path in it is opened."""
    try:
        plant = parse_plant(tomllib.loads(content.decode("utf-8-sig")))
    except UnicodeDecodeError:
        cause = Text(
            "This is not a plant file in UTF-8. Choose the .toml file, saved as UTF-8.",
            "这不是 UTF-8 编码的工厂文件。请选择 .toml 文件，并以 UTF-8 保存。",
        )
        raise Refusal(cause) from None
    except (ValueError, RecursionError) as error:
        said = str(error)[:200]
        raise Refusal(
            Text(f"The file is not TOML: {said}. Correct it.", f"文件不符合 TOML 语法：{said}。请更正。")
        ) from None
    if plant.site.products:
        cause = Text(
            "names a table that was not uploaded. Download the current file, which has every product, and edit that.",
            "引用了未上传的产品表。请下载当前的工厂文件（含全部产品）再修改。",
        )
        raise Refusal(cause.at("plant.products"))
    return plant
