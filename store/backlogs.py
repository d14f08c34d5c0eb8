"""Whose ledger a Kafka backlog may have left uneven. `loading.is_loading` sets this against the positions."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import NamedTuple

from carbonline.store.database import Connection, Statements

_SQL = Statements("backlogs")


class Brought(NamedTuple):
    """What a bundle brings one plant."""

    is_late: bool  # it bears on days that are judged already
    grace: timedelta


def note_events(conn: Connection, feed: str, by_plant: Mapping[str, Brought]) -> None:
    """After the events were fetched, and before they are stored."""
    values = {
        "plants": list(by_plant),
        "graces": [brought.grace for brought in by_plant.values()],
        "late": [brought.is_late for brought in by_plant.values()],
    }
    conn.execute(_SQL.note_events, {"feed": feed, **values})


def mark(conn: Connection, partitions: Iterable[tuple[str, int]]) -> None:
    """For a consumer that keeps no positions: every plant counts as loading until `clear`, or for an hour."""
    conn.execute(_SQL.mark, [_names(partitions)])


def clear(conn: Connection, partitions: Iterable[tuple[str, int]]) -> None:
    conn.execute(_SQL.clear, [_names(partitions)])


def _names(partitions: Iterable[tuple[str, int]]) -> list[str]:
    return [f"{topic}[{number}]" for topic, number in partitions]
