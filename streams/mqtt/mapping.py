"""From a message to events, by the plant file's `[[mqtt.topics]]`. A second delivery gives the same ids."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from carbonline.models.admission import parse_event
from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Topic
from carbonline.models.text import Text
from carbonline.streams import cloudevents
from carbonline.streams.envelopes.times import with_iso_times
from carbonline.streams.mapping import MOST_PROBLEMS, Ids, mapped, objection
from carbonline.streams.records import MAX_MESSAGE_BYTES, Record, split_message
from carbonline.streams.shape import PastLimit, check_length, check_shape

# No file's name starts like this, so a replay can tell that an entry came from a topic.
ORIGIN = "mqtt://"

_UNMATCHED = Text(
    "fits no entry of [[mqtt.topics]]. Add one and replay it, or discard it.",
    "不符合 [[mqtt.topics]] 中的任何一项。请添加后重放，或将其丢弃。",
)


def records_of(plant: Plant, topic: str, payload: bytes, arrived: datetime | None) -> list[Record]:
    """`arrived` is None for a message of unknown age, such as a retained one."""
    try:
        if len(payload) <= MAX_MESSAGE_BYTES:
            check_shape(payload)
        return _records(plant, topic, payload, arrived)
    except PastLimit as refusal:
        return [Record(None, ORIGIN + topic, payload, problem=refusal.text)]


def _records(plant: Plant, topic: str, payload: bytes, arrived: datetime | None) -> list[Record]:
    origin = ORIGIN + topic
    entries = plant.mqtt.topics if plant.mqtt else ()
    matches = [(entry, levels) for entry in entries if (levels := entry.match(topic)) is not None]
    if not payload:
        return []  # how a publisher clears a retained message
    if not matches:
        return [Record(None, origin, payload, problem=_UNMATCHED)]
    # A register's next reading makes up for one that cannot be dated.
    matches = [(entry, levels) for entry, levels in matches if arrived or not entry.live]
    parsed = split_message(payload, origin) if matches else []
    if parsed and parsed[0].problem:
        return parsed
    records: list[Record] = []
    if any(not entry.is_mapped for entry, _ in matches):
        for record in (cloudevents.unwrap(r) if cloudevents.is_envelope(r) else r for r in parsed):
            if record.problem:
                records.append(Record(None, origin, record.own_bytes, problem=record.problem))
            else:
                records.append(record._replace(fields=with_iso_times(record.fields)))
    problems: dict[Text, None] = {}
    ids = Ids("mqtt", topic)
    for entry, levels in matches:
        for record in parsed if entry.is_mapped else ():
            for fields in _dated(entry, levels, record.fields, arrived, ids):
                if problem := fields if isinstance(fields, Text) else _objection(plant, entry, fields):
                    problems[problem] = None
                else:
                    records.append(record._replace(fields=fields))
                check_length(len(records) + len(problems))
    if problems:
        # One entry with the whole message, which a replay maps afresh. What fitted is then a repeat.
        records.append(Record(None, origin, payload, problem=Text.join(list(problems)[:MOST_PROBLEMS])))
    return records


def _dated(
    entry: Topic, levels: Mapping[str, str], payload: Any, arrived: datetime | None, ids: Ids
) -> Iterator[dict[str, Any] | Text]:
    stamp = {"time": arrived.isoformat()} if entry.live and arrived else {}
    for fields in mapped(entry, levels, payload, ids):
        yield fields if isinstance(fields, Text) else with_iso_times(fields) | stamp


def _objection(plant: Plant, entry: Topic, fields: dict[str, Any]) -> Text | None:
    if reason := objection(plant, fields):
        return reason
    if entry.live and plant.meters[name := parse_event(fields).__dict__["meter"]].kind != "register":
        return Text(
            f"meter {name} is not a register, so its readings need their own time. Map it, and remove `live`.",
            f"计量表 {name} 不是累计读数表，读数必须自带时间。请映射 time 并删除 live。",
        )
    return None
