"""Which process follows a plant's broker, and the state of its session."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple

from carbonline.models.text import Text
from carbonline.store.database import Connection, Database, Statements, connect, scalar

_SQL = Statements("mqtt")


@contextmanager
def sole_consumer(database: Database, plant_id: str) -> Iterator[Connection | None]:
    """A connection that holds the plant's lock until it closes, or None where another process has it."""
    with connect(database.url) as conn:
        conn.execute(_SQL.notice_dead_peer)
        yield conn if scalar(conn.execute(_SQL.try_lock, [plant_id])) else None


def filters(conn: Connection, plant_id: str) -> set[str]:
    return set(scalar(conn.execute(_SQL.filters, [plant_id])) or ())


def save_filters(conn: Connection, plant_id: str, held: Iterable[str]) -> None:
    conn.execute(_SQL.save_filters, [plant_id, sorted(held)])


def note_state(conn: Connection, plant_id: str, problem: Text | None) -> bool:
    """Whether that is news."""
    en, zh = (problem.en, problem.zh) if problem else (None, None)
    return conn.execute(_SQL.note_state, {"plant": plant_id, "en": en, "zh": zh}).rowcount == 1


def trouble(conn: Connection, plant_id: str) -> tuple[datetime, Text] | None:
    """Since when and why the session is down."""
    row = conn.execute(_SQL.trouble, [plant_id]).fetchone()
    return (row[0], Text(row[1], row[2])) if row else None


class Expected(NamedTuple):
    seen_at: datetime | None


def expected(conn: Connection, plant_id: str, name: str) -> Expected | None:
    """Whether the broker should still have a session of this name, with subscriptions."""
    row = conn.execute(_SQL.expected, [plant_id, name]).fetchone()
    return Expected(*row) if row else None


def note_seen(conn: Connection, plant_id: str, name: str) -> None:
    conn.execute(_SQL.note_seen, [plant_id, name])
