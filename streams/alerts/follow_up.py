"""Alerts that time alone brings about: reminders, cleared warnings and failing channels."""

from datetime import timedelta

from carbonline.models.alerts import Finding
from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.store import alerts, deliveries, findings, plants
from carbonline.store.database import Connection, Database
from carbonline.store.deliveries import TOPIC, channel_name

FAILING_AFTER = timedelta(minutes=15)


def follow_up(database: Database, remind_hours: int) -> None:
    with database.connection() as conn:
        for plant in plants.all_plants(conn).values():
            alerts.remind(conn, plant.id, remind_hours)
            findings.sync(conn, plant.id, "channels", _failing_channels(conn, plant))
            findings.settle(conn, plant.id, plant.products)


def _failing_channels(conn: Connection, plant: Plant) -> list[Finding]:
    """A dead channel cannot report itself, so the others and the pages do."""
    errors = {
        name: error.at(recipient)
        for (name, recipient), error in deliveries.troubles(conn, plant.id, FAILING_AFTER).items()
        if name == TOPIC or (name in plant.channels and recipient in plant.channels[name].recipients)
    }
    return [
        Finding(
            "channel_failing",
            name,
            Text(f"Alerts are not reaching {channel_name(name)}", f"告警无法送达 {channel_name(name)}"),
            error,
            Text(
                "Have IT repair the channel and test it. Waiting alerts then follow.",
                "请 IT 人员修复并测试该渠道。修复后，积压的告警会自动补发。",
            ),
        )
        for name, error in errors.items()
    ]
