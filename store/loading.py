"""Whether a plant's data are arriving in bulk. Half of a file or a backlog looks like drift, so no end rests on it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from carbonline.store.database import Connection, Database, Outage, Statements, connect, scalar

_SQL = Statements("loading")
_EVERY_PLANT = ""


@contextmanager
def loading(database: Database, plant_id: str | None) -> Iterator[None]:
    """Mark a plant, or with None all of them. The mark is a lock of its own connection, so it ends with the process."""
    conn = connect(database.url)
    try:
        conn.execute(_SQL.mark, [plant_id or _EVERY_PLANT])
        yield
    finally:
        # Closing alone would let the mark outlive this block by a moment.
        with suppress(*Outage):
            conn.execute(_SQL.unmark)
        conn.close()


def is_loading(conn: Connection, plant_id: str) -> bool:
    is_marked = scalar(conn.execute(_SQL.is_marked, [plant_id, _EVERY_PLANT]))
    return bool(is_marked or scalar(conn.execute(_SQL.is_behind, [plant_id])))
