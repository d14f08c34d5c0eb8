"""The few figures that show whether a plant's data is flowing."""

from typing import NamedTuple

from carbonline.store.database import Connection, Statements

_SQL = Statements("data_flow")

# Senders name their sources freely, and each name is a series that Prometheus must keep.
_MOST_SOURCES = 500


class Backlog(NamedTuple):
    quarantined: int
    quarantined_without_plant: int
    unchecked_s: float  # the age of the oldest change that footprints and validity do not reflect yet


class Freshness(NamedTuple):
    source: str
    event_age_s: float
    silent_s: float


def ping(conn: Connection) -> None:
    conn.execute(_SQL.ping)


def backlog(conn: Connection, plant_id: str) -> Backlog:
    return Backlog(*conn.execute(_SQL.backlog, {"plant": plant_id}).fetchall()[0])


def freshness(conn: Connection, plant_id: str) -> list[Freshness]:
    return [Freshness(*row) for row in conn.execute(_SQL.sources, [plant_id, _MOST_SOURCES])]
