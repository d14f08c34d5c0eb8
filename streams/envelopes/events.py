"""The events in what a Kafka message holds: as they stand, or through a plant's `[[kafka.topics]]`."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from carbonline.models.plant import Plant
from carbonline.models.plant.kafka import KafkaTopic
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams import cloudevents
from carbonline.streams.envelopes.debezium import Change
from carbonline.streams.envelopes.opening import Content, Message
from carbonline.streams.envelopes.times import with_iso_times
from carbonline.streams.mapping import ABSENT, MOST_PROBLEMS, Ids, mapped, objection, value_at

Fields = dict[str, Any]

_AMOUNTS = ("quantity", "value", "mass_kg", "distance_km", "hours", "recycled_share", "flash_power_w")
_BASE64 = re.compile(r"(?![-+\d.eE]+$)([\w+/]{4})*([\w+/]{4}|[\w+/]{3}=|[\w+/]{2}==)", re.ASCII)
_NO_SCALE = Text(
    "looks like a decimal in Base64, whose scale is not in the message. Set decimal.handling.mode=string in Debezium,"
    " or value.converter.schemas.enable=true.",
    "疑似以 Base64 编码的小数，而消息中没有其小数位数。请在 Debezium 中设置 decimal.handling.mode=string，"
    "或设置 value.converter.schemas.enable=true。",
)
_NO_REPLACES = Text(
    "replaces: cannot be used in a table that Debezium follows. Update or delete the earlier row.",
    "replaces：不能用于 Debezium 跟踪的数据表。请直接更新或删除原来的行。",
)


class Follower(NamedTuple):
    """A plant with its entries for one topic."""

    plant: Plant
    entries: Sequence[KafkaTopic]
    is_alone: bool  # no other plant follows the topic


def as_they_stand(content: Content, message: Message, entry: KafkaTopic | None = None) -> list[Any]:
    """Where the payload has an event's own field names."""
    fields = content.record.fields
    if content.is_cloud_event:
        fields = cloudevents.event_of(fields)
    if isinstance(fields, dict):
        fields = {name: value for name, value in fields.items() if value is not None} if content.is_row else fields
        fields = _readable(fields, content, entry)
    if (change := content.change) is None:
        return [fields]
    plant = (fields or change.before).get("plant")
    events = _as_version(change, message, [fields] if fields else [], id_path="id", source=change.connector)
    return [{**event, "plant": plant} for event in events] if plant else events


def through_entries(
    content: Content, message: Message, follower: Follower, known: Collection[str], ids: Ids
) -> tuple[list[Fields], list[Text]]:
    """The events that fit the plant, and what is wrong with the rest. A row's version is taken whole or not at all."""
    events: list[Fields] = []
    problems: list[Text] = []
    entries = [entry for entry in follower.entries if entry.is_mapped]
    change = content.change
    for entry in entries if change is None or change.after is not None else ():
        for found in _of_entry(entry, content, follower.plant, known, ids):
            if isinstance(found, Text):
                problems.append(found)
            else:
                events.append(found)
    if change and not problems:
        id_path = next((entry.fields["id"] for entry in entries if "id" in entry.fields and not entry.each), "id")
        source = next((entry.event["source"] for entry in entries if "source" in entry.event), change.connector)
        events = _as_version(change, message, events, id_path=id_path, source=source)
    fitting = [] if change and problems else [{**event, "plant": follower.plant.id} for event in events]
    return fitting, problems[:MOST_PROBLEMS]


def _of_entry(
    entry: KafkaTopic, content: Content, plant: Plant, known: Collection[str], ids: Ids
) -> Iterator[Fields | Text]:
    for fields in mapped(entry, {}, content.record.fields, ids):
        if isinstance(fields, Text):
            yield fields
        elif (named := str(fields.get("plant", plant.id))) == plant.id:
            try:
                fields = _readable(fields, content, entry)
                yield objection(plant, fields) or fields
            except Refusal as refusal:
                yield refusal.text
        elif named not in known:
            yield Text(
                f"plant: {shown(named)} is no plant's id. Correct it, or filter such messages out before this topic.",
                f"plant：{shown(named)} 不是任何工厂的 id。请更正，或在写入该主题之前过滤掉此类消息。",
            )


def _readable(fields: Fields, content: Content, entry: KafkaTopic | None) -> Fields:
    # Debezium gives true moments as text, so without a schema a number is most likely a column without a zone.
    is_untyped = content.change is not None and not content.has_schema
    for name in _AMOUNTS if is_untyped else ():
        if isinstance(amount := fields.get(name), str) and _BASE64.fullmatch(amount):
            raise Refusal(_NO_SCALE.at(name))
    readable: Fields = with_iso_times(fields, is_local=is_untyped and not (entry and entry.unix_time))
    return readable


def _as_version(change: Change, message: Message, events: list[Fields], *, id_path: str, source: Any) -> list[Fields]:
    """All versions of a row have one source, since a delete may carry nothing but the key."""
    if any(event.get("replaces") for event in events):
        raise Refusal(_NO_REPLACES)
    key = message.opened_key()
    stated = value_at(change.before, id_path), value_at(change.after, id_path)
    old_id, new_id = (None if found is ABSENT else found for found in stated)
    row = change.row(key, old_id if change.after is None else new_id)
    versions = [{**event, "id": change.version.id_of(row, part)} for part, event in enumerate(events)]
    versions = versions or [change.deletion(row)]
    if old_id not in (None, "") and (old_row := change.row(key, old_id)) != row:
        versions.append(change.deletion(old_row))
    return [{**version, "source": source} for version in versions]
