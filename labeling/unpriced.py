"""The items that a plant's footprints need a factor for, and those of them that have none."""

from collections.abc import Iterator
from datetime import date

from carbonline.labeling.footprints import prices_of
from carbonline.models.plant import Plant
from carbonline.models.units import parse_unit
from carbonline.store import counted
from carbonline.store.database import Connection

_CARRIED = ("inbound", "internal", "outbound")
_PRICED = ("energy", "material", "waste", *_CARRIED)
_FREIGHT = "t.km"


def needed(conn: Connection, plant: Plant, day: date) -> dict[str, list[str]]:
    """By their own names, each with the base units that it is counted in."""
    excluded = {
        one.item for product in plant.products.values() for one in product.exclusion if one.treatment != "conservative"
    }
    found: dict[str, set[str]] = {}
    for item, unit in _uses(conn, plant, day):
        if item not in excluded and (own := plant.own_name(item)) not in plant.parts:
            found.setdefault(own, set()).add(parse_unit(unit).base)
    return {item: sorted(units) for item, units in sorted(found.items())}


def unpriced(conn: Connection, plant: Plant, day: date) -> dict[str, list[str]]:
    prices = prices_of(conn, plant)
    return {item: units for item, units in needed(conn, plant, day).items() if not prices.rows(item)}


def _uses(conn: Connection, plant: Plant, day: date) -> Iterator[tuple[str, str]]:
    yield from ((line.item, line.unit) for line in plant.bills.stated() if line.quantity and line.type != "emission")
    yield from counted.units(conn, plant.id, _PRICED, day)
    yield from ((leg.mode, _FREIGHT) for item in plant.items.values() for leg in item.legs)
    for product in plant.products.values():
        yield from ((one.item, one.unit if one.distance_km is None else _FREIGHT) for one in product.scenario)
        if product.use_electricity:
            yield product.use_electricity, "kWh"
