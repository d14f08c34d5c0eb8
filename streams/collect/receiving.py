"""The server's side of collecting: hand out the meters' settings, take reports, and tell how it is going."""

import json
from datetime import UTC, datetime
from typing import Any

from carbonline.models.plant import Plant
from carbonline.models.polling.health import PollHealth, poll_health
from carbonline.models.polling.messages import Assignment, PolledReading, Report, polled_meters, slot_of
from carbonline.models.text import Refusal, Text, shown
from carbonline.store import plants, polls
from carbonline.store.database import Connection, Database, lock
from carbonline.store.polls import Slot
from carbonline.streams import metrics
from carbonline.streams.ingest import Scope, Tally, ingest_in
from carbonline.streams.records import split_message

SOURCE = "collect"


def assignment(database: Database, plant_id: str | None) -> Assignment:
    with database.connection() as conn:
        plant = plants.get_plant(conn, plant_id)
    return Assignment(plant=plant.id, meters=polled_meters(plant), now=datetime.now(UTC))


def receive(database: Database, report: Report, scope: Scope, origin: str) -> Tally:
    """Store a report. Of the readings in one slot the first counts, whichever collector sends it, however often."""
    if scope.plant not in (None, report.plant):
        raise Refusal(
            Text(
                f"These readings are of the plant {shown(report.plant)}. Use a token of that plant.",
                f"这些读数属于工厂 {shown(report.plant)}。请使用该工厂的令牌。",
            )
        )
    firsts: dict[Slot, PolledReading] = {}
    for reading in report.readings:
        firsts.setdefault(Slot(reading.meter, *slot_of(reading.time, reading.every_seconds)), reading)
    with database.transaction() as conn:
        lock(conn, "collect", report.plant)
        plant = plants.get_plant(conn, report.plant)
        events = [_event(plant, slot, firsts[slot]) for slot in polls.without_reading(conn, plant.id, firsts)]
        records = split_message(json.dumps(events, default=str).encode(), origin)
        fates = ingest_in(conn, records, Scope(plant.id, scope.source or SOURCE)) if records else []
        polls.note(conn, plant.id, {one.meter: one for one in report.attempts if one.meter in plant.meters}.values())
    tally = Tally(duplicates=len(report.readings) - len(events)).add(fates)
    for status, count in ("accepted", tally.accepted), ("duplicate", tally.duplicates), ("rejected", tally.rejected):
        metrics.EVENTS.labels(plant.id, status).inc(count)
    return tally


def _event(plant: Plant, slot: Slot, reading: PolledReading) -> dict[str, Any]:
    event = {"type": "reading", "meter": reading.meter, "time": reading.time.isoformat(), "value": f"{reading.value:f}"}
    meter = plant.meters.get(reading.meter)
    if meter and meter.kind != "register":
        # A sample of power stands for the period that has just ended, and never for the length of an outage.
        event |= {"start": (slot.start - (slot.end - slot.start)).isoformat(), "time": slot.start.isoformat()}
    return event


def health(conn: Connection, plant: Plant, now: datetime) -> list[PollHealth]:
    return poll_health(plant, polls.reported(conn, plant.id), now)
