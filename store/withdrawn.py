"""Which events belong to which import, and those that an undo or a replacing import has taken out."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from carbonline.store.columns import column, columns
from carbonline.store.database import Connection, Statements

_SQL = Statements("withdrawn")
_LOT = 5000


class Search(NamedTuple):
    """Where to look for the rows of earlier tables."""

    types: list[str]
    owners: list[str]
    first: datetime
    last: datetime


class TableRow(NamedTuple):
    source: str
    id: str
    time: datetime
    start: datetime | None
    body: str
    digest: int
    import_number: int | None  # None if it is older than the history of imports
    is_live: bool  # no void or correction names it
    present_id: str | None  # of a row that version 0.1 stored, once its document is known


class Replaced(NamedTuple):
    source: str
    id: str
    time: datetime
    start: datetime | None
    body: str
    received_at: datetime
    replaced_by: int


def any_table_row(conn: Connection, plant_id: str, search: Search) -> bool:
    values = {"plant": plant_id, **search._asdict(), "of_owners": True, "most": 1}
    return conn.execute(_SQL.table_rows, values, prepare=False).rowcount > 0


def table_rows(conn: Connection, plant_id: str, search: Search) -> Iterator[TableRow]:
    """Readings of these meters, and the other types of any owner. Call it in a transaction."""
    values = {"plant": plant_id, **search._asdict(), "of_owners": False, "most": None}
    return (TableRow(*row) for lot in _lots(conn, _SQL.table_rows, values) for row in lot)


def add(conn: Connection, plant_id: str, keys: Collection[str], replaced_by: int | None) -> None:
    """Take events out of `kept_events`, and free their ids."""
    conn.execute(_SQL.add, {"plant": plant_id, "keys": column(keys), "replaced_by": replaced_by}, prepare=False)


def free_ids(conn: Connection, plant_id: str, keys: Collection[str]) -> None:
    """For a trial that is rolled back."""
    conn.execute(_SQL.free_ids, [plant_id, column(keys)], prepare=False)


def unheld(conn: Connection, plant_id: str) -> Iterator[list[str]]:
    """The keys of what undone imports brought and no import in force holds, in lots and newest first."""
    return ([key for (key,) in lot] for lot in _lots(conn, _SQL.unheld, {"plant": plant_id}))


def still_held(conn: Connection, plant_id: str, number: int) -> dict[int, int]:
    """How many of the events that an import brought each other import holds too."""
    return dict(conn.execute(_SQL.still_held, {"plant": plant_id, "number": number}).fetchall())


def due_back(conn: Connection, plant_id: str) -> Iterator[list[Replaced]]:
    """What undone imports replaced and is still wanted, in lots and oldest first."""
    return ([Replaced(*row) for row in lot] for lot in _lots(conn, _SQL.due_back, {"plant": plant_id}))


def bring_back(conn: Connection, plant_id: str, rows: Sequence[Replaced]) -> list[str]:
    """Returns their keys."""
    return [key for (key,) in conn.execute(_SQL.bring_back, _named(plant_id, rows), prepare=False)] if rows else []


def hand_over(conn: Connection, plant_id: str, rows: Sequence[Replaced], replaced_by: int) -> None:
    conn.execute(_SQL.hand_over, {**_named(plant_id, rows), "replaced_by": replaced_by}, prepare=False)


def _named(plant_id: str, rows: Sequence[Replaced]) -> dict[str, str]:
    sources, ids, received = columns((row.source, row.id, row.received_at) for row in rows)
    return {"plant": plant_id, "sources": sources, "ids": ids, "received": received}


def _lots(conn: Connection, query: bytes, values: dict[str, Any]) -> Iterator[list[tuple[Any, ...]]]:
    # Every row is read, which the planner does not assume of a cursor.
    conn.execute("SET LOCAL cursor_tuple_fraction = 1")
    with conn.cursor("withdrawn") as cursor:
        cursor.execute(query, values)
        while lot := cursor.fetchmany(_LOT):
            yield lot
