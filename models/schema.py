"""The published JSON Schema of events."""

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from carbonline.models.event_descriptions import field_description
from carbonline.models.events import Event


def _given(*names: str) -> dict[str, Any]:
    return {"required": list(names), "properties": {name: {"not": {"type": "null"}} for name in names}}


# What the models check in code, which pydantic cannot export.
_OWNED = {"anyOf": [_given("product"), _given("process")]}
_HAS_LEGS = {"required": ["legs"], "properties": {"legs": {"minItems": 1}}}
_ROUTED = {
    "if": _HAS_LEGS,
    "then": {"properties": {"mode": {"type": "null"}, "distance_km": {"type": "null"}}},
    "else": _given("mode", "distance_km"),
}
_OUTBOUND = {"if": {"properties": {"direction": {"const": "outbound"}}}, "then": _given("product", "quantity", "unit")}
_NOT_RETURNED = {
    "if": {"properties": {"type": {"const": "energy"}}},
    "then": {"properties": {"quantity": {"minimum": 0, "pattern": "^[^-]"}}},
}
_RULES = {
    **{name: [_OWNED] for name in ("Material", "Emission", "Stock")},
    "Flow": [_OWNED, _NOT_RETURNED],
    "Shipment": [_OWNED, _ROUTED, _OUTBOUND],
}


_BOUNDS = {"le": "maximum", "lt": "exclusiveMaximum", "ge": "minimum", "gt": "exclusiveMinimum"}


def _with_standard_bounds(schema: Any) -> Any:
    """pydantic writes a bound that follows a validator under its own name, which no other program reads."""
    if isinstance(schema, dict):
        return {_BOUNDS.get(key, key): _with_standard_bounds(value) for key, value in schema.items()}
    return list(map(_with_standard_bounds, schema)) if isinstance(schema, list) else schema


class _Generator(GenerateJsonSchema):
    def decimal_schema(self, schema: core_schema.DecimalSchema) -> JsonSchemaValue:
        number = super().decimal_schema(schema)["anyOf"][0]
        sign = "^-?" if number.get("exclusiveMinimum", 0) < 0 else "^"
        return {**number, "type": ["number", "string"], "pattern": sign + r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?$"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def event_definitions(ref_prefix: str) -> dict[str, Any]:
    """`Event` and the schemas that it refers to, as `ref_prefix` followed by their name."""
    union = TypeAdapter(Event).json_schema(ref_template=ref_prefix + "{model}", schema_generator=_Generator)
    definitions: dict[str, Any] = _with_standard_bounds(union["$defs"])
    for name, definition in definitions.items():
        if name in _RULES:
            definition["allOf"] = _RULES[name]
        if "id" in definition["properties"] and name != "Reading":
            definition["required"] = ["id", *definition["required"]]
            definition["properties"]["id"] = {**definition["properties"]["id"]["anyOf"][0]}
        for field, schema in definition["properties"].items():
            if description := field_description(name, field):
                schema["description"] = description.en
    return {"Event": {"oneOf": union["anyOf"]}, **definitions}


def event_schema() -> dict[str, Any]:
    event = {"$ref": "#/$defs/Event"}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Carbonline events",
        "description": "One event, or an array of them. Names, units and times are checked further on arrival.",
        "if": {"type": "array"},
        "then": {"items": event},
        "else": event,
        "$defs": event_definitions("#/$defs/"),
    }
