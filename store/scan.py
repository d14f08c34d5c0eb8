"""What the scan pages read. It needs no right on any table, and finds its plant itself, as a label names none."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from carbonline.models.declaration import Assurance, End
from carbonline.models.rules import Rule
from carbonline.models.text import Text
from carbonline.store.database import Connection, Statements
from carbonline.store.labels import Share

_SQL = Statements("scan")


@dataclass(frozen=True)
class PublicClaim:
    """The part of a declaration that a buyer may see."""

    id: str
    plant_id: str
    plant_name: str
    product: str
    product_name: Text
    rule: Rule
    cited: Text
    value: float
    stages: dict[str, float]  # with utilities counted as production
    period_start: date
    issued_on: date
    valid_until: date
    assurance: Assurance
    low_carbon: bool
    example: bool


class PublicStanding(NamedTuple):
    claim: PublicClaim
    zone: ZoneInfo
    example: bool  # the plant is marked so today
    successor: str | None
    end: End | None  # as recorded, without its explanation
    paused: bool
    checked_at: datetime | None
    signed: dict[str, Any] | None


class PublicLabel(NamedTuple):
    declaration: str
    serial: str
    batch: str
    low_carbon: bool
    pieces: int | None
    total_kgco2e: float | None
    contents: list[str]
    issued_on: date
    link: str
    is_carton: bool
    shares: list[Share]
    voided_on: date | None
    void_serials: list[str]  # among its contents


@cache
def _claims() -> TypeAdapter[PublicClaim]:
    return TypeAdapter(PublicClaim)


def label(conn: Connection, link: str) -> PublicLabel | None:
    row = conn.execute(_SQL.label, [link]).fetchone()
    return PublicLabel(*row) if row else None


def standing(conn: Connection, declaration_id: str) -> PublicStanding | None:
    row = conn.execute(_SQL.declaration, [declaration_id]).fetchone() if declaration_id.isprintable() else None
    if row is None:
        return None
    claim, timezone, example, successor, ended, paused, checked_at, signed = row
    return PublicStanding(
        claim=_claims().validate_python(claim),
        zone=ZoneInfo(timezone),
        example=example,
        successor=successor,
        end=ended and End(**ended | {"since": date.fromisoformat(ended["since"]), "detail": Text.same("")}),
        paused=paused,
        checked_at=checked_at,
        signed=signed,
    )
