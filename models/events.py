"""The events that a plant sends. `event_descriptions` says what each field means."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal, Self, final, get_args

from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema, field_validator, model_validator

from carbonline.models.compact_time import compact_time
from carbonline.models.fields import Amount, Key, Name, Prose, SignedAmount, Stage, Strict, UnitSymbol
from carbonline.models.text import Text, shown

MAX_LEGS = 50
MAX_SERIALS = 10_000
_YEARS = range(1990, 9000)
_NO_OWNER = Text("names no owner. Give a product or a process.", "缺少归属。请填写产品或工序。")


def read_moment(value: object) -> datetime:
    # pydantic's own parser would take 20250809 or an Excel serial for seconds since 1970.
    moment = None if type(value) is str and "-" in value else compact_time(value)
    if moment is None and isinstance(value, str):
        try:
            moment = datetime.fromisoformat(value)
        except ValueError:
            moment = None
    elif isinstance(value, datetime):
        moment = value
    elif isinstance(value, date):
        moment = datetime.combine(value, datetime.min.time())
    if moment is None or moment.year not in _YEARS:
        raise ValueError(
            Text(
                f"{shown(value)} is not a time from 1990 on. Write ISO 8601, such as 2025-08-09T10:00:00+08:00.",
                f"{shown(value)} 不是 1990 年以后的有效时间。请使用 ISO 8601 格式，例如 2025-08-09T10:00:00+08:00。",
            )
        )
    return moment


Moment = Annotated[
    datetime,
    PlainValidator(read_moment),
    WithJsonSchema({"type": "string"}),
]


class Leg(Strict):
    mode: Key
    distance_km: Amount


Legs = Annotated[tuple[Leg, ...], Field(max_length=MAX_LEGS)]
Serials = Annotated[tuple[Name, ...], Field(max_length=MAX_SERIALS)]


class _Event(Strict):
    id: Name | None = None
    time: Moment
    source: Name | None = None
    plant: Name | None = None
    replaces: Name | None = None
    note: Prose | None = None


class _Span(_Event):
    start: Moment | None = None


class _Burden(_Span):
    product: Name | None = None
    process: Name | None = None
    stage: Stage | None = None
    batch: Name | None = None
    supplier: Key | None = None

    @model_validator(mode="after")
    def _has_an_owner(self) -> Self:
        if self.product is None and self.process is None:
            raise ValueError(_NO_OWNER)
        return self


@final
class Flow(_Burden):
    """Energy used, waste sent for treatment, or a by-product made."""

    type: Literal["energy", "waste", "byproduct"]
    item: Key
    quantity: SignedAmount
    unit: UnitSymbol

    @field_validator("quantity")
    @classmethod
    def _energy_is_never_returned(cls, quantity: Decimal, info: ValidationInfo) -> Decimal:
        if quantity < 0 and info.data.get("type") == "energy":
            raise ValueError(
                Text(
                    "must be 0 or more for energy. Correct the earlier event with `replaces`.",
                    "能源用量不能为负数。请用 `replaces` 更正原事件。",
                )
            )
        return quantity


@final
class Material(_Burden):
    """Material consumed, with the transport that brought it."""

    type: Literal["material"]
    item: Key
    quantity: SignedAmount
    unit: UnitSymbol
    recycled_share: Annotated[Amount, Field(le=1)] | None = None
    legs: Legs = ()
    mass_kg: Amount | None = None


@final
class Emission(_Burden):
    """A greenhouse gas released directly."""

    type: Literal["emission"]
    gas: Key
    quantity: Amount
    unit: UnitSymbol


@final
class Shipment(_Burden):
    type: Literal["shipment"]
    direction: Literal["inbound", "internal", "outbound"]
    mass_kg: Amount
    legs: Legs = ()
    mode: Key | None = None
    distance_km: Amount | None = None
    item: Key | None = None
    quantity: Amount | None = None
    unit: UnitSymbol | None = None
    serials: Serials = ()

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        single = (self.mode, self.distance_km)
        if single != (None, None) if self.legs else None in single:
            raise ValueError(
                Text(
                    "a shipment needs either legs, or mode and distance_km.",
                    "运输事件需要填写 legs，或同时填写 mode 和 distance_km，二者取其一。",
                )
            )
        if self.direction == "outbound" and None in (self.product, self.quantity, self.unit):
            raise ValueError(
                Text(
                    "an outbound shipment needs product, quantity and unit.",
                    "出厂运输需要填写 product、quantity 和 unit。",
                )
            )
        return self

    @property
    def route(self) -> tuple[Leg, ...]:
        if self.mode is None or self.distance_km is None:
            return self.legs
        return (Leg(mode=self.mode, distance_km=self.distance_km),)


@final
class Production(_Span):
    """Finished good output."""

    type: Literal["production"]
    product: Name
    quantity: SignedAmount
    unit: UnitSymbol
    process: Name | None = None
    hours: Amount | None = None
    batch: Name | None = None
    flash_power_w: Annotated[Amount, Field(gt=0)] | None = None
    serials: Serials = ()


@final
class Stock(_Event):
    """What is on hand at `time`. A date alone means the end of that day."""

    type: Literal["stock"]
    product: Name | None = None
    process: Name | None = None
    item: Key
    quantity: Amount
    unit: UnitSymbol
    supplier: Key | None = None
    batch: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_day_is_counted_at_its_end(cls, fields: object) -> object:
        if isinstance(fields, dict) and re.fullmatch(r"\d{4}-\d\d-\d\d", str(fields.get("time"))):
            return {**fields, "time": f"{fields['time']}T23:59:59"}
        return fields

    @model_validator(mode="after")
    def _has_an_owner(self) -> Self:
        if self.product is None and self.process is None:
            raise ValueError(_NO_OWNER)
        return self


@final
class Reading(_Span):
    type: Literal["reading"]
    meter: Name
    value: Amount
    unit: UnitSymbol | None = None


@final
class Change(_Event):
    type: Literal["change"]
    product: Name
    kind: Literal["process", "recipe", "energy_mix", "main_supplier"]
    substantial: bool


@final
class Void(_Event):
    type: Literal["void"]
    replaces: Name


Event = Flow | Material | Emission | Shipment | Production | Stock | Reading | Change | Void

EVENT_TYPES: dict[str, type[Event]] = {
    name: model for model in get_args(Event) for name in get_args(model.model_fields["type"].annotation)
}
