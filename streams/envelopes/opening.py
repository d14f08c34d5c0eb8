"""Take a Kafka message out of its envelopes."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, Self

from carbonline.models.text import Refusal
from carbonline.streams import cloudevents
from carbonline.streams.envelopes import connect, debezium
from carbonline.streams.envelopes.framing import json_in
from carbonline.streams.records import Record

_KEPT = b"kafka "


class Message(NamedTuple):
    topic: str
    origin: str
    key: bytes
    headers: dict[str, str]  # those of CloudEvents
    value: bytes

    @classmethod
    def of(cls, fetched: Any, origin: str) -> Self:
        headers: Iterable[tuple[str, bytes | None]] = getattr(fetched, "headers", None) or ()
        named = {name.lower(): value.decode(errors="surrogateescape") for name, value in headers if value is not None}
        kept = {name: value for name, value in named.items() if name == "content-type" or name.startswith("ce_")}
        return cls(fetched.topic, origin, getattr(fetched, "key", None) or b"", kept, fetched.value or b"")

    @classmethod
    def from_quarantine(cls, topic: str, origin: str, raw: bytes) -> Self:
        first, _, value = raw.partition(b"\n")
        if first.startswith(_KEPT):
            with suppress(AttributeError, RecursionError, TypeError, ValueError):
                key, headers = json.loads(first.removeprefix(_KEPT))
                stated = {str(name): str(text) for name, text in headers.items()}
                return cls(topic, origin, key.encode(errors="surrogateescape"), stated, value)
        return cls(topic, origin, b"", {}, raw)

    @property
    def whole(self) -> bytes:
        """For the quarantine: the value, after a line with the key and the headers if it cannot do without them."""
        if not (self.headers or (self.key and b'"op"' in self.value) or self.value.startswith(_KEPT)):
            return self.value
        stated = json.dumps([self.key.decode(errors="surrogateescape"), self.headers])
        return _KEPT + stated.encode() + b"\n" + self.value

    def opened_key(self) -> Any:
        try:
            (record,) = json_in(self.key, self.origin)
        except (Refusal, ValueError):
            return None
        return connect.payload_of(record.fields) if connect.is_envelope(record.fields) else record.fields


class Content(NamedTuple):
    """One of the things that a message holds."""

    record: Record  # its `fields` are the payload; for a CloudEvent, the attributes with `data`
    is_cloud_event: bool = False
    is_row: bool = False  # a column without a value is null, where an event would leave the field out
    has_schema: bool = False
    change: debezium.Change | None = None


def parts_of(message: Message) -> list[Record]:
    """Its JSON value, or each element of its list. A CloudEvent in binary mode is given as a structured one."""
    media_type = message.headers.get("content-type", "")
    records = json_in(message.value, message.origin, media_type)
    if "ce_specversion" in message.headers and not media_type.lower().startswith("application/cloudevents"):
        attributes = {name.removeprefix("ce_"): value for name, value in message.headers.items() if name[:3] == "ce_"}
        data = records[0].fields if records and records[0].element is None else None
        envelope = {**attributes, "datacontenttype": media_type or None, "data": data}
        return [Record(envelope, message.origin, message.whole)]
    return [record._replace(raw=message.whole) if record.element is None else record for record in records]


def contents_of(part: Record, message: Message) -> Iterator[Content]:
    """Nothing for a tombstone: the delete came before it, and it only lets the broker forget the key."""
    payload, is_row, has_schema = _out_of_connect(part.fields)
    is_cloud_event = isinstance(payload, dict) and "specversion" in payload
    if is_cloud_event:
        payload = cloudevents.checked(payload)
        payload["data"], is_row, has_schema = _out_of_connect(payload["data"])
        payload = cloudevents.checked(payload | {"data_base64": None})
        payload = debezium.from_cloud_event(payload) or (
            payload["data"] if debezium.is_change(payload["data"]) else payload
        )
    if payload is None and message.key:
        return
    if not debezium.is_change(payload):
        debezium.refuse_if_flattened(payload)
        yield Content(part._replace(fields=payload), is_cloud_event, is_row, has_schema)
    elif change := debezium.change_of(payload, message.topic):
        yield Content(part._replace(fields=change.after), is_row=True, has_schema=has_schema, change=change)


def _out_of_connect(value: Any) -> tuple[Any, bool, bool]:
    """The payload, whether it was in Connect's envelope, and whether that had a schema."""
    if not connect.is_envelope(value):
        return value, False, False
    payload = value["payload"]
    is_change = isinstance(payload, dict) and "after" in payload
    return connect.payload_of(value, timestamps_are_local=is_change), True, value["schema"] is not None
