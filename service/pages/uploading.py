"""Uploaded files, and what the user says about how to read them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Query, UploadFile
from pydantic import Field

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import Refusal, Text
from carbonline.models.uploads import Upload
from carbonline.service.errors import HttpRefusal
from carbonline.service.web import OrBlank, Word
from carbonline.streams.bill_loading import BillFile
from carbonline.streams.files.dates import Order
from carbonline.streams.files.factor_table import FactorTable, read_factors
from carbonline.streams.files.importing import Options
from carbonline.streams.files.numbers import Mark
from carbonline.streams.files.questions import REPEATABLE, Answer, Question
from carbonline.streams.files.tables import Style
from carbonline.streams.imports.loading import OverlapAnswer

MAX_FILE_BYTES = 32 * 2**20
MAX_BODY_BYTES = MAX_FILE_BYTES + 2**20  # with the form around it
TOO_LARGE = Text(
    "The file is larger than 32 MiB. Split it, such as by month, and upload the parts.",
    "文件超过 32 MiB。请按月份等拆分后分别上传。",
)

_Several = Annotated[tuple[Annotated[str, Field(max_length=700, pattern=r"^[^\x00]+$")], ...], Query(max_length=200)]


@dataclass(frozen=True)
class TableStyle:
    """Each is found from the file where it is left out."""

    sheet: Word = None
    dates: Annotated[Order | None, OrBlank] = None
    decimal: Annotated[Mark | None, OrBlank] = None
    encoding: Word = None

    @property
    def style(self) -> Style:
        return Style(self.encoding, self.dates, self.decimal, (self.sheet,) if self.sheet else ())

    def query(self, answer: Answer | None = None) -> dict[str, Any]:
        """As parameters of an address, with an answer added."""
        given = {name: value for name, value in asdict(self).items() if value}
        for option, value in answer.options if answer else ():
            if option == "sheets" and not hasattr(self, "sheets"):
                given["sheet"] = value
            else:
                given[option] = (*given.get(option, ()), value) if option in REPEATABLE else value
        return given


@dataclass(frozen=True)
class MappedStyle(TableStyle):
    """Of a bill or a factor table."""

    mapping: Word = None


@dataclass(frozen=True)
class EventStyle(TableStyle):
    source: Word = None
    mapping: Word = None
    meter: Word = None
    time_column: Word = None
    value_column: Word = None
    sheets: _Several = ()
    where: _Several = ()
    skip: _Several = ()
    negate: _Several = ()
    ignore: _Several = ()
    unit: Word = None
    period: Word = None
    overlap: Annotated[OverlapAnswer | None, OrBlank] = None

    def options(self, plant_id: str) -> Options:
        given: dict[str, Any] = asdict(self) | {"sheets": tuple(dict.fromkeys((*self.style.sheets, *self.sheets)))}
        del given["sheet"]
        return Options(plant=plant_id, **given)


AsTable = Annotated[TableStyle, Depends()]
AsMapped = Annotated[MappedStyle, Depends()]
AsEvents = Annotated[EventStyle, Depends()]


def received(file: UploadFile) -> Upload:
    content = file.file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise HttpRefusal(413, TOO_LARGE)
    name = (file.filename or "").replace("\\", "/").rpartition("/")[2]
    return Upload("".join(filter(str.isprintable, name))[-120:] or "upload", content)


@contextmanager
def on_disk(upload: Upload) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="carbonline-") as folder:
        (path := Path(folder) / "upload").write_bytes(upload.content)
        yield path


def without_flags(refusal: Refusal) -> list[Text]:
    """For a page. A question's own reasons name the flags that answer it."""
    return [refusal.asked] if isinstance(refusal, Question) else list(refusal.reasons)


def factors_in(upload: Upload, style: TableStyle, mapping: ColumnMapping | None = None) -> FactorTable:
    with on_disk(upload) as path:
        return read_factors(path, upload.name, style.style, mapping)


@contextmanager
def bill_file(upload: Upload, style: MappedStyle, valid_from: date | None) -> Iterator[BillFile]:
    with on_disk(upload) as path:
        yield BillFile(path, name=upload.name, style=style.style, mapping=style.mapping, valid_from=valid_from)
