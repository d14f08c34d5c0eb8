"""From a sender's own JSON to events, by a topic's entry in the plant file. MQTT and Kafka share it."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from carbonline.models.admission import objections, parse_event
from carbonline.models.days import to_utc
from carbonline.models.events import EVENT_TYPES
from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Topic
from carbonline.models.postings import Timed
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.shape import check_length

ABSENT = object()
MOST_PROBLEMS = 10


class Ids:
    """Made of the message alone, so that a changed mapping cannot book it a second time."""

    def __init__(self, transport: str, topic: str) -> None:
        self._transport, self._topic = transport, topic
        self._seen = Counter[str]()

    def next(self, kind: str, content: object) -> str:
        digest = hashlib.sha256(json.dumps([self._topic, kind, content], sort_keys=True, default=str).encode())
        name = digest.hexdigest()[:32]
        self._seen[name] += 1
        return f"{self._transport}-{name}-{self._seen[name]}"


def mapped(entry: Topic, levels: Mapping[str, str], payload: Any, ids: Ids) -> Iterator[dict[str, Any] | Text]:
    """Each event's fields as the payload has them, or what is missing. `levels` are those that the topic sets."""
    parts = value_at(payload, entry.each) if entry.each else [payload]
    if not isinstance(parts, list):
        path = shown(entry.each)
        yield Text(f"has no list at {path}. Correct `each`.", f"路径 {path} 处没有列表。请更正 each。")
        return
    check_length(len(parts))
    shared = {name: value_at(payload, path) for name, path in entry.fields.items()}
    for part in parts:
        own = {name: value_at(part, path) for name, path in entry.fields.items()}
        taken = {name: shared[name] if value is ABSENT else value for name, value in own.items()}
        taken = {name: value for name, value in taken.items() if value is not ABSENT}
        fields = {"type": entry.type, **entry.event, **levels, **taken}
        # The id is drawn before anything can fail, so that a later fix does not shift its neighbours' numbers.
        if entry.type != "reading" and "id" not in entry.fields:
            fields["id"] = ids.next(entry.type, [part, taken.get("time")])
        if absent := [path for name, path in entry.fields.items() if name not in taken and _needed(entry, name)]:
            yield from (_no_value(entry, path) for path in absent)
        else:
            yield from _per_meter(entry, fields, part)


def _needed(entry: Topic, name: str) -> bool:
    """A mistyped path must not drop a field unseen, so only `optional` lets one be absent."""
    return not entry.optional or name == "id" or EVENT_TYPES[entry.type].model_fields[name].is_required()


def _per_meter(entry: Topic, fields: dict[str, Any], part: Any) -> Iterator[dict[str, Any] | Text]:
    if not entry.meters:
        yield fields
    for meter, path in entry.meters.items():
        if (value := value_at(part, path)) is not ABSENT:
            identity = {"id": f"{fields['id']}/{meter}"} if "id" in fields else {}
            yield {**fields, **identity, "meter": meter, "value": value}
        elif not entry.optional:
            yield _no_value(entry, path)


def objection(plant: Plant, fields: dict[str, Any]) -> Text | None:
    """Asked before ingest, so that the whole message is set aside and a replay can map it afresh."""
    try:
        event = parse_event(fields)
    except Refusal as refusal:
        return Text.join(refusal.reasons)
    start = event.__dict__.get("start")
    timed = Timed("", event.id or "", to_utc(event.time, plant.zone), start and to_utc(start, plant.zone), event)
    reasons = list(objections(timed, plant, datetime.now(UTC)))
    return Text.join(reasons) if reasons else None


def _no_value(entry: Topic, path: str) -> Text:
    return Text(
        f"has no value at {shown(path)}. Correct the path in {entry.heading} and replay it.",
        f"路径 {shown(path)} 处没有值。请更正 {entry.heading} 中的路径后重放。",
    )


def value_at(value: Any, path: str) -> Any:
    """Follow keys and list positions joined by dots. A key may hold dots itself; a lone dot is the whole value."""
    steps = [] if path == "." else path.split(".")
    while steps:
        if isinstance(value, dict):
            taken = next((n for n in range(len(steps), 0, -1) if ".".join(steps[:n]) in value), None)
            if taken is None:
                return ABSENT
            value, steps = value[".".join(steps[:taken])], steps[taken:]
        elif isinstance(value, list) and steps[0].isdecimal() and int(steps[0]) < len(value):
            value, steps = value[int(steps[0])], steps[1:]
        else:
            return ABSENT
    return ABSENT if value is None else value
