"""Which events could end a declaration wrongly if others are still unread.

Topics are read unevenly, and output without its materials looks like drift. But drift is judged only on days that have
settled, so a plant whose events are fresh need not wait for another plant's backlog.
"""

from datetime import datetime, timedelta

from carbonline.models.plant import Plant
from carbonline.store.backlogs import Brought
from carbonline.store.events import Arrival
from carbonline.streams.reader import Batch

_LEAST_GRACE = timedelta(minutes=5)


def brought_by(batch: Batch, now: datetime) -> dict[str, Brought]:
    found = {}
    for plant_id, arrivals in batch.arrivals.items():
        grace = _grace(batch.plants[plant_id])
        fresh_from = now - grace
        found[plant_id] = Brought(any(_is_late(arrival, fresh_from) for arrival in arrivals), grace)
    return found


def _grace(plant: Plant) -> timedelta:
    """An event is `settle_days` - 1 days old at least when it is judged. Half of that may pass before it is sent, and
    half in the topic."""
    return max(timedelta(days=plant.site.settle_days - 1) / 2, _LEAST_GRACE)


def _is_late(arrival: Arrival, fresh_from: datetime) -> bool:
    # A stock count changes the use since the count before, and a correction the day of what it replaces.
    if arrival.time < fresh_from or arrival.type == "stock":
        return True
    timed = arrival.timed
    return bool(timed and (timed.event.replaces or (timed.start and timed.start < fresh_from)))
