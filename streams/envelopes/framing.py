"""The JSON in a Kafka message's bytes, or the name of what is there in its place."""

import re

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.records import MAX_MESSAGE_BYTES, Record, split_message
from carbonline.streams.shape import check_shape

# A schema registry's serializers put a zero and the schema's id, in four bytes, before the data.
_REGISTRY_BYTES = 5
_AVRO_MARKS = (b"Obj\x01", b"\xc3\x01")  # of a container file, and of a single object
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_SEND_JSON = Text(
    "Send JSON: in Kafka Connect, with org.apache.kafka.connect.json.JsonConverter.",
    "请改为发送 JSON；在 Kafka Connect 中可使用 org.apache.kafka.connect.json.JsonConverter。",
)


def json_in(value: bytes, origin: str, content_type: str = "") -> list[Record]:
    """One record for the value, or one for each element of a list."""
    is_framed = len(value) > _REGISTRY_BYTES and value[0] == 0
    text = value[_REGISTRY_BYTES:] if is_framed else value
    records = split_message(text, origin)
    if records and (problem := records[0].problem):
        raise Refusal(problem if len(text) > MAX_MESSAGE_BYTES else _foreign(value, is_framed, content_type) or problem)
    check_shape(text)
    return records


def _foreign(value: bytes, is_framed: bool, content_type: str) -> Text | None:
    named = next((name for name in ("Avro", "Protobuf") if name.lower() in content_type.lower()), None)
    if named:
        kind = Text(f"is {named} ({shown(content_type)})", f"内容为 {named}（{shown(content_type)}）")
    elif value.startswith(_AVRO_MARKS):
        kind = Text("is Avro", "内容为 Avro")
    elif is_framed and not value[_REGISTRY_BYTES:].startswith((b'{"', b"[{")):
        # Only the registry knows which.
        number = int.from_bytes(value[1:_REGISTRY_BYTES])
        kind = Text(
            f"is Avro or Protobuf, under a registry's schema {number}",
            f"内容为 Avro 或 Protobuf（模式注册中心的模式编号为 {number}）",
        )
    elif not is_framed and _CONTROL.search(value) and not value.startswith((b'{"', b"[{", b"{\0", b"\xff\xfe")):
        kind = Text("is binary, as Avro and Protobuf are", "内容为二进制数据，可能是 Avro 或 Protobuf")
    else:
        return None
    return Text.join([Text(f"{kind.en}, and cannot be read.", f"{kind.zh}，无法读取。"), _SEND_JSON])
