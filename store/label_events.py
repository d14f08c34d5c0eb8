"""Events with serials that wait for their labels, and those that were refused them."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from carbonline.models.text import Text
from carbonline.store.database import Connection, Statements

_SQL = Statements("label_events")

HeldBy = Literal["pause", "end"]


class Waiting(NamedTuple):
    number: int
    plant_id: str
    source: str
    id: str


class Held(NamedTuple):
    number: int
    source: str
    id: str
    product: str
    serials: int
    held_at: datetime
    reason: Text
    paused: bool = False  # it goes on by itself when the pause lifts


def take(conn: Connection) -> Waiting | None:
    """The oldest. It returns to the queue unless the transaction commits."""
    row = conn.execute(_SQL.take).fetchone()
    return Waiting(*row) if row else None


def put_off(conn: Connection, event: Waiting) -> None:
    """Back into the queue, where for a few seconds it holds up no other."""
    conn.execute(_SQL.put_off, event)


def hold(
    conn: Connection,
    event: Waiting,
    product: str,
    serials: int,
    reason: Text,
    *,
    declaration: str | None = None,
    by: HeldBy | None = None,
) -> None:
    conn.execute(_SQL.hold, [*event, product, serials, reason.en, reason.zh, declaration, by])


def resume(conn: Connection, declaration: str, by: HeldBy) -> int:
    """Put the events that a declaration's pause or end held back into the queue, in their old order."""
    return conn.execute(_SQL.resume, [declaration, by]).rowcount


def hold_by_end(conn: Connection, declaration: str, reason: Text) -> None:
    """The events that waited out a pause which gave way to an end."""
    conn.execute(_SQL.hold_by_end, [reason.en, reason.zh, declaration])


def leave_to_a_person(conn: Connection, plant_id: str, reason: Text) -> int:
    """Keep the events that wait out a pause from going on by themselves."""
    return conn.execute(_SQL.leave_to_a_person, [reason.en, reason.zh, plant_id]).rowcount


def held(conn: Connection, plant_id: str, limit: int | None = None, offset: int = 0) -> list[Held]:
    """Oldest first."""
    rows = conn.execute(_SQL.held, [plant_id, limit, offset])
    return [Held._make([*fields, Text(en, zh), paused]) for *fields, en, zh, paused in rows]


def held_by_product(conn: Connection, plant_id: str, *, with_paused: bool = True) -> dict[str, int]:
    return dict(conn.execute(_SQL.held_by_product, [plant_id, with_paused]).fetchall())


def release(conn: Connection, plant_id: str, numbers: Sequence[int] | None) -> list[Waiting]:
    """Take these, or all, off the list of held events."""
    values = {"plant": plant_id, "numbers": None if numbers is None else list(numbers)}
    return sorted(Waiting(*row) for row in conn.execute(_SQL.release, values))
