"""Voids and corrections in the audit log: one entry for each source and kind in a batch."""

from collections import defaultdict
from collections.abc import Iterable

from carbonline.store import audit
from carbonline.store.database import Connection
from carbonline.store.events import Arrival

_MOST_NAMED = 100  # the events themselves keep the rest


def log_corrections(conn: Connection, accepted: Iterable[Arrival]) -> None:
    """Last in the batch, as the log's lock comes after all others."""
    targets: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for arrival in accepted:
        if arrival.timed and (target := arrival.timed.event.replaces):
            action = "events.voided" if arrival.type == "void" else "events.corrected"
            targets[arrival.plant_id, arrival.source, action].append(target)
    for (plant_id, source, action), ids in sorted(targets.items()):
        detail = {"count": len(ids), "events": ids[:_MOST_NAMED]}
        audit.record(conn, plant_id, f"source:{source}", action, ids[0], detail)
