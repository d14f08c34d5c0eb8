"""The events and readings behind a footprint's lines."""

import json
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from carbonline.models.days import DAY, TICK, midnight
from carbonline.models.ledger import OwnerKind
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("trace")
_TYPES = {"inbound": ("shipment", "material"), "internal": ("shipment",), "outbound": ("shipment",)}


class Wanted(NamedTuple):
    """What was booked in one place over one span. An absent name is the empty string."""

    product: str
    process: str
    flow: str  # an event's type, or a shipment's direction
    supplier: str
    meter: str
    since: datetime
    until: datetime


class Traced(NamedTuple):
    time: datetime
    start: datetime | None
    received_at: datetime | None  # unknown for a reading
    source: str
    id: str
    type: str
    fields: dict[str, Any]  # of a reading: meter, value as displayed, and quantity used in the ledger's unit


def gases(conn: Connection, plant_id: str, owners: Collection[str]) -> list[str]:
    """As the events spelt them."""
    return [gas for (gas,) in conn.execute(_SQL.gases, [plant_id, list(owners)])]


def events(
    conn: Connection,
    plant_id: str,
    wanted: Collection[Wanted],
    items: Collection[str],
    stages: Collection[str] | None,
    limit: int | None,
    offset: int,
    *,
    carrying: list[str] | None = None,
) -> tuple[list[Traced], int]:
    """A page, newest first, and the count of all. Replaced events are left out. None stands for any."""
    if not wanted:
        return [], 0
    booked = [one for one in wanted if not one.meter]
    values = {
        "plant": plant_id,
        "wanted": json.dumps([one._asdict() for one in wanted], default=str),
        "since": min(one.since for one in wanted),
        "until": max(one.until for one in wanted),
        "owners": list({one.product or one.process for one in booked}),
        "types": list({kind for one in booked for kind in _TYPES.get(one.flow, (one.flow,))}),
        "meters": list({one.meter for one in wanted if one.meter}),
        "items": list(items),
        "stages": None if stages is None else ["", *stages],
        "carrying": carrying,
    }
    rows = conn.execute(_SQL.events, values | {"limit": limit, "offset": offset}, prepare=False).fetchall()
    return [Traced(*row[1:]) for row in rows if row[1]], rows[0][0]


def counts_wanted(plant: Plant, owner: tuple[OwnerKind, str], days: Period) -> Wanted:
    """A count at midnight closes the day before."""
    kind, name = owner
    since, until = (midnight(day, plant.zone) + TICK for day in (days.start, days.end + DAY))
    return Wanted(*((name, "") if kind == "product" else ("", name)), "stock", "", "", since, until)


def counts(
    conn: Connection, plant: Plant, owners: Collection[tuple[OwnerKind, str]], items: Collection[str], days: Period
) -> list[Traced]:
    """The stock counts that close these days, newest first."""
    spellings = [*items, *(alias for alias, item in plant.aliases.items() if item in items)]
    return events(conn, plant.id, [counts_wanted(plant, owner, days) for owner in owners], spellings, None, None, 0)[0]


def time_of(conn: Connection, plant_id: str, source: str, count_id: str) -> datetime | None:
    """Of a stock count that has not been replaced."""
    time: datetime | None = scalar(conn.execute(_SQL.time_of, [plant_id, source, count_id]))
    return time
