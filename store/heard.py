"""When a plant was last heard from, and what a source used to send."""

from datetime import date, datetime, timedelta

from carbonline.models.days import DAY, midnight
from carbonline.models.plant import Plant
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("heard")
# Long enough to hold two monthly postings.
_USED_TO_SEND = timedelta(days=62)

# A silent source is asked about at every check, and its answer changes only when it sends again.
_sent: dict[tuple[str, str], tuple[tuple[datetime, datetime], list[tuple[bool, str, str]]]] = {}


def last_event_day(conn: Connection, plant: Plant, through: date) -> date | None:
    time = scalar(conn.execute(_SQL.last_event, [plant.id, midnight(through + DAY, plant.zone)]))
    return plant.day_of(time) if time else None


def sent_by(conn: Connection, plant: Plant, source: str) -> set[tuple[str, str]]:
    """The owners and items of its last weeks of events. Output has the empty item."""
    if (heard := conn.execute(_SQL.source, [plant.id, source]).fetchone()) is None:
        return set()
    cached = _sent.get((plant.id, source))
    if cached is None or cached[0] != heard:
        rows = conn.execute(_SQL.sent, [plant.id, source, heard[0] - _USED_TO_SEND, heard[0]]).fetchall()
        cached = _sent[plant.id, source] = heard, rows
    meters = [plant.meters[name] for is_meter, name, _ in cached[1] if is_meter and name in plant.meters]
    booked = {(owner, item) for is_meter, owner, item in cached[1] if not is_meter}
    return booked | {(meter.owner[1], meter.item) for meter in meters}
