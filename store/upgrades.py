"""The plants whose ledger was derived under the rules of an earlier version."""

from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("upgrades")


def outdated(conn: Connection) -> list[str]:
    """None for a role that may only read, such as the scan page's: the next process that can write sees to them."""
    return [plant_id for (plant_id,) in conn.execute(_SQL.outdated)] if scalar(conn.execute(_SQL.may_write)) else []


def mark_current(conn: Connection, plant_id: str) -> None:
    conn.execute(_SQL.mark_current, [plant_id])
