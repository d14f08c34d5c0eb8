"""Lists of issued labels, of events that were refused theirs, and of print jobs."""

from typing import NamedTuple

from carbonline.models.plant import Plant
from carbonline.store import label_events, labels, print_jobs, voids
from carbonline.store.database import Connection
from carbonline.store.label_events import Held
from carbonline.store.labels import Label
from carbonline.store.print_jobs import Job, State
from carbonline.store.voids import Void


class IssuedLabels(NamedTuple):
    rows: list[tuple[Label, int]]  # newest first, each with the number of its reprints
    voided: dict[int, Void]  # by the label's id
    total: int
    public_url: str | None

    def summaries(self) -> list[dict[str, object]]:
        voided = {key: void.summary() for key, void in self.voided.items()}
        return [
            label.summary(self.public_url, reprints) | {"void": voided.get(label.id)} for label, reprints in self.rows
        ]


def issued(
    conn: Connection,
    plant: Plant,
    *,
    product: str | None = None,
    serial: str | None = None,
    limit: int,
    offset: int = 0,
) -> IssuedLabels:
    rows = labels.page(conn, plant.id, product=product, serial=serial, limit=limit, offset=offset)
    total = labels.count(conn, plant.id, product=product, serial=serial)
    return IssuedLabels(rows, voids.among(conn, (label for label, _ in rows)), total, plant.site.public_url)


def held_events(conn: Connection, plant_id: str, *, limit: int, offset: int = 0) -> tuple[list[Held], int]:
    """Oldest first, and how many there are in all."""
    found = label_events.held(conn, plant_id, limit, offset)
    return found, sum(label_events.held_by_product(conn, plant_id).values())


def jobs(
    conn: Connection,
    plant_id: str,
    *,
    printer: str | None = None,
    state: State | None = None,
    number: int | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> tuple[list[Job], int]:
    """Newest first, and how many match in all."""
    ids = [number] if number else None
    found = print_jobs.find(conn, plant_id, printer=printer, state=state, ids=ids, limit=limit, offset=offset)
    return found, len(found) if number else print_jobs.count(conn, plant_id, printer=printer, state=state)


def open_jobs(conn: Connection, plant_id: str, limit: int) -> list[Job]:
    """Those that wait for a person, and then those that wait for a printer."""
    states: tuple[State, ...] = "unknown", "refused", "queued"
    return [job for state in states for job in print_jobs.find(conn, plant_id, state=state, limit=limit)][:limit]
