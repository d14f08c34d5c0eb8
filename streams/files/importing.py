"""Import a file, or show how it would be read."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import METER, NotFound, Refusal, Text, unknown
from carbonline.store import items, plants
from carbonline.store.database import Database
from carbonline.store.loading import loading
from carbonline.streams.files import limits
from carbonline.streams.files.context import Context
from carbonline.streams.files.dates import Order
from carbonline.streams.files.event_files import EventFile, Part
from carbonline.streams.files.numbers import Mark
from carbonline.streams.files.questions import Choices
from carbonline.streams.files.tables import Style
from carbonline.streams.ingest import Fate, FateKind, Scope, Tally, ingest, ingest_in
from carbonline.streams.records import Record

BATCH_EVENTS = 5000
_BATCH_BYTES = 8 * limits.MIB
_SAMPLE = 5
_REJECTIONS_KEPT = 20
_EDITED = Text(
    "Some rows without an id are new, and others were imported before. An edited row is a new event, and its old"
    " version still counts until a void or `replaces` names it.",
    "无编号的行中，部分是新行，部分此前已导入。修改过的行会作为新事件，其旧版本仍被计入，须用 void 或 replaces 撤销。",
)

Progress = Callable[[int, int], None]  # rows done, rows in all


class Options(NamedTuple):
    plant: str | None = None
    source: str | None = None
    mapping: str | None = None
    meter: str | None = None
    time_column: str | None = None
    value_column: str | None = None
    sheets: tuple[str, ...] = ()
    dates: Order | None = None
    decimal: Mark | None = None
    encoding: str | None = None
    where: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    negate: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    unit: str | None = None
    period: str | None = None

    @property
    def choices(self) -> Choices:
        return Choices(**{name: getattr(self, name) for name in Choices._fields})


@dataclass
class Imported(Tally):
    file: str = ""
    parts: list[Part] = field(default_factory=list)
    sample: list[dict[str, Any]] = field(default_factory=list)  # the first events, as they were read
    rejections: list[Text] = field(default_factory=list)  # the first few; the quarantine has all
    notes: list[Text] = field(default_factory=list)  # what was skipped, left out or decided


def import_file(
    database: Database,
    path: Path,
    options: Options,
    name: str | None = None,
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Imported:
    """Store a file's events batch by batch. A refusal comes before the first batch.

    `name` is what messages and the quarantine call the file. A dry run rolls each batch back.
    """
    scope = Scope(options.plant, options.source)
    with open_event_file(database, path, options, name) as file, loading(database, options.plant):
        result, rows = Imported(file=file.name, parts=file.parts), sum(part.rows for part in file.parts)
        unnamed: set[FateKind] = set()
        for batch in batches(file.records()):
            fates = _try(database, batch, scope) if dry_run else ingest(database, batch, scope)
            _count(result, batch, fates)
            unnamed.update(fate.status for record, fate in zip(batch, fates, strict=True) if _has_no_id(record))
            if progress:
                progress(file.rows_read, rows)
        result.notes = file.notes
        if {"accepted", "duplicate"} <= unnamed:
            result.notes.append(_EDITED.at(file.name))
        if not rows:
            result.notes.append(Text("has no rows of data.", "没有数据行。").at(file.name))
    return result


def preview_file(database: Database, path: Path, options: Options, name: str | None = None) -> Imported:
    return import_file(database, path, options, name, dry_run=True)


@contextmanager
def open_event_file(database: Database, path: Path, options: Options, name: str | None = None) -> Iterator[EventFile]:
    name = name or path.name
    context = _context(database, options)
    mapping = context.mapping
    style = Style(
        options.encoding or mapping.encoding,
        options.dates or mapping.dates,
        options.decimal or mapping.decimal,
        options.sheets or mapping.sheets,
    )
    with ExitStack() as stack:
        try:
            file = EventFile(stack.enter_context(_rereadable(path)), name, context, style, stack)
        except Refusal as refusal:
            raise refusal.at(name) from None
        yield file


def _context(database: Database, options: Options) -> Context:
    with database.connection() as conn:
        known = plants.all_plants(conn)
        # With several plants, a file's rows may each name their own.
        needs_one = len(known) < 2 or options.plant or options.meter or options.mapping
        plant = plants.choose(known, options.plant) if needs_one else None
        names = {key: items.named(conn, key) for key in ([plant.id] if plant else known)}
    if plant and options.mapping and options.mapping not in plant.mappings:
        raise NotFound(unknown(Text("mapping", "列映射"), options.mapping, plant.mappings))
    if plant and options.meter and options.meter not in plant.meters:
        raise NotFound(unknown(METER, options.meter, plant.meters))
    mapping = plant.mappings[options.mapping] if plant and options.mapping else ColumnMapping()
    return Context(
        plants=known,
        plant=plant,
        items=names,
        mapping=mapping,
        meter=options.meter,
        time_column=options.time_column,
        value_column=options.value_column,
        choices=options.choices,
    )


@contextmanager
def _rereadable(path: Path) -> Iterator[Path]:
    """A file is read more than once, which a pipe does not allow."""
    if path.is_file():
        yield path
        return
    with path.open("rb") as pipe, tempfile.TemporaryDirectory(prefix="carbonline-") as folder:
        with (copy := Path(folder) / "piped").open("wb") as target:
            shutil.copyfileobj(pipe, target)
        yield copy


def batches(records: Iterator[Record]) -> Iterator[list[Record]]:
    batch: list[Record] = []
    size = 0
    for record in records:
        # The events of one array, or of one row, share their bytes.
        size += 0 if batch and batch[-1].raw is record.raw else len(record.raw)
        batch.append(record)
        if len(batch) >= BATCH_EVENTS or size >= _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _try(database: Database, batch: list[Record], scope: Scope) -> list[Fate]:
    with database.connection() as conn, conn.transaction(force_rollback=True):
        return ingest_in(conn, batch, scope)


def _has_no_id(record: Record) -> bool:
    return isinstance(record.fields, dict) and "id" not in record.fields and "meter" not in record.fields


def _count(result: Imported, batch: list[Record], fates: list[Fate]) -> None:
    result.add(fates)
    for record, fate in zip(batch, fates, strict=True):
        if fate.reason is None and len(result.sample) < _SAMPLE:
            result.sample.append({**record.fields, "id": fate.id})
        elif fate.reason is not None and len(result.rejections) < _REJECTIONS_KEPT:
            result.rejections.append(fate.reason.at(record.place))
