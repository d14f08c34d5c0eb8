"""What Kafka Connect's JsonConverter writes: `{"schema": ..., "payload": ...}`, with logical types in the schema."""

import base64
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from carbonline.streams.envelopes.times import day_since_epoch, since_epoch
from carbonline.streams.records import split_message
from carbonline.streams.shape import check_shape

_DECIMAL = "org.apache.kafka.connect.data.Decimal"
_VARIABLE_DECIMAL = "io.debezium.data.VariableScaleDecimal"
_TIMESTAMP = "org.apache.kafka.connect.data.Timestamp"
_DATES = ("org.apache.kafka.connect.data.Date", "io.debezium.time.Date")
# Debezium's types for columns without a time zone. It writes their text with a Z all the same.
_LOCAL_TEXTS = ("io.debezium.time.IsoDate", "io.debezium.time.IsoTimestamp")
_LOCAL_PER_SECOND = {
    "io.debezium.time.Timestamp": 10**3,
    "io.debezium.time.MicroTimestamp": 10**6,
    "io.debezium.time.NanoTimestamp": 10**9,
}
_JSON = "io.debezium.data.Json"
_LONGEST_DECIMAL = 200


def is_envelope(value: Any) -> bool:
    return isinstance(value, dict) and len(value) == 2 and "schema" in value and "payload" in value


def payload_of(envelope: Mapping[str, Any], *, timestamps_are_local: bool = False) -> Any:
    """With decimals as numbers and times as ISO 8601. Debezium uses Connect's Timestamp for local clocks."""
    return _decoded(envelope["schema"], envelope["payload"], timestamps_are_local)


def variable_decimal(value: Any) -> Any:
    """Debezium's decimal with its own scale, which can be read without a schema. Anything else stays as it is."""
    if isinstance(value, dict) and value.keys() == {"scale", "value"}:
        return _decoded({"name": _VARIABLE_DECIMAL}, value, False)
    return value


def _decoded(schema: Any, value: Any, timestamps_are_local: bool) -> Any:
    if value is None or not isinstance(schema, dict):
        return value
    try:
        if (logical := _logical(schema, value, timestamps_are_local)) is not None:
            return logical
        if schema["type"] == "struct":
            of_field = {field["field"]: field for field in schema["fields"]}
            return {name: _decoded(of_field.get(name), part, timestamps_are_local) for name, part in value.items()}
        if schema["type"] == "array" and isinstance(value, list):
            return [_decoded(schema["items"], part, timestamps_are_local) for part in value]
        if schema["type"] == "map" and isinstance(value, dict):
            return {name: _decoded(schema["values"], part, timestamps_are_local) for name, part in value.items()}
    except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError):
        # As an infinite date, in a column that nobody maps. Where it is mapped, it reads as no number or time.
        return f"{value} ({schema.get('name') or schema.get('type')})"
    return value


def _logical(schema: Mapping[str, Any], value: Any, timestamps_are_local: bool) -> Any:
    name = schema.get("name")
    if name is None:
        return None
    if name == _DECIMAL:
        # With decimal.format=NUMERIC it is a number already.
        return _unscaled(value, schema["parameters"]["scale"]) if isinstance(value, str) else value
    if name == _VARIABLE_DECIMAL:
        return _unscaled(value["value"], value["scale"])
    if name in _DATES:
        return day_since_epoch(value)
    if name == _TIMESTAMP:
        return since_epoch(int(value), 10**3, is_local=timestamps_are_local)
    if name in _LOCAL_PER_SECOND:
        return since_epoch(int(value), _LOCAL_PER_SECOND[name], is_local=True)
    if name in _LOCAL_TEXTS:
        return value.removesuffix("Z")
    if name == _JSON:
        check_shape(text := b"[[%s]]" % value.encode())
        return split_message(text, "")[0].fields[0]
    return None


def _unscaled(encoded: str, scale: str | int) -> Decimal:
    """Base64 of the digits as one big-endian number in two's complement."""
    if not 0 < len(encoded) <= _LONGEST_DECIMAL:
        raise ValueError(encoded)
    return Decimal(f"{int.from_bytes(base64.b64decode(encoded, validate=True), signed=True)}e{-int(scale)}")
