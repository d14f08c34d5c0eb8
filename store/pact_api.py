"""What the PACT API reads and writes. It needs no right on any table: a buyer's secret opens each function."""

import secrets
from typing import Any, NamedTuple
from uuid import UUID

from psycopg.types.json import Jsonb

from carbonline.store.buyers import SQL, Offered
from carbonline.store.database import Connection, scalar
from carbonline.store.tokens import hashed


class Caller(NamedTuple):
    plant_id: str
    is_expired: bool


class Access(NamedTuple):
    token: str
    lasts_s: int


def log_in(conn: Connection, names: list[str], secret: str) -> Access | None:
    """If the secret is the token of a buyer with one of these names."""
    token = f"cla_{secrets.token_urlsafe(32)}"
    lasts_s = scalar(conn.execute(SQL.log_in, [names, hashed(secret), hashed(token)]))
    return Access(token, lasts_s) if lasts_s else None


def caller(conn: Connection, token: str) -> Caller | None:
    row = conn.execute(SQL.caller, [hashed(token)]).fetchone()
    return Caller(*row) if row else None


def footprints(conn: Connection, token: str, wanted: UUID | None = None) -> list[Offered | None]:
    """Newest first. None stands for a wanted footprint that this buyer may not see."""
    rows = conn.execute(SQL.footprints_of_caller, [hashed(token), wanted])
    return [Offered.from_row(row) if row[0] else None for row in rows]


def add_request(conn: Connection, token: str, source: str, event_id: str, asked: dict[str, Any]) -> bool:
    """False where the buyer has too many."""
    return bool(scalar(conn.execute(SQL.request, [hashed(token), source, event_id, Jsonb(asked)])))


def take_notice(conn: Connection, token: str, results: list[str]) -> None:
    conn.execute(SQL.notice, [hashed(token), results])
