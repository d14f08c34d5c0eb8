"""The stored events that are versions of rows in a plant's own database."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from carbonline.store.columns import columns
from carbonline.store.database import Connection, Statements

_SQL = Statements("row_versions")


class Stored(NamedTuple):
    source: str
    id: str
    time: datetime
    digest: int
    is_replaced: bool


def of_rows(conn: Connection, plant_id: str, rows: Collection[tuple[str, str]]) -> list[Stored]:
    """`rows` are sources with names. Ids that this transaction has claimed are among those found."""
    if not rows:
        return []
    sources, names = columns(rows)
    found = conn.execute(_SQL.of_rows, {"plant": plant_id, "sources": sources, "rows": names})
    return [Stored(*row) for row in found]
