"""The monitor's bookkeeping: who refreshes a plant, and which products wait for a check."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import NamedTuple

from carbonline.store.columns import column
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("monitor")


class Lease(NamedTuple):
    holder: str = ""
    swept_at: datetime | None = None  # when every product was last refreshed
    is_recent: bool = False


def sweeps(conn: Connection) -> dict[str, datetime]:
    return dict(conn.execute(_SQL.sweeps).fetchall())


def lease_of(conn: Connection, plant_id: str, recent: timedelta) -> Lease:
    return Lease(*(conn.execute(_SQL.lease, [recent, plant_id]).fetchone() or ()))


def take_lease(conn: Connection, plant_id: str, holder: str, swept_at: datetime | None) -> None:
    conn.execute(_SQL.take_lease, [plant_id, holder, swept_at])


def add_due(conn: Connection, plant_id: str, products: Collection[str], since: date | None) -> None:
    """Only ever inserts, so that a refresh never waits for a check."""
    if products:
        conn.execute(_SQL.add_due, [plant_id, column(products), since])


def add_second_turn(conn: Connection, plant_id: str, product: str, since: date) -> None:
    """At the end of the queue, for the history that its first turn left."""
    conn.execute(_SQL.add_second_turn, [plant_id, product, since])


def has_second_turn(conn: Connection, plant_id: str, product: str) -> bool:
    return conn.execute(_SQL.second_turn, [plant_id, product]).rowcount > 0


def oldest_due(conn: Connection) -> list[tuple[str, str]]:
    return list(dict.fromkeys(conn.execute(_SQL.oldest_due)))


def take_due(conn: Connection, plant_id: str, product: str) -> date | None:
    """The earliest day that changed, or None if another process was first."""
    since: date | None = scalar(conn.execute(_SQL.take_due, [plant_id, product]))
    return since
