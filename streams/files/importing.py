"""Import a file, or show how it would be read."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from carbonline.models.plant.mappings import saved_mapping
from carbonline.models.text import METER, NotFound, Refusal, Text, unknown
from carbonline.store import items, plants
from carbonline.store.database import Database
from carbonline.store.imports import Original
from carbonline.store.loading import loading
from carbonline.streams.files import limits
from carbonline.streams.files.context import Context
from carbonline.streams.files.dates import Order
from carbonline.streams.files.event_files import EventFile
from carbonline.streams.files.numbers import Mark
from carbonline.streams.files.questions import Choices
from carbonline.streams.files.tables import Style
from carbonline.streams.imports.history import turn
from carbonline.streams.imports.loading import Loading, OverlapAnswer
from carbonline.streams.imports.result import Imported as Imported
from carbonline.streams.imports.spool import Spool
from carbonline.streams.imports.wording import overlap_notes
from carbonline.streams.ingest import Scope
from carbonline.streams.records import Record

BATCH_EVENTS = 5000
_BATCH_BYTES = 8 * limits.MIB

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
    overlap: OverlapAnswer | None = None  # without it, a sheet that contradicts an earlier one is asked about

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value and name != "plant"}

    @property
    def choices(self) -> Choices:
        return Choices(**{name: getattr(self, name) for name in Choices._fields})


def import_file(
    database: Database,
    path: Path,
    options: Options,
    name: str | None = None,
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
    actor: str = "unknown",
) -> Imported:
    """Store a file's events batch by batch, as one import of the history. A refusal comes before the first batch.

    `name` is what messages, the history and the quarantine call the file. A dry run stores nothing, and gives
    the totals and the effect on declarations.
    """
    with ExitStack() as stack:
        name, path = name or path.name, stack.enter_context(_rereadable(path))
        file = stack.enter_context(open_event_file(database, path, options, name))
        result, rows = Imported(file=file.name, parts=file.parts), sum(part.rows for part in file.parts)
        with database.connection() as conn:
            known = plants.all_plants(conn)
        named = [options.plant] if options.plant else list(known)
        is_table, replacing = any(part.format != "json" for part in file.parts), options.overlap == "replace"
        spool = Spool(stack, batches(file.records())) if is_table or replacing or dry_run or named[1:] else None
        plant_ids = sorted(spool.named("plant").intersection(named)) if spool and named[1:] else named

        def after_batch() -> None:
            done = result.accepted + result.duplicates + result.rejected
            if progress:
                progress(rows * done // spool.count if spool else file.rows_read, rows)

        if not dry_run:
            stack.enter_context(
                turn(database, plant_ids, alone=replacing, lane=options.meter or "" if is_table else None)
            )
            stack.enter_context(loading(database, options.plant))
        job = Loading(database, stack, known, plant_ids, Scope(options.plant, options.source))
        if spool and (replacing or (is_table and options.overlap is None)):
            job.compare(spool, name, options.overlap)
        if spool and dry_run:
            job.preview(spool, result, after_batch=after_batch)
        else:
            job.store(
                spool or batches(file.records()),
                result,
                original=Original.of(path, name),
                actor=actor,
                options=options.given,
                is_table=is_table,
                after_batch=after_batch,
            )
        result.replaced, result.notes = job.replaced, [*file.notes, *result.notes]
        for overlap in job.overlaps.values():
            result.notes += [note.at(name) for note in overlap_notes(overlap, answer=options.overlap)]
        result.tell_waiting()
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
    mapping = saved_mapping(plant.mappings if plant else {}, options.mapping, "events")
    if plant and options.meter and options.meter not in plant.meters:
        raise NotFound(unknown(METER, options.meter, plant.meters))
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
