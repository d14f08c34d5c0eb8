"""What collectors have reported."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from carbonline.models.polling.health import Polled
from carbonline.models.polling.messages import Attempt
from carbonline.models.text import Text
from carbonline.store.database import Connection, Statements

_SQL = Statements("polls")


class Slot(NamedTuple):
    meter: str
    start: datetime
    end: datetime


def note(conn: Connection, plant_id: str, attempts: Collection[Attempt]) -> None:
    """One for each meter at most."""
    rows = [(a.meter, a.time, a.problem and a.problem.en, a.problem and a.problem.zh) for a in attempts]
    if rows:
        conn.execute(_SQL.note, [plant_id, *map(list, zip(*rows, strict=True))])


def reported(conn: Connection, plant_id: str) -> dict[str, Polled]:
    return {
        meter: Polled(tried_at, read_at, None if en is None else Text(en, zh))
        for meter, tried_at, read_at, en, zh in conn.execute(_SQL.reported, [plant_id])
    }


def without_reading(conn: Connection, plant_id: str, slots: Collection[Slot]) -> list[Slot]:
    if not slots:
        return []
    filled = set(conn.execute(_SQL.filled, [*map(list, zip(*slots, strict=True)), plant_id]))
    return [slot for slot in slots if (slot.meter, slot.start) not in filled]
