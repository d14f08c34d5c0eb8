"""PACT footprints that were sent, and those that suppliers sent."""

from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from psycopg.types.json import Json

from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("exchange")


class Export(NamedTuple):
    fingerprint: str
    content: dict[str, Any]


class SupplierResult(NamedTuple):
    id: str
    company: str
    product: str
    fingerprint: str
    valid_until: date
    ended_on: date | None = None
    successor: str | None = None


def exports(conn: Connection, declaration_id: str) -> list[Export]:
    """Oldest first."""
    return [Export(*row) for row in conn.execute(_SQL.exports, [declaration_id])]


def add_export(conn: Connection, plant_id: str, declaration_id: str, number: int, export: Export) -> None:
    content = export.content
    conn.execute(_SQL.add_export, [content["id"], plant_id, declaration_id, number, export.fingerprint, Json(content)])


def exported_declaration(conn: Connection, footprint_id: UUID) -> str | None:
    """Of any plant, as one plant's file may be imported by another."""
    declaration: str | None = scalar(conn.execute(_SQL.exported, [footprint_id]))
    return declaration


def result(conn: Connection, plant_id: str, result_id: str) -> SupplierResult | None:
    row = conn.execute(_SQL.result, [plant_id, result_id]).fetchone()
    return SupplierResult(*row) if row else None


def revision(conn: Connection, plant_id: str, result_id: str) -> int | None:
    """The `version` of a PACT 2 footprint."""
    number: int | None = scalar(conn.execute(_SQL.revision, [plant_id, result_id]))
    return number


def add_result(conn: Connection, plant_id: str, found: SupplierResult, content: dict[str, Any]) -> None:
    conn.execute(_SQL.add_result, [plant_id, *found[:5], Json(content)])


def end_result(conn: Connection, plant_id: str, result_id: str, day: date, successor: str | None = None) -> None:
    """The first end stands."""
    conn.execute(_SQL.end_result, [day, successor, plant_id, result_id])


def successor_of(conn: Connection, plant_id: str, result_id: str) -> str | None:
    successor: str | None = scalar(conn.execute(_SQL.successor, [plant_id, result_id]))
    return successor


def plants_with_upstream(conn: Connection) -> list[str]:
    return [plant_id for (plant_id,) in conn.execute(_SQL.plants_with_upstream)]
