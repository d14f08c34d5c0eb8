"""CloudEvents 1.0 with JSON data: `data` is the event, and the envelope fills in what it leaves out."""

import base64
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote_to_bytes

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.records import Record, split_message

_REQUIRED = ("specversion", "id", "source", "type")
_QUOTED = re.compile(rb'"((?:[^"\\]|\\.)*+)"')


def is_envelope(record: Record) -> bool:
    return isinstance(record.fields, dict) and "specversion" in record.fields


def unwrap(record: Record) -> Record:
    """From the JSON event format. The record keeps its envelope as its raw bytes."""
    if record.problem or not isinstance(record.fields, dict):
        return record
    try:
        return record._replace(fields=_event(record.fields))
    except Refusal as refusal:
        return record._replace(fields=None, problem=refusal.text)


def from_headers(headers: Mapping[str, str], body: bytes, origin: str) -> Record:
    """From HTTP's binary mode. The raw bytes hold the `ce-` headers too, as those are half of the event."""
    stated = {name: value.encode("latin-1") for name, value in sorted(headers.items()) if name.startswith("ce-")}
    raw = b"".join(b"%s: %s\n" % (name.encode("latin-1"), value) for name, value in stated.items()) + b"\n" + body
    try:
        envelope = {name.removeprefix("ce-"): _header_value(name, value) for name, value in stated.items()}
        _check_json(headers.get("content-type"))
        return Record(_event({**envelope, "data": _parsed(body)}), origin, raw)
    except Refusal as refusal:
        return Record(None, origin, raw, problem=refusal.text)


def _header_value(name: str, value: bytes) -> str:
    if quoted := _QUOTED.fullmatch(value):
        value = re.sub(rb"\\(.)", rb"\1", quoted[1])
    try:
        return unquote_to_bytes(value).decode()
    except UnicodeDecodeError:
        cause = Text("is not UTF-8. Percent-encode its UTF-8 bytes.", "不是 UTF-8。请对其 UTF-8 字节做百分号编码。")
        raise Refusal(cause.at(name)) from None


def _event(envelope: Mapping[str, Any]) -> dict[str, Any]:
    return event_of(checked(envelope))


def checked(envelope: Mapping[str, Any]) -> dict[str, Any]:
    """The envelope with its data as a JSON object, however that was sent."""
    for name in _REQUIRED:
        if not isinstance(envelope.get(name), str) or not envelope[name]:
            cause = Text("is required in a CloudEvent, as text. Add it.", "是 CloudEvent 的必填文本属性，请补充。")
            raise Refusal(cause.at(name))
    if envelope["specversion"] != "1.0":
        given = shown(envelope["specversion"])
        raise Refusal(Text(f"must be '1.0', not {given}.", f"必须是 '1.0'，实际为 {given}。").at("specversion"))
    _check_json(envelope.get("datacontenttype"))
    return {**envelope, "data": _data(envelope)}


def event_of(envelope: Mapping[str, Any]) -> dict[str, Any]:
    """From a checked envelope."""
    outer = {name: envelope.get(name) for name in ("id", "source", "time")}
    outer["type"] = envelope["type"].rpartition(".")[2]
    # The event's own id wins, as a relay may wrap it in a new envelope on every try.
    return {name: value for part in (outer, envelope["data"]) for name, value in part.items() if value is not None}


def _check_json(media_type: object) -> None:
    if media_type is not None and not str(media_type).partition(";")[0].strip().lower().endswith(("/json", "+json")):
        given = shown(media_type)
        raise Refusal(
            Text(
                f"data: is of type {given}. Send application/json.", f"data：类型为 {given}。请使用 application/json。"
            )
        )


def _data(envelope: Mapping[str, Any]) -> dict[str, Any]:
    data, encoded = envelope.get("data"), envelope.get("data_base64")
    if encoded is not None:
        if data is not None:
            raise Refusal(
                Text("has both data and data_base64. Send one.", "同时含有 data 和 data_base64，请只留其一。")
            )
        try:
            data = _parsed(base64.b64decode(encoded, validate=True))
        except (TypeError, ValueError):
            raise Refusal(
                Text("data_base64: is not Base64. Correct it.", "data_base64：不是 Base64，请更正。")
            ) from None
    if not isinstance(data, dict):
        raise Refusal(Text("data: must be one event, as a JSON object.", "data：必须是单个事件的 JSON 对象。"))
    return data


def _parsed(data: bytes) -> Any:
    records = split_message(data, "")
    if not records or records[0].element is not None:
        return None
    if problem := records[0].problem:
        raise Refusal(problem.at("data"))
    return records[0].fields
