"""How each of a plant's meters is doing."""

from collections import defaultdict
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from carbonline.models.days import DAY, midnight
from carbonline.models.meters.outcome import Verdict
from carbonline.models.periods import window
from carbonline.models.plant import Plant
from carbonline.models.review import silence
from carbonline.models.text import METER, NotFound, unknown
from carbonline.store import review as stored
from carbonline.store.database import Connection
from carbonline.streams.review import irregularities, reading_times


class MeterState(NamedTuple):
    meter: str
    last_time: datetime | None
    last_value: Decimal | None  # as displayed
    unit: str
    coverage: float  # of the year that ended yesterday
    silent: bool
    irregular: dict[Verdict, int]  # in the window


def meter_states(conn: Connection, plant: Plant, now: datetime) -> list[MeterState]:
    """In the plant file's order."""
    year = window(plant.day_of(now) - DAY)
    length_h = (midnight(year.end + DAY, plant.zone) - midnight(year.start, plant.zone)) / timedelta(hours=1)
    last, hours = stored.last_readings(conn, plant.id), stored.covered_hours(conn, plant.id, year)
    silent = set(silence.silent_meters(plant, reading_times(conn, plant, now), now))
    irregular: dict[str, dict[Verdict, int]] = defaultdict(dict)
    for found in irregularities(conn, plant, now):
        irregular[found.meter][found.verdict] = found.readings
    states = []
    for name, meter in plant.meters.items():
        time, value = last.get(name, (None, None))
        coverage = round(hours.get(name, 0) / length_h, 6)
        states.append(MeterState(name, time, value, meter.unit, coverage, name in silent, irregular[name]))
    return states


def irregular_readings(
    conn: Connection, plant: Plant, meter: str, *, limit: int, offset: int = 0
) -> tuple[list[stored.Irregular], int]:
    """Newest first, and how many there are in all."""
    if meter not in plant.meters:
        raise NotFound(unknown(METER, meter, plant.meters))
    found = stored.irregular_readings(conn, plant.id, meter, limit=limit, offset=offset)
    return found, stored.count_irregular(conn, plant.id, meter)
