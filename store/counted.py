"""The units that a plant's items are booked in."""

from collections.abc import Sequence
from datetime import date

from carbonline.store.database import Connection, Statements

_SQL = Statements("counted")


def units(conn: Connection, plant_id: str, flows: Sequence[str], through: date) -> list[tuple[str, str]]:
    """Each item with each of its base units."""
    return [(item, unit) for item, unit in conn.execute(_SQL.units, [plant_id, list(flows), through])]
