"""The append-only events."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from carbonline.models.admission import parse_event
from carbonline.models.days import iso_text
from carbonline.models.events import Event
from carbonline.models.ledger import Posting
from carbonline.models.meters.outcome import Sample
from carbonline.models.names import OWNERS, with_visible_names
from carbonline.models.postings import Timed
from carbonline.models.text import Refusal
from carbonline.store.columns import NULL, SEPARATOR, column, columns, copy_lines
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("events")
_HAVE_COLUMNS = {"id", "source", "plant", "time", "start"}
_HASHER = hashlib.blake2b(digest_size=16)  # quicker to copy than to set up

Identity = tuple[str, str]  # source and id


class Content(NamedTuple):
    """An event without its identity, in the one spelling that decides whether two events are the same."""

    time: str
    start: str | None
    body: str
    hash: bytes

    @classmethod
    def of(cls, event: Event, time: datetime, start: datetime | None) -> "Content":
        body = type(event).__pydantic_serializer__.to_json(event, exclude=_HAVE_COLUMNS, exclude_defaults=True)
        return cls.hashed(iso_text(time), iso_text(start) if start else None, body.decode())

    @classmethod
    def hashed(cls, time: str, start: str | None, body: str) -> "Content":
        hasher = _HASHER.copy()
        hasher.update(f"{time}|{start or ''}|{body}".encode())
        return cls(time, start, body, hasher.digest())

    @property
    def digest(self) -> int:
        return int.from_bytes(self.hash[:8], signed=True)

    @property
    def as_id(self) -> str:
        """For an event that has none. The time comes first to keep the index compact."""
        return f"{self.time[:19]}-{self.hash[4:].hex()}"


@dataclass(slots=True)
class Arrival:
    """An event on its way in. Exactly one of `timed`, `posting` and `sample` says what it books."""

    position: int  # in its batch
    plant_id: str
    key: str
    source: str
    id: str
    time: datetime
    type: str
    owner: str
    content: Content
    timed: Timed | None = None
    posting: Posting | None = None
    sample: Sample | None = None  # of the meter that `owner` names
    former_id: str | None = None  # the other id under which version 0.1 would have stored this table row

    @property
    def fields(self) -> dict[str, Any]:
        """The event as it could be sent again to its plant."""
        identity = {"id": self.id, "source": self.source, "time": self.content.time, "start": self.content.start}
        return {**{name: value for name, value in identity.items() if value}, **json.loads(self.content.body)}


def key_of(source: str, event_id: str) -> str:
    return f"{source}\x1f{event_id}"


def claim(
    conn: Connection, plant_id: str, arrivals: Mapping[str, Arrival], import_number: int | None = None
) -> list[Arrival]:
    """Take the keys that are still free, in sorted order so that writers cannot deadlock. Returns their events."""
    if not arrivals:
        return []
    keys = sorted(arrivals)
    contents = [arrivals[key].content for key in keys]
    digests, times = [str(content.digest) for content in contents], [content.time for content in contents]
    claimed = scalar(conn.execute(_SQL.claim, [plant_id, import_number, column(keys), column(digests), column(times)]))
    return [arrivals[key] for key in claimed.split(SEPARATOR)] if claimed else []


def digests(conn: Connection, plant_id: str, keys: Collection[str]) -> dict[str, int | None]:
    return dict(conn.execute(_SQL.digests, [plant_id, column(keys)]).fetchall()) if keys else {}


def append(conn: Connection, arrivals: Sequence[Arrival]) -> None:
    lines = (
        f"{a.plant_id}\t{a.content.time}\t{a.content.start or NULL}\t{a.source}\t{a.id}\t{a.type}\t{a.owner}"
        f"\t{a.content.body}\n"
        for a in arrivals
    )
    copy_lines(conn, _SQL.copy, lines)


def replace(conn: Connection, plant_id: str, targets: Collection[Identity]) -> list[Identity]:
    """Mark ids as replaced, and return those that were not yet."""
    return conn.execute(_SQL.replace, [plant_id, *columns(targets)]).fetchall() if targets else []


def unreplace(conn: Connection, plant_id: str, targets: Collection[Identity]) -> list[Identity]:
    """Unmark the ids that no event replaces any more, and return them."""
    if not targets:
        return []
    sources, ids = columns(targets)
    return conn.execute(_SQL.unreplace, {"plant": plant_id, "sources": sources, "ids": ids}).fetchall()


def awaited(conn: Connection, plant_id: str) -> list[Identity]:
    """The ids that a void or a correction names, and that have not arrived."""
    return conn.execute(_SQL.awaited, {"plant": plant_id}).fetchall()


def replaced_among(conn: Connection, plant_id: str, events: Sequence[Arrival | Timed]) -> set[Identity]:
    if not events or not scalar(conn.execute(_SQL.any_replaced, [plant_id])):
        return set()
    sources, ids = column([event.source for event in events]), column([event.id for event in events])
    return set(conn.execute(_SQL.replaced_among, [plant_id, sources, ids], prepare=False))


def find(conn: Connection, plant_id: str, source: str, event_id: str) -> Timed | None:
    values = {"plant": plant_id, "source": source, "id": event_id, "key": key_of(source, event_id)}
    row = conn.execute(_SQL.one, values).fetchone()
    return timed_of(row) if row else None


def find_all(conn: Connection, plant_id: str, keys: Collection[str]) -> list[Timed]:
    values = {"plant": plant_id, "keys": column(keys)}
    return [timed_of(row) for row in conn.execute(_SQL.several, values, prepare=False)] if keys else []


def timed_of(row: Sequence[Any]) -> Timed:
    """From the columns source, id, time, start and body, the last as text."""
    source, event_id, time, start, body = row
    fields = {**json.loads(body), "id": event_id, "source": source or None, "time": time}
    fields = {**fields, "start": start} if start else fields
    if not body.isascii():
        # Version 0.1 stored names with their invisible marks. One that is nothing else has to keep them.
        with suppress(Refusal):
            return Timed(source, event_id, time, start, parse_event(with_visible_names(fields, but=OWNERS)))
    return Timed(source, event_id, time, start, parse_event(fields))


def live_but_readings(conn: Connection, plant_id: str) -> Iterator[Timed]:
    return _stream(conn, _SQL.live_but_readings, [plant_id])


def live_readings(conn: Connection, plant_id: str, meters: list[str]) -> Iterator[Timed]:
    """Meter by meter."""
    return _stream(conn, _SQL.live_readings, [plant_id, meters])


def live_changes(conn: Connection, plant_id: str, product: str) -> list[Timed]:
    return [timed_of(row) for row in conn.execute(_SQL.live_changes, [plant_id, product])]


def _stream(conn: Connection, query: bytes, values: list[Any]) -> Iterator[Timed]:
    with conn.cursor("events") as cursor:
        cursor.itersize = 5000
        yield from map(timed_of, cursor.execute(query, values))


def exist(conn: Connection, plant_id: str) -> bool:
    return bool(scalar(conn.execute(_SQL.any, [plant_id])))


def note_heard(conn: Connection, plant_id: str, latest: Mapping[str, datetime]) -> None:
    conn.execute(_SQL.heard, [plant_id, *columns(sorted(latest.items()))])


def forget_heard(conn: Connection, plant_id: str) -> None:
    """After events were withdrawn, which may have been their source's latest."""
    conn.execute(_SQL.forget_heard, {"plant": plant_id})


def last_heard(conn: Connection, plant_id: str) -> dict[str, datetime]:
    """The time of each source's latest event. Events without a source count under the empty name."""
    return dict(conn.execute(_SQL.last_heard, [plant_id]).fetchall())


def queue_serials(conn: Connection, plant_id: str, events: Collection[Identity]) -> None:
    if events:
        conn.execute(_SQL.queue_serials, [plant_id, *columns(events)])


def forget_serials(conn: Connection, plant_id: str, events: Collection[Identity]) -> None:
    if events:
        conn.execute(_SQL.forget_serials, [plant_id, *columns(events)])
