"""The id of an event that has none. It follows from the content, so that sending it again adds nothing.

A reading's is its time and a hash. A table row's adds the hash of its document number, if it has one,
and its number among the equal rows of its file.
"""

import hashlib
import re
from functools import lru_cache

from carbonline.models.admission import parse_event
from carbonline.models.days import to_utc
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store.events import Arrival, Content, key_of
from carbonline.streams.records import Record

_DERIVED = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d-[0-9a-f]{24}(?:(?:-([0-9a-f]{12}))?-\d+)?")


def derived_id(kind: str, content: Content, record: Record) -> str:
    if kind == "reading" or record.occurrence:
        return content.as_id
    raise Refusal(
        Text(
            "id: is required, so that a repeat can be told from a new event. Add it.",
            "id：为必填项，用于区分重发与新事件，请补充。",
        )
    )


def name_row(arrival: Arrival, record: Record, plant: Plant) -> None:
    """Give a table row its id, and the one that version 0.1 gave it where that differs."""
    arrival.id = _row_id(arrival, arrival.content, record, record.document)
    arrival.key = key_of(arrival.source, arrival.id)
    former = _former_content(record, plant) if record.former else arrival.content
    if former and (former.hash != arrival.content.hash or (record.document and arrival.type != "reading")):
        arrival.former_id = _row_id(arrival, former, record, None)


def distinction_of(event_id: str) -> str:
    """What sets an event apart besides its content: its own id, or its document. Empty if nothing does."""
    derived = _DERIVED.fullmatch(event_id)
    return derived[1] or "" if derived else event_id


def occurrence_of(
    record: Record, content: Content, plant: str | None, source: str | None, document: str = ""
) -> int | None:
    """Counted for each plant and source apart, so that a row's number does not depend on whether others were read."""
    if record.occurrence is None:
        return None
    return record.occurrence(content.hash + _counted_apart(plant, source, document))


@lru_cache(maxsize=256)
def _counted_apart(plant: str | None, source: str | None, document: str) -> bytes:
    return hashlib.blake2b(repr((plant, source, document)).encode(), digest_size=12).digest()


def _row_id(arrival: Arrival, content: Content, record: Record, document: str | None) -> str:
    if arrival.type == "reading":
        return content.as_id
    slip = f"-{hashlib.blake2b(document.encode(errors='replace'), digest_size=6).hexdigest()}" if document else ""
    return f"{content.as_id}{slip}-{occurrence_of(record, content, arrival.plant_id, arrival.source, slip)}"


def _former_content(record: Record, plant: Plant) -> Content | None:
    try:
        event = parse_event(record.former)
    except Refusal:
        return None
    start = event.__dict__.get("start")
    return Content.of(event, to_utc(event.time, plant.zone), to_utc(start, plant.zone) if start else None)
