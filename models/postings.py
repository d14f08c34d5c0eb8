"""What an event adds to the ledger. This depends on the event and the plant's time zone alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, assert_never
from zoneinfo import ZoneInfo

from carbonline.models.days import TICK, DailyShares, spread
from carbonline.models.events import Change, Emission, Event, Flow, Material, Production, Reading, Shipment, Stock, Void
from carbonline.models.exact import EXACT, ZERO, part
from carbonline.models.ledger import FlowKind, Line, OwnerKind, Posting
from carbonline.models.units import parse_unit

# A ledger line without its day.
_Account = tuple[OwnerKind, str, str, FlowKind, str, str, str, str, str]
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
        add, so_far = EXACT.add, self.get
        for line, quantity in postings:
            self[line] = add(so_far(line, ZERO), quantity)

    def subtract(self, postings: Iterable[Posting]) -> None:
        self.add((line, EXACT.minus(quantity)) for line, quantity in postings)

    def add_events(self, events: Iterable[Timed], zone: ZoneInfo) -> None:
        """Add their `postings`. Spans are first summed by account, so that a long one makes no posting for each day."""
        spans: dict[_Account, DailyShares] = defaultdict(lambda: DailyShares(zone))
        for timed in events:
            if timed.start is None:
                self.add(postings(timed, zone))
            else:
                for account, quantity in _by_account(timed.event):
                    spans[account].add(quantity, timed.start, timed.time)
        for account, shares in spans.items():
            self.add(((day, *account), share) for day, share in shares.by_day())


def postings(timed: Timed, zone: ZoneInfo) -> Iterator[Posting]:
    """Readings post through their meter, as each depends on its neighbours; changes and voids post nothing."""
    _, _, time, start, event = timed
    if type(event) is Stock:
        yield from _count(event, time, zone)
        return
    for account, quantity in _by_account(event):
        if start is None:
            yield (time.astimezone(zone).date(), *account), quantity
        else:
            yield from (((day, *account), share) for day, share in spread(quantity, start, time, zone))


def _by_account(event: Event) -> list[tuple[_Account, Decimal]]:
    """What the event uses or makes in all, whatever its days."""
    if type(event) is Production:
        stage = supplier = ""
        amounts = _output(event)
    elif type(event) is Flow or type(event) is Material or type(event) is Shipment or type(event) is Emission:
        stage, supplier = event.stage or "", event.supplier or ""
        amounts = _burdens(event)
    elif type(event) is Reading or type(event) is Stock or type(event) is Change or type(event) is Void:
        return []
    else:
        assert_never(event)
    product, process = event.product, event.process or ""
    kind: OwnerKind = "product" if product else "process"
    found: list[tuple[_Account, Decimal]] = []
    for flow, item, unit, via, quantity in amounts:
        found.append(((kind, product or process, process, flow, stage, item, unit, supplier, via), quantity))
    return found


def _count(event: Stock, time: datetime, zone: ZoneInfo) -> Iterator[Posting]:
    """A count closes its day, and one at midnight the day before. It is tallied too, as it may find nothing."""
    closes, unit = (time - TICK).astimezone(zone), parse_unit(event.unit)
    kind: OwnerKind = "product" if event.product else "process"
    whose = closes.date(), kind, event.product or event.process or "", event.process or ""
    what = "", event.item, unit.base, event.supplier or "", f"{closes:%H:%M} {(event.batch or '')[:100]}".strip()
    yield (*whose, "stock", *what), unit.to_base(event.quantity)
    yield (*whose, "counts", *what), Decimal(1)


def _burdens(event: Flow | Material | Emission | Shipment) -> list[_Amount]:
    if type(event) is Shipment:
        return _shipped(event)
    unit = parse_unit(event.unit)
    quantity = unit.to_base(event.quantity)
    if type(event) is Flow:
        return [(event.type, event.item, unit.base, "", quantity)]
    if type(event) is Material:
        return _consumed(event, quantity, unit.base)
    if type(event) is Emission:
        return [("emission", event.gas, unit.base, "", quantity)]
    assert_never(event)


def _consumed(event: Material, quantity: Decimal, unit: str) -> list[_Amount]:
    item = event.item
    amounts: list[_Amount] = [("material", item, unit, "", quantity)]
    if event.recycled_share:
        recycled = part(quantity, event.recycled_share)
        amounts = [
            ("recycled", item, unit, "", recycled),
            ("material", item, unit, "", EXACT.subtract(quantity, recycled)),
        ]
    for leg in event.legs:
        mass_kg = quantity if event.mass_kg is None else event.mass_kg
        # A return takes back its part of the delivery, transport included.
        carried_kg = mass_kg.copy_sign(quantity) if quantity < 0 else mass_kg
        amounts.append(("inbound", leg.mode, "t.km", item, part(carried_kg, leg.distance_km, 1000)))
    return amounts


def _shipped(event: Shipment) -> list[_Amount]:
    amounts: list[_Amount] = [
        (event.direction, leg.mode, "t.km", event.item or "", part(event.mass_kg, leg.distance_km, 1000))
        for leg in event.route
    ]
    if event.direction == "outbound" and event.quantity is not None and event.unit is not None:
        unit = parse_unit(event.unit)
        amounts.append(("shipped", "", unit.base, "", unit.to_base(event.quantity)))
    return amounts


def _output(event: Production) -> list[_Amount]:
    unit = parse_unit(event.unit)
    quantity = unit.to_base(event.quantity)
    amounts: list[_Amount] = [("output", "", unit.base, "", quantity)]
    if event.hours is not None:
        amounts.append(("hours", "", "h", "", -event.hours if quantity < 0 else event.hours))
    if event.flash_power_w is not None:
        amounts.append(("flashed", "", unit.base, "", quantity))
        amounts.append(("flash_power", "", "kW", "", part(quantity, event.flash_power_w, 1000)))
    return amounts
