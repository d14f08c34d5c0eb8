"""Whether an event is readable, and whether it fits its plant."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import assert_never

from pydantic import ValidationError

from carbonline.models.days import DAY
from carbonline.models.events import (
    EVENT_TYPES,
    Change,
    Emission,
    Event,
    Flow,
    Material,
    Production,
    Reading,
    Shipment,
    Stock,
    Void,
)
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.models.recipes.nesting import PART_FLOWS
from carbonline.models.text import METER, PROCESS, PRODUCT, Refusal, Text, shown, unknown
from carbonline.models.units import parse_unit

LONGEST_SPAN = timedelta(days=366)
_MOST_REASONS = 10
_GAS_BY_MASS = Text("unit: give a gas by mass, such as kg.", "unit：气体须以质量计，例如 kg。")


def parse_event(fields: object) -> Event:
    if not isinstance(fields, dict):
        raise Refusal(Text("is not an event. Send a JSON object.", "不是事件。请发送 JSON 对象。"))
    kind = fields.get("type")
    model = EVENT_TYPES.get(kind) if isinstance(kind, str) else None
    if model is None:
        known, given = ", ".join(EVENT_TYPES), shown("" if kind is None else kind)
        raise Refusal(
            Text(f"must be one of {known}, not {given}.", f"必须是 {known} 之一，实际为 {given}。").at("type")
        )
    try:
        # As `model_validate`, whose own checks would cost a sixth of the whole.
        event: Event = model.__pydantic_validator__.validate_python(fields)
    except ValidationError as error:
        raise Refusal(*explain(error, model)[:_MOST_REASONS]) from None
    return event


def objections(timed: Timed, plant: Plant, now: datetime) -> Iterator[Text]:
    _, event_id, time, start, event = timed
    if time - now > DAY:
        yield Text(
            f"time: {event.time.isoformat()} is more than a day in the future. Check the sender's clock.",
            f"time：{event.time.isoformat()} 比当前时间晚一天以上。请检查发送方的时钟。",
        )
    if start is not None and not (start <= time and time - start <= LONGEST_SPAN):
        yield Text("start: must lie before time, by at most 366 days.", "start：必须早于 time，且相差不超过 366 天。")
    if event.replaces == event_id:
        yield Text("replaces: names the event itself. Give it a new id.", "replaces：指向事件自身，请使用新的 id。")
    if type(event) is Reading:
        yield from _reading_objections(event, plant)
        return
    values = event.__dict__
    product, process = values.get("product"), values.get("process")
    if process is not None and process not in plant.processes:
        yield unknown(PROCESS, process, plant.processes)
    is_part = product in plant.parts
    if product is not None and product not in plant.products and (not is_part or type(event) is Change):
        yield unknown(PRODUCT, product, plant.products if type(event) is Change else [*plant.products, *plant.parts])
    elif type(event) is Production or (type(event) is Shipment and event.direction == "outbound"):
        yield from _output_objections(event, plant)
    if is_part and event.type in PART_FLOWS and plant.own_name(values["item"]) == product:
        yield Text(
            f"item: {product} cannot be made from itself. Book what goes into it, or book its scrap as less output.",
            f"item：{product} 不能以自身为原料。请记录其投入物；废品请从产量中扣除。",
        )
    if unfit := _unit_objection(event):
        yield unfit


def _unit_objection(event: Event) -> Text | None:
    if type(event) is Emission:
        return None if parse_unit(event.unit).base == "kg" else _GAS_BY_MASS
    if type(event) is Material:
        if not event.legs or event.mass_kg is not None or parse_unit(event.unit).base == "kg":
            return None
        return Text(
            f"legs: transport needs a mass, and {event.unit} is none. Add mass_kg.",
            f"legs：运输需要质量，而 {event.unit} 不是质量单位。请补充 mass_kg。",
        )
    # These have theirs checked against a product or a meter.
    if type(event) is Production or type(event) is Shipment or type(event) is Reading:
        return None
    if type(event) is Flow or type(event) is Stock or type(event) is Change or type(event) is Void:
        return None
    assert_never(event)


def _reading_objections(event: Reading, plant: Plant) -> Iterator[Text]:
    meter = plant.meters.get(event.meter)
    if meter is None:
        yield unknown(METER, event.meter, plant.meters)
    elif event.unit and parse_unit(event.unit).base != parse_unit(meter.unit).base:
        yield Text(
            f"unit: {event.unit} does not convert to the meter's {meter.unit}. Correct one of them.",
            f"unit：{event.unit} 无法换算为计量表的单位 {meter.unit}。请更正其中一个。",
        )


def _output_objections(event: Production | Shipment, plant: Plant) -> Iterator[Text]:
    base = parse_unit(event.unit or "").base
    maker = plant.maker(event.product or "")
    if not maker.pieces_per(base):
        units = ", ".join(sorted(maker.output_units))
        yield Text(
            f"unit: {event.product} cannot be counted in {event.unit}. Use {units}.",
            f"unit：{event.product} 不能以 {event.unit} 计量。请使用 {units}。",
        )
    elif type(event) is Production and event.flash_power_w is not None and base != "piece":
        yield Text("flash_power_w: needs output in pieces.", "flash_power_w：产量须以件计。")
