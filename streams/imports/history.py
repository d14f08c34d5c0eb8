"""Open an import's entry in the history, and take out what it replaces."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from carbonline.store import audit, events, imports
from carbonline.store.database import Database, connect, lock
from carbonline.store.imports import Original
from carbonline.streams.imports.overlap import Overlap
from carbonline.streams.withdrawing import stop_ingest, withdraw


@contextmanager
def turn(database: Database, plant_ids: Iterable[str], *, alone: bool, lane: str | None = None) -> Iterator[None]:
    """An undo or a replacing import goes alone. Others go together, but for those of one lane, which might overlap.

    The connection is not the pool's, so that those who wait cannot starve the one whose turn it is.
    """
    with closing(connect(database.url)) as conn, conn.transaction():
        for plant_id in sorted(plant_ids):
            lock(conn, "imports", plant_id, shared=not alone)
            if lane is not None:
                lock(conn, "imports", plant_id, lane)
        yield


def begin(
    database: Database,
    plant_ids: list[str],
    original: Original,
    actor: str,
    *,
    options: Mapping[str, Any],
    is_table: bool,
    replacing: Mapping[str, Overlap],
) -> dict[str, int]:
    """Before the first event is stored, so that none is without its entry. Returns its number in each plant."""
    numbers, is_shared = {}, len(plant_ids) > 1
    with database.transaction() as conn:
        stopped = {plant_id: stop_ingest(conn, plant_id) for plant_id in sorted(replacing)}
        for plant_id in plant_ids:
            number = numbers[plant_id] = imports.add(
                conn, plant_id, original, actor, options=options, is_table=is_table, is_shared=is_shared
            )
            if overlap := replacing.get(plant_id):
                for keys in overlap.rows.leaving():
                    withdraw(conn, stopped[plant_id], keys, replaced_by=number)
                events.forget_heard(conn, plant_id)
                imports.note_replacing(conn, plant_id, number, overlap.reach.to_json(), overlap.lacking.total())
        for plant_id, number in numbers.items():
            replaced = replacing[plant_id].lacking.total() if plant_id in replacing else 0
            detail = {"file": original.name, "sha256": original.sha256, "options": dict(options), "replaced": replaced}
            audit.record(conn, plant_id, actor, "import.loaded", str(number), detail)
    return numbers
