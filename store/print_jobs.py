"""The print queue: one job for each label and printer."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, Literal, NamedTuple

from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.text import Text
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("print_jobs")

State = Literal["queued", "sending", "sent", "unknown", "refused", "resent", "dismissed"]

_PAUSED = Text(
    "This product's labels are paused. The job prints by itself when the pause lifts.",
    "该产品的标签已暂停签发。暂停解除后，本任务将自动打印。",
)


class Job(NamedTuple):
    id: int
    printer: str
    label: int
    product: str
    declaration: str
    serial: str
    batch: str
    layout: Layout
    language: LabelLanguage
    state: State
    queued_at: datetime
    changed_at: datetime
    reason: Text | None
    paused: bool = False  # it is queued, and waits for a pause to lift


def _job(row: Sequence[Any]) -> Job:
    *fields, en, zh, paused = row
    return Job._make([*fields, _PAUSED if paused else Text(en, zh) if en else None, paused])


def add(
    conn: Connection, plant_id: str, printer: str, labels: list[int], layout: Layout, language: LabelLanguage
) -> list[int]:
    """Senders hear of them when the transaction commits."""
    ids = sorted(row[0] for row in conn.execute(_SQL.add, [plant_id, printer, layout, language, labels]))
    conn.execute(_SQL.announce, [json.dumps([plant_id, printer])])
    return ids


def listen(conn: Connection) -> None:
    conn.execute(_SQL.listen)


def announced(conn: Connection, within_s: float) -> Iterator[tuple[str, str]]:
    """Plant and printer of new jobs, as they come, on a connection that listens."""
    for notice in conn.notifies(timeout=within_s):
        plant_id, printer = json.loads(notice.payload)
        yield plant_id, printer


def find(
    conn: Connection,
    plant_id: str,
    *,
    printer: str | None = None,
    state: State | None = None,
    ids: Sequence[int] | None = None,
    limit: int | None = None,
    offset: int = 0,
    oldest_first: bool = False,
    with_paused: bool = True,
) -> list[Job]:
    values = {"plant": plant_id, "printer": printer, "state": state, "ids": None if ids is None else list(ids)}
    order = {"oldest_first": oldest_first, "limit": limit, "offset": offset, "with_paused": with_paused}
    return [_job(row) for row in conn.execute(_SQL.find, values | order, prepare=False)]


def next_for(conn: Connection, plant_id: str, printer: str) -> Job | None:
    """The oldest that is queued. One product's pause holds up no other."""
    found = find(conn, plant_id, printer=printer, state="queued", limit=1, oldest_first=True, with_paused=False)
    return found[0] if found else None


def count(conn: Connection, plant_id: str, *, printer: str | None = None, state: State | None = None) -> int:
    return int(scalar(conn.execute(_SQL.count, {"plant": plant_id, "printer": printer, "state": state}, prepare=False)))


def open_counts(conn: Connection, plant_id: str) -> dict[str, dict[State, int]]:
    """By printer, the jobs that wait for it or for a person."""
    counts: dict[str, dict[State, int]] = {}
    for printer, state, number in conn.execute(_SQL.open_counts, [plant_id]):
        counts.setdefault(printer, {})[state] = number
    return counts


def printers_with_work(conn: Connection) -> list[tuple[str, str]]:
    """Plant and printer."""
    return conn.execute(_SQL.with_work).fetchall()


def move(
    conn: Connection, plant_id: str, ids: Sequence[int], old: State, new: State, reason: Text | None = None
) -> list[int]:
    """Change the jobs that are still in the old state, and return those."""
    said = (reason.en, reason.zh) if reason else (None, None)
    return [row[0] for row in conn.execute(_SQL.move, [new, *said, plant_id, list(ids), old])]


def queue_refused(conn: Connection, plant_id: str, reason: Text) -> None:
    """Put back the jobs that were refused for a reason which has proved false."""
    conn.execute(_SQL.queue_refused, [plant_id, reason.en])


def queued_by_declaration(conn: Connection, plant_id: str, printer: str) -> dict[str, list[int]]:
    return dict(conn.execute(_SQL.queued_by_declaration, [plant_id, printer]).fetchall())


@contextmanager
def sole_sender(conn: Connection, plant_id: str, printer: str) -> Iterator[bool]:
    """Whether this connection has the printer to itself. The lock outlasts transactions and dies with its process."""
    name = [f"carbonline/printer/{plant_id}/{printer}"]
    held = bool(scalar(conn.execute(_SQL.take_printer, name)))
    try:
        yield held
    finally:
        if held and not conn.broken:
            conn.execute(_SQL.release_printer, name)
