"""Whether a plant's data are arriving in bulk. Half of a file or a backlog looks like drift, so no end rests on it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from carbonline.store.database import Connection, Database, Outage, Statements, connect, scalar

_SQL = Statements("loading")
_EVERY_PLANT = ""
_LONGEST_DOUBT = timedelta(minutes=15)
_KEEPING_UP = timedelta(seconds=30)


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
    return _is_loading(conn, plant_id, tolerated_lag=None)


def outlasts_loading(conn: Connection, plant_id: str, declaration_id: str, verdict: str) -> bool:
    """Note that a verdict shows while the plant is loading. True once it may be recorded all the same.

    Late events that never pause would put it off for ever. But no backlog explains a verdict that has shown at every
    check for many minutes, if the workers are only seconds behind.
    """
    lasted = scalar(conn.execute(_SQL.doubt, [plant_id, declaration_id, verdict]))
    return lasted >= _LONGEST_DOUBT and not _is_loading(conn, plant_id, tolerated_lag=_KEEPING_UP)


def end_doubt(conn: Connection, plant_id: str, declaration_id: str) -> None:
    """After a check that was not provisional."""
    conn.execute(_SQL.end_doubt, [plant_id, declaration_id])


def _is_loading(conn: Connection, plant_id: str, tolerated_lag: timedelta | None) -> bool:
    is_marked = scalar(conn.execute(_SQL.is_marked, [plant_id, _EVERY_PLANT]))
    return bool(is_marked or scalar(conn.execute(_SQL.is_behind, [plant_id, tolerated_lag])))
