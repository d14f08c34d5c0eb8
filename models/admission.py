"""Whether an event is readable, and whether it fits its plant."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from pydantic import ValidationError

from carbonline.models.days import DAY
from carbonline.models.events import EVENT_TYPES, Change, Emission, Event, Material, Production, Reading, Shipment
from carbonline.models.mistakes import explain
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.models.recipes.nesting import PART_FLOWS
from carbonline.models.text import METER, PROCESS, PRODUCT, Refusal, Text, shown, unknown
from carbonline.models.units import parse_unit

LONGEST_SPAN = timedelta(days=366)
_MOST_REASONS = 10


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
        return model.model_validate(fields)
    except ValidationError as error:
        raise Refusal(*explain(error, model)[:_MOST_REASONS]) from None


def objections(timed: Timed, plant: Plant, now: datetime) -> Iterator[Text]:
    event = timed.event
    if timed.time - now > DAY:
        yield Text(
            f"time: {event.time.isoformat()} is more than a day in the future. Check the sender's clock.",
            f"time：{event.time.isoformat()} 比当前时间晚一天以上。请检查发送方的时钟。",
        )
    if timed.start is not None and not timedelta() <= timed.time - timed.start <= LONGEST_SPAN:
        yield Text("start: must lie before time, by at most 366 days.", "start：必须早于 time，且相差不超过 366 天。")
    if event.replaces == timed.id:
        yield Text("replaces: names the event itself. Give it a new id.", "replaces：指向事件自身，请使用新的 id。")
    if isinstance(event, Reading):
        yield from _reading_objections(event, plant)
        return
    product, process = event.__dict__.get("product"), event.__dict__.get("process")
    if process is not None and process not in plant.processes:
        yield unknown(PROCESS, process, plant.processes)
    if product is not None and not (product in plant.products if isinstance(event, Change) else plant.makes(product)):
        yield unknown(
            PRODUCT, product, plant.products if isinstance(event, Change) else [*plant.products, *plant.parts]
        )
    elif isinstance(event, Production) or (isinstance(event, Shipment) and event.direction == "outbound"):
        yield from _output_objections(event, plant)
    if event.type in PART_FLOWS and product in plant.parts and plant.own_name(event.__dict__["item"]) == product:
        yield Text(
            f"item: {product} cannot be made from itself. Book what goes into it, or book its scrap as less output.",
            f"item：{product} 不能以自身为原料。请记录其投入物；废品请从产量中扣除。",
        )
    if isinstance(event, Emission) and parse_unit(event.unit).base != "kg":
        yield Text("unit: give a gas by mass, such as kg.", "unit：气体须以质量计，例如 kg。")
    if isinstance(event, Material) and event.legs and event.mass_kg is None and parse_unit(event.unit).base != "kg":
        yield Text(
            f"legs: transport needs a mass, and {event.unit} is none. Add mass_kg.",
            f"legs：运输需要质量，而 {event.unit} 不是质量单位。请补充 mass_kg。",
        )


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
    usable = plant.maker(event.product or "").output_units
    if base not in usable:
        units = ", ".join(sorted(usable))
        yield Text(
            f"unit: {event.product} cannot be counted in {event.unit}. Use {units}.",
            f"unit：{event.product} 不能以 {event.unit} 计量。请使用 {units}。",
        )
    elif isinstance(event, Production) and event.flash_power_w is not None and base != "piece":
        yield Text("flash_power_w: needs output in pieces.", "flash_power_w：产量须以件计。")
