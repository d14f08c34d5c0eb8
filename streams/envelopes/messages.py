"""From Kafka messages to records, in whichever form each was sent."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store.quarantine import Entry
from carbonline.streams.envelopes.events import Follower, as_they_stand, through_entries
from carbonline.streams.envelopes.opening import Message, contents_of, parts_of
from carbonline.streams.mapping import MOST_PROBLEMS, Ids
from carbonline.streams.records import MAX_MESSAGE_BYTES, Record, split_message
from carbonline.streams.shape import check_length

_DECODER = json.JSONDecoder(parse_float=Decimal)
_BRACE = ord("{")
_ORIGIN = re.compile(r"([\w.-]+)\[\d+\] offset \d+( event \d+)?")


def followed_topics(known: Mapping[str, Plant]) -> dict[str, list[str]]:
    """The topics that plant files name, each with the ids of those plants."""
    followed: dict[str, list[str]] = defaultdict(list)
    for plant in known.values():
        for topic in {entry.topic for entry in plant.kafka.topics} if plant.kafka else ():
            followed[topic].append(plant.id)
    return dict(followed)


def records_of(messages: Iterable[Any], known: Mapping[str, Plant]) -> list[Record]:
    """From messages as a consumer fetched them. What cannot be read gives a record with a problem."""
    records: list[Record] = []
    followers = _followers(known)
    for message in messages:
        topic, value = message.topic, message.value
        origin = f"{topic}[{message.partition}] offset {message.offset}"
        headers = getattr(message, "headers", None)
        if value is None and getattr(message, "key", None) and not _is_cloud_event(headers or ()):
            continue  # a tombstone
        is_wrapped = topic in followers or (headers and _is_cloud_event(headers))
        if not is_wrapped and _is_plain(fields := _one_object(value)):
            records.append(Record(fields, origin, value))
        elif not is_wrapped and fields is None and _are_plain(listed := split_message(value, origin)):
            records += listed
        else:
            records += _unwrapped(Message.of(message, origin), followers.get(topic, ()), known)
    return records


def read_again(entry: Entry, known: Mapping[str, Plant], plant_id: str | None = None) -> list[Record] | None:
    """A quarantined message under today's plant files. None where it is not from Kafka, or is a plain event."""
    origin = _ORIGIN.fullmatch(entry.origin)
    if origin is None or _are_plain(split_message(entry.fields, entry.origin)):
        return None
    followers = [one for one in _followers(known).get(origin[1], ()) if plant_id in (None, one.plant.id)]
    if not followers and _are_plain(split_message(entry.raw, entry.origin)):
        return None
    records = _unwrapped(Message.from_quarantine(origin[1], entry.origin, entry.raw), followers, known)
    return [record._replace(fields=_for_plant(record.fields, plant_id)) for record in records]


def _followers(known: Mapping[str, Plant]) -> dict[str, list[Follower]]:
    return {
        topic: [
            Follower(plant, [entry for entry in plant.kafka.topics if entry.topic == topic], len(plant_ids) == 1)
            for plant in map(known.__getitem__, plant_ids)
            if plant.kafka
        ]
        for topic, plant_ids in followed_topics(known).items()
    }


def _is_cloud_event(headers: Iterable[tuple[str, Any]]) -> bool:
    return any(name.lower() == "ce_specversion" for name, _ in headers)


def _one_object(value: bytes | None) -> Any:
    """A short cut for the commonest message, which pays for the look for envelopes. None for any other."""
    if not value or value[0] != _BRACE or len(value) > MAX_MESSAGE_BYTES:
        return None
    try:
        fields, end = _DECODER.raw_decode(text := value.decode())
    except (ArithmeticError, RecursionError, ValueError):
        return None
    return fields if end == len(text) else None


def _is_plain(fields: Any) -> bool:
    """Nearly all traffic, so it is told by as little as will do."""
    if type(fields) is not dict or "specversion" in fields:
        return False
    time, start = fields.get("time"), fields.get("start")
    if start is not None and (type(start) is not str or start.isdecimal()):
        return False
    return type(time) is str and not time.isdecimal() and "__deleted" not in fields


def _are_plain(records: list[Record]) -> bool:
    return all(_is_plain(record.fields) for record in records)


def _unwrapped(message: Message, followers: Sequence[Follower], known: Mapping[str, Plant]) -> list[Record]:
    mapping = [one for one in followers if any(entry.is_mapped for entry in one.entries)]
    direct = [one for one in followers if not all(entry.is_mapped for entry in one.entries)]
    records = [record for follower in mapping for record in _mapped(message, follower, known)]
    if direct or not followers:
        records += _direct(message, direct[0] if len(direct) == 1 else None)
    return records


def _direct(message: Message, follower: Follower | None) -> Iterator[Record]:
    plant_id = follower.plant.id if follower and follower.is_alone else None
    entry = next(entry for entry in follower.entries if not entry.is_mapped) if follower else None
    try:
        parts = parts_of(message)
    except Refusal as refusal:
        yield Record(_for_plant(None, plant_id), message.origin, message.whole, problem=refusal.text)
        return
    for part in parts:
        try:
            events = [fields for held in contents_of(part, message) for fields in as_they_stand(held, message, entry)]
        except Refusal as refusal:
            yield part._replace(fields=_for_plant(None, plant_id), problem=refusal.text)
        else:
            yield from (part._replace(fields=_for_plant(fields, plant_id)) for fields in events)


def _mapped(message: Message, follower: Follower, known: Mapping[str, Plant]) -> list[Record]:
    records: list[Record] = []
    problems: dict[Text, None] = {}
    ids = Ids("kafka", message.topic)
    try:
        for part in parts_of(message):
            for content in contents_of(part, message):
                events, found = through_entries(content, message, follower, known, ids)
                records += [part._replace(fields=fields) for fields in events]
                problems |= dict.fromkeys(found)
                check_length(len(records) + len(problems))
    except Refusal as refusal:
        records, problems = [], {refusal.text: None}
    if problems:
        # One entry with the whole message, which a replay maps afresh. What fitted is then a repeat.
        problem = Text.join(list(problems)[:MOST_PROBLEMS])
        records.append(Record({"plant": follower.plant.id}, message.origin, message.whole, problem=problem))
    return records


def _for_plant(fields: Any, plant_id: str | None) -> Any:
    """Where it names none. For a record with a problem, this picks the quarantine."""
    if plant_id is None or not isinstance(fields, dict | None):
        return fields
    return {**(fields or {}), "plant": (fields or {}).get("plant") or plant_id}
