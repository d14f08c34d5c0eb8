"""The latest check of each declaration, and the pause that it found."""

from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from carbonline.models.alerts import Finding
from carbonline.models.validity import ValidityAssessment
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("checks")


class Pause(NamedTuple):
    since: date  # the day of the check that first found it
    reasons: tuple[Finding, ...]

    @classmethod
    def from_row(cls, since: date, reasons: list[dict[str, Any]]) -> "Pause":
        return cls(since, tuple(map(Finding.from_json, reasons)))


def save(conn: Connection, assessment: ValidityAssessment) -> None:
    reasons = () if assessment.end else assessment.pauses
    figures = ("activity_effect", "factor_effect", "month_effect", "matched_effect", "margin", "headroom", "low_carbon")
    values = {
        "declaration": assessment.declaration.id,
        "plant": assessment.declaration.plant_id,
        "day": assessment.day,
        "rolling_value": assessment.rolling.value,
        "limit_down": assessment.band[0],
        "limit_up": assessment.band[1],
        "paused_since": assessment.day if reasons else None,
        "pauses": Jsonb([asdict(reason) for reason in reasons]),
    }
    conn.execute(_SQL.save, values | {name: getattr(assessment, name) for name in figures})


def pause_of(conn: Connection, declaration_id: str) -> Pause | None:
    row = conn.execute(_SQL.pause_of, [declaration_id]).fetchone()
    return Pause.from_row(*row) if row else None


def paused(conn: Connection, plant_id: str) -> dict[str, Pause]:
    """By declaration, among those that are valid today."""
    return {name: Pause.from_row(*pause) for name, *pause in conn.execute(_SQL.paused, [plant_id])}


def drop_pause(conn: Connection, declaration_id: str) -> bool:
    """False where there was none."""
    return conn.execute(_SQL.drop_pause, [declaration_id]).rowcount > 0


def number_alert(conn: Connection, declaration_id: str) -> int:
    """The next number for an alert about the pauses of a declaration that has been checked."""
    return int(scalar(conn.execute(_SQL.number_alert, [declaration_id])))
