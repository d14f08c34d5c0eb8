"""Who imported which file, and the file itself."""

from collections.abc import Iterator
from typing import NamedTuple

from carbonline.store import events, imports
from carbonline.store.database import Connection, Database
from carbonline.store.imports import Import


class ImportHistory(NamedTuple):
    entries: list[Import]  # newest first
    total: int
    awaited: list[tuple[str, str]]  # the source and id of each event that a void or a correction waits for


def import_history(conn: Connection, plant_id: str, *, limit: int, offset: int = 0) -> ImportHistory:
    entries = imports.page(conn, plant_id, limit=limit, offset=offset)
    return ImportHistory(entries, imports.total(conn, plant_id), events.awaited(conn, plant_id))


def original_file(database: Database, plant_id: str, number: int | None) -> tuple[Import, Iterator[bytes]]:
    """Byte for byte, also after an undo. None names the latest import that is not undone."""
    with database.connection() as conn:
        entry = imports.get(conn, plant_id, number)
    return entry, imports.original_of(database, plant_id, entry)
