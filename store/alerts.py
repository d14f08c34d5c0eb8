"""The alert outbox."""

from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from carbonline.models.alerts import Alert, Severity, reminder
from carbonline.models.naming import rule_text
from carbonline.models.text import NotFound, Text
from carbonline.store import audit
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("alerts")


class Raised(NamedTuple):
    """An alert as the outbox holds it."""

    id: int
    alert: Alert
    raised_at: datetime
    acknowledged_at: datetime | None
    acknowledged_by: str | None

    @classmethod
    def from_row(cls, row: tuple[Any, ...]) -> "Raised":
        return cls(row[0], Alert.from_json(row[1]), row[2], row[3], row[4])

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.id,
            **asdict(self.alert),
            "raised_at": self.raised_at.isoformat(),
            "acknowledged_at": self.acknowledged_at and self.acknowledged_at.isoformat(),
            "acknowledged_by": self.acknowledged_by,
        }


def record(conn: Connection, plant_id: str, alert: Alert) -> bool:
    """Add an alert in the transaction of its cause. False if its key was recorded before."""
    rule = rules_to_name(conn, plant_id, alert.declaration).get(alert.declaration) if alert.declaration else None
    if rule and not alert.title.en.endswith(rule.en):
        alert = replace(alert, title=Text.join([alert.title, rule], " · ", " · "))
    values = [plant_id, alert.key, alert.kind, alert.severity, alert.product, alert.declaration, Jsonb(asdict(alert))]
    return conn.execute(_SQL.record, values).rowcount == 1


def rules_to_name(conn: Connection, plant_id: str, declaration_id: str | None = None) -> dict[str, Text]:
    """By declaration, for the products that are declared under several rules, whose alerts would look alike."""
    rows = conn.execute(_SQL.rules_to_name, {"plant": plant_id, "id": declaration_id})
    return {name: rule_text(rule) for name, rule in rows}


def page(
    conn: Connection,
    plant_id: str,
    *,
    product: str | None = None,
    severity: Severity | None = None,
    unacknowledged: bool = False,
    limit: int | None = None,
    offset: int = 0,
) -> list[Raised]:
    """Newest first. `unacknowledged` leaves out notices and reminders, which ask for no answer of their own."""
    values = {"plant": plant_id, "product": product, "severity": severity, "waiting": unacknowledged}
    return [Raised.from_row(row) for row in conn.execute(_SQL.page, values | {"limit": limit, "offset": offset})]


def count(
    conn: Connection,
    plant_id: str,
    *,
    product: str | None = None,
    severity: Severity | None = None,
    unacknowledged: bool = False,
) -> int:
    values = {"plant": plant_id, "product": product, "severity": severity, "waiting": unacknowledged}
    return int(scalar(conn.execute(_SQL.count, values)))


def get(conn: Connection, plant_id: str, alert_id: int) -> Raised:
    row = conn.execute(_SQL.one, [plant_id, alert_id]).fetchone()
    if row is None:
        raise NotFound(
            Text(
                f"There is no alert {alert_id}. Take its number from the list of alerts.",
                f"没有编号为 {alert_id} 的告警。请在告警列表中查看编号。",
            )
        )
    return Raised.from_row(row)


def acknowledge(conn: Connection, plant_id: str, alert_id: int, actor: str) -> Raised:
    """Acknowledge an alert and its reminders, by the id of any of them. Doing it again changes nothing."""
    with conn.transaction():
        alert = get(conn, plant_id, alert_id).alert
        key = alert.data["about"] if alert.kind == "reminder" else alert.key
        if conn.execute(_SQL.acknowledge, {"plant": plant_id, "key": key, "actor": actor}).rowcount:
            audit.record(conn, plant_id, actor, "alert.acknowledged", str(alert_id), {"key": key})
        return get(conn, plant_id, alert_id)


def acknowledge_kind(conn: Connection, plant_id: str, declaration: str, kind: str, actor: str) -> None:
    """Acknowledge a declaration's alerts of one kind, once what they told of is over."""
    for (alert_id,) in conn.execute(_SQL.unacknowledged_of_kind, [plant_id, declaration, kind]).fetchall():
        acknowledge(conn, plant_id, alert_id, actor)


def remind(conn: Connection, plant_id: str, every_hours: int) -> None:
    """Repeat each critical alert until it is acknowledged or its declaration reinstated, without making up rounds."""
    for content, age in conn.execute(_SQL.unanswered, [plant_id]).fetchall():
        if rounds := age // timedelta(hours=every_hours):
            record(conn, plant_id, reminder(Alert.from_json(content), rounds * every_hours))
