"""The answers to each packing station's latest scans."""

from typing import Any

from psycopg.types.json import Json

from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("stations")
_KEPT = 100


def answer_to(conn: Connection, plant_id: str, station: str, scan_id: str) -> dict[str, Any] | None:
    answer: dict[str, Any] | None = scalar(conn.execute(_SQL.answer_to, [plant_id, station, scan_id]))
    return answer


def latest(conn: Connection, plant_id: str, station: str, limit: int) -> list[dict[str, Any]]:
    """Newest first."""
    return [answer for (answer,) in conn.execute(_SQL.latest, [plant_id, station, limit])]


def record(conn: Connection, plant_id: str, station: str, scan_id: str, answer: dict[str, Any]) -> None:
    values = {"plant": plant_id, "station": station, "id": scan_id, "answer": Json(answer), "kept": _KEPT - 1}
    conn.execute(_SQL.record, values)
