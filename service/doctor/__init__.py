"""Check what an installation depends on. Nothing is stored, created, printed or sent."""

from collections.abc import Iterator
from contextlib import ExitStack

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.service.doctor import address, backups, clock, connections, database, kafka, meters
from carbonline.service.doctor.check import Check
from carbonline.service.settings import Settings
from carbonline.store import plants
from carbonline.store.database import Connection

__all__ = ["Check", "examine"]

_UNREAD = Text(
    "Printers, alert channels, MQTT, public_url and the clock were not checked: they need the database.",
    "打印机、告警渠道、MQTT、public_url 和时钟均未检查：这些检查需要数据库。",
)


def examine(settings: Settings, plant_id: str | None = None) -> Iterator[Check]:
    """The installation, and then one plant or all."""
    with ExitStack() as stack:
        conn, found = database.examine(settings, stack)
        yield from found
        yield from connections.own_settings()
        yield from backups.examine(settings)
        yield from kafka.examine(settings)
        if conn is None:
            yield Check("plants", "skipped", _UNREAD)
            return
        yield clock.against_database(conn, is_embedded=settings.database_url is None)
        known = plants.all_plants(conn)
        try:
            chosen = known.values() if known and plant_id is None else [plants.choose(known, plant_id)]
        except Refusal as refusal:
            yield Check("plants", "failed" if plant_id else "warning", refusal.text)
            return
        for plant in chosen:
            yield from (check._replace(plant=plant.id) for check in _of_plant(conn, settings, plant))


def _of_plant(conn: Connection, settings: Settings, plant: Plant) -> Iterator[Check]:
    yield database.jobs(conn, plant)
    yield from clock.of_plant(conn, plant)
    yield from connections.printers(plant)
    yield from connections.channels(conn, plant)
    yield connections.mqtt(plant)
    yield from meters.examine(conn, plant)
    yield from kafka.own_topics(settings, plant)
    yield from address.examine(conn, plant)
