"""Where suppliers' results were fetched, and when each is checked again."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta

from psycopg.types.json import Jsonb

from carbonline.models.partners import Partner
from carbonline.models.text import Text
from carbonline.store.database import Connection, Statements

_SQL = Statements("supplier_sources")


@dataclass(frozen=True)
class Source:
    plant_id: str
    result: str
    company: str
    product: str
    partner: Partner
    checked_at: datetime  # when the supplier last confirmed it
    is_due: bool
    error: Text | None


def save(conn: Connection, plant_id: str, result: str, partner: Partner, due_in: timedelta) -> None:
    """Does nothing for a declaration of this installation, whose end is known here."""
    conn.execute(_SQL.save, [Jsonb(asdict(partner)), due_in, plant_id, result])


def plants_with_sources(conn: Connection) -> list[str]:
    return [plant_id for (plant_id,) in conn.execute(_SQL.plants)]


def followed(conn: Connection, plant_id: str) -> list[Source]:
    """Those of results that have neither ended nor expired."""
    return [
        Source(plant, result, company, product, Partner(**partner), at, is_due, Text(en, zh) if en else None)
        for plant, result, company, product, partner, at, is_due, en, zh in conn.execute(_SQL.followed, [plant_id])
    ]


def make_due(conn: Connection, plant_id: str) -> None:
    conn.execute(_SQL.make_due, [plant_id])


def claim(conn: Connection, source: Source, retry_in: timedelta) -> bool:
    """Become the one process that checks it. Unless the check succeeds, it is due again after `retry_in`."""
    return conn.execute(_SQL.claim, [retry_in, source.plant_id, source.result]).rowcount == 1


def mark_checked(conn: Connection, source: Source, due_in: timedelta) -> None:
    conn.execute(_SQL.checked, [due_in, source.plant_id, source.result])


def mark_failed(conn: Connection, source: Source, error: Text) -> None:
    conn.execute(_SQL.failed, [error.en, error.zh, source.plant_id, source.result])
