"""The sources that send events, and whether each is still heard."""

from datetime import datetime
from typing import NamedTuple

from carbonline.models.plant import Plant
from carbonline.models.review.silence import silent_sources
from carbonline.store import events
from carbonline.store.database import Connection


class SourceState(NamedTuple):
    source: str  # empty for events that name none
    last_time: datetime | None
    cadence_hours: float | None
    silent: bool


def source_states(conn: Connection, plant: Plant, now: datetime) -> list[SourceState]:
    """Silent ones first."""
    heard = events.last_heard(conn, plant.id)
    silent, cadences = silent_sources(plant, heard, now), {name: s.cadence_hours for name, s in plant.sources.items()}
    found = [SourceState(name, heard.get(name), cadences.get(name), name in silent) for name in {*heard, *cadences}]
    return sorted(found, key=lambda state: (not state.silent, state.source))
