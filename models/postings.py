"""What an event adds to the ledger. This depends on the event and the plant's time zone alone."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from carbonline.models.days import TICK, spread
from carbonline.models.events import Emission, Event, Flow, Leg, Material, Production, Shipment, Stock
from carbonline.models.exact import EXACT, ZERO, part
from carbonline.models.ledger import FlowKind, Line, OwnerKind, Posting
from carbonline.models.units import parse_unit

# flow, item, base unit, via, quantity
_Amount = tuple[FlowKind, str, str, str, Decimal]


class Timed(NamedTuple):
    """An event with its identity settled and its times in UTC."""

    source: str
    id: str
    time: datetime
    start: datetime | None
    event: Event


class Sums(dict[Line, Decimal]):
    """Postings added up by ledger line."""

    def add(self, postings: Iterable[Posting]) -> None:
        for line, quantity in postings:
            self[line] = EXACT.add(self.get(line, ZERO), quantity)

    def subtract(self, postings: Iterable[Posting]) -> None:
        self.add((line, EXACT.minus(quantity)) for line, quantity in postings)


def postings(timed: Timed, zone: ZoneInfo) -> Iterator[Posting]:
    """Readings post through their meter, as each depends on its neighbours; changes and voids post nothing."""
    event = timed.event
    if isinstance(event, Stock):
        yield from _count(event, timed.time, zone)
        return
    if isinstance(event, Production):
        stage = supplier = ""
    elif isinstance(event, Flow | Material | Emission | Shipment):
        stage, supplier = event.stage or "", event.supplier or ""
    else:
        return
    process = event.process or ""
    kind: OwnerKind = "product" if event.product else "process"
    owner = event.product or process
    for flow, item, unit, via, quantity in _amounts(event):
        if timed.start is None or timed.start == timed.time:
            parts = [(timed.time.astimezone(zone).date(), quantity)]
        else:
            parts = spread(quantity, timed.start, timed.time, zone)
        for day, share in parts:
            yield (day, kind, owner, process, flow, stage, item, unit, supplier, via), share


def _count(event: Stock, time: datetime, zone: ZoneInfo) -> Iterator[Posting]:
    """A count closes its day, and one at midnight the day before. It is tallied too, as it may find nothing."""
    closes, unit = (time - TICK).astimezone(zone), parse_unit(event.unit)
    kind: OwnerKind = "product" if event.product else "process"
    whose = closes.date(), kind, event.product or event.process or "", event.process or ""
    what = "", event.item, unit.base, event.supplier or "", f"{closes:%H:%M} {(event.batch or '')[:100]}".strip()
    yield (*whose, "stock", *what), unit.to_base(event.quantity)
    yield (*whose, "counts", *what), Decimal(1)


def _amounts(event: Flow | Material | Emission | Shipment | Production) -> Iterator[_Amount]:
    if isinstance(event, Shipment):
        yield from _transport(event.direction, event.mass_kg, event.route, event.item or "")
        if event.direction == "outbound" and event.quantity is not None and event.unit is not None:
            unit = parse_unit(event.unit)
            yield "shipped", "", unit.base, "", unit.to_base(event.quantity)
        return
    unit = parse_unit(event.unit)
    quantity = unit.to_base(event.quantity)
    if isinstance(event, Flow):
        yield event.type, event.item, unit.base, "", quantity
    elif isinstance(event, Emission):
        yield "emission", event.gas, unit.base, "", quantity
    elif isinstance(event, Material):
        if event.recycled_share:
            recycled = part(quantity, event.recycled_share)
            yield "recycled", event.item, unit.base, "", recycled
            yield "material", event.item, unit.base, "", EXACT.subtract(quantity, recycled)
        else:
            yield "material", event.item, unit.base, "", quantity
        carried_kg = quantity if event.mass_kg is None else event.mass_kg
        # A return takes back its part of the delivery, transport included.
        yield from _transport(
            "inbound", carried_kg.copy_sign(quantity) if quantity < 0 else carried_kg, event.legs, event.item
        )
    else:
        yield "output", "", unit.base, "", quantity
        if event.hours is not None:
            yield "hours", "", "h", "", -event.hours if quantity < 0 else event.hours
        if event.flash_power_w is not None:
            yield "flashed", "", unit.base, "", quantity
            yield "flash_power", "", "kW", "", part(quantity, event.flash_power_w, 1000)


def _transport(flow: FlowKind, mass_kg: Decimal, legs: Iterable[Leg], carried: str) -> Iterator[_Amount]:
    for leg in legs:
        yield flow, leg.mode, "t.km", carried, part(mass_kg, leg.distance_km, 1000)
