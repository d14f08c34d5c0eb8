"""From a footprint down to its lines, their factors and their source events."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from carbonline.labeling.breakdown import use_of
from carbonline.labeling.footprints import footprint_of
from carbonline.models.days import DAY, midnight
from carbonline.models.declaration import Declaration
from carbonline.models.footprint import Contribution, Footprint
from carbonline.models.footprint.renewables import grids
from carbonline.models.gases import gas_name
from carbonline.models.ledger import METERED, TRANSPORT
from carbonline.models.periods import Period, month_of
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Text
from carbonline.store import declarations, trace
from carbonline.store.database import Connection
from carbonline.store.trace import Traced, Wanted


def footprint_to_trace(
    conn: Connection,
    plant: Plant,
    product: str,
    *,
    rule: str | None = None,
    day: date | None = None,
    month: date | None = None,
    declaration_id: str | None = None,
) -> tuple[Footprint, Declaration | None]:
    """A declaration's frozen one, one month's, or that of the year to a day. Today's year by default."""
    if declaration_id is None:
        return footprint_of(conn, plant, product, month_of(month) if month else day, rule), None
    found = declarations.get(conn, plant.id, declaration_id).declaration
    if found.product != product:
        raise NotFound(
            Text(
                f"{found.id} is for {found.product}. Open that product.",
                f"{found.id} 属于产品 {found.product}，请打开该产品。",
            )
        )
    return found.result, found


def lines_of(result: Footprint, stage: str | None, item: str | None, within: date | None = None) -> list[Contribution]:
    lines = [line for line in result.lines if stage in (None, line.stage) and item in (None, line.item)]
    lines.sort(key=lambda line: line.month or date.min)
    return [line for line in reversed(lines) if within in (None, line.month)]


def line_json(result: Footprint, line: Contribution) -> dict[str, Any]:
    used = [{"version": n, **result.factors[n].model_dump(mode="json", exclude_none=True)} for n in line.versions]
    return {**line._asdict(), "kgco2e": line.kgco2e, "value": line.value, "factors": used}


def events_of(
    conn: Connection, plant: Plant, result: Footprint, lines: Sequence[Contribution], limit: int, offset: int
) -> tuple[list[Traced], int]:
    """The events and readings that these lines were summed from, whole and before allocation."""
    wanted = {one for line in lines if line.month for one in _wanted(plant, result, line, month_of(line.month))}
    wanted |= {_counts_beside(plant, one) for one in wanted if one.flow in ("material", "energy") and not one.meter}
    items = spellings_of(conn, plant, {line.item for line in lines}, wanted)
    stages = {line.stage for line in lines}
    if "production" in stages and "utilities" not in result.stages:
        stages.add("utilities")
    return trace.events(conn, plant.id, wanted, items, stages, limit, offset)


def spellings_of(conn: Connection, plant: Plant, items: set[str], wanted: Iterable[Wanted]) -> set[str]:
    """Every name under which events may have booked these items."""
    # Evidence moves kWh between a renewable item and its grid item, in either direction.
    names = items | {name for pair in grids(plant).items() if items.intersection(pair) for name in pair}
    names |= {alias for alias, item in plant.aliases.items() if item in names}
    if owners := {one.product or one.process for one in wanted if one.flow == "emission"}:
        names |= {gas for gas in trace.gases(conn, plant.id, owners) if gas_name(gas) in names}
    return names


def _counts_beside(plant: Plant, bookings: Wanted) -> Wanted:
    days = Period(plant.day_of(bookings.since), plant.day_of(bookings.until) - DAY)
    return trace.counts_wanted(
        plant, ("product", bookings.product) if bookings.product else ("process", bookings.process), days
    )


def output_of(
    conn: Connection, plant: Plant, result: Footprint, limit: int, offset: int, part: tuple[str, ...] = ()
) -> tuple[list[Traced], int]:
    """The production events that the footprint, or one of its parts, is divided by."""
    maker, period = (part[-1], use_of(result, part).period) if part else (result.product, result.period)
    since, until = (midnight(day, plant.zone) for day in (period.start, period.end + DAY))
    return trace.events(conn, plant.id, [Wanted(maker, "", "production", "", "", since, until)], (), (), limit, offset)


def _wanted(plant: Plant, result: Footprint, line: Contribution, month: Period) -> Iterator[Wanted]:
    maker, period = (line.path[-1], use_of(result, line.path).period) if line.path else (result.product, result.period)
    first, last = max(month.start, period.start), min(month.end, period.end)
    meter = line.via if line.flow in METERED else ""
    place = "" if line.allocated else maker, line.process, "material" if line.flow == "recycled" else line.flow
    item = plant.items.get(plant.own_name(line.via) if line.flow in TRANSPORT else line.item)
    # An item's stated supplier stands for the events that name none.
    for supplier in (line.supplier, "") if item and item.supplier == line.supplier else (line.supplier,):
        yield Wanted(*place, supplier, meter, midnight(first, plant.zone), midnight(last + DAY, plant.zone))
