"""Reading the part of the ledger that some products' footprints need."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np

from carbonline.models.footprint.books import Account, Books, FirstMonths, earliest
from carbonline.models.footprint.renewables import evidence_span, power_items, with_evidence
from carbonline.models.footprint.stock import with_stock
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.recipes.nesting import parts_below
from carbonline.store.database import Connection, Statements
from carbonline.store.stock import counted_span

_SQL = Statements("books")
_PACKED = np.dtype([("day", ">i4"), ("quantity", ">f8")])


def load(conn: Connection, plant: Plant, products: Collection[str], period: Period) -> Books:
    """Ready to be priced, for any days of `period`. Products that share lines load faster together.

    With them come the parts that they use, and the earlier days that may have to stand in for a part.
    """
    # A whole plant's books are kept and renewed, so they need the parts that are not used yet as well.
    parts = set(plant.parts) if plant.products.keys() <= set(products) else parts_below(plant, products)
    parts |= plant.parts.keys() & products
    while True:
        books = _read(conn, plant, {*products, *parts}, period, _first_day_for(conn, plant, parts, period))
        booked = {account.item for account in books.rows if account.item in plant.parts} - parts
        if not booked:
            return replace(books, booked_from=_first_months(conn, books, {*products, *parts})) if plant.bills else books
        parts |= booked | parts_below(plant, booked)


def renewed(conn: Connection, kept: Books, days: Period) -> Books:
    """A whole plant's books, read again from the first of a month on. Accounts that were emptied stay."""
    plant = kept.plant
    recent = _read(conn, plant, [*plant.products, *plant.parts], days, days.start)
    fresh = Period(days.start, min(kept.span.end, recent.span.end))
    rows = {}
    for account in {*kept.rows, *recent.rows}:
        row = rows[account] = kept.rows[account].copy() if account in kept.rows else kept.zeros()
        row[kept.cut(fresh)] = recent.rows[account][recent.cut(fresh)] if account in recent.rows else 0
    if not plant.bills:
        return Books(plant, kept.span, rows)
    before = {key: month for key, month in kept.first_months.items() if month < days.start}
    return Books(plant, kept.span, rows, {**recent.first_months, **before})


def _first_day_for(conn: Connection, plant: Plant, parts: Collection[str], period: Period) -> date:
    """A year before the parts' last output, and further where a part within them was made earlier still."""
    if not parts:
        return period.start
    made: dict[str, list[date]] = defaultdict(list)
    for part, day in conn.execute(
        _SQL.last_outputs, {"plant": plant.id, "makers": list(parts), "before": period.start}
    ):
        made[part].append(day)
    end = min(map(max, made.values()), default=period.start)
    while True:
        lasts = [max((day for day in days if day <= end), default=end) for days in made.values()]
        if (last := min(lasts, default=end)) in window(end):
            return window(end).start
        end = last


def _first_months(conn: Connection, books: Books, makers: Collection[str]) -> FirstMonths:
    plant = books.plant
    asked = {"plant": plant.id, "first": books.span.start, "products": list(makers), "processes": list(plant.processes)}
    rows = conn.execute(_SQL.first_bookings, asked)
    before = earliest(plant, (((kind, owner, flow, item), day) for kind, owner, flow, item, day in rows))
    return {**books.first_months, **before}


def _read(conn: Connection, plant: Plant, products: Collection[str], period: Period, first: date) -> Books:
    # Whole months, as sub-meters are netted by the month.
    span = evidence_span(plant, Period(first, period.end)).whole_months()
    span = counted_span(conn, plant.id, products, span).whole_months()
    days = {"plant": plant.id, "first": span.start, "last": span.end}
    processes = {name for name, process in plant.processes.items() if not set(process.products).isdisjoint(products)}
    unlisted = [name for name, process in plant.processes.items() if not process.products]
    if unlisted:
        latest = {"window_start": max(window(period.end).start, period.start), "window_end": period.end}
        asked = {**days, **latest, "products": list(products), "processes": unlisted}
        processes |= {name for (name,) in conn.execute(_SQL.processes_of, asked)}.intersection(unlisted)

    power = power_items(plant)
    owners = {*(("product", name) for name in products), *(("process", name) for name in processes)}
    mains = {name for name, meter in plant.meters.items() if power or meter.owner in owners}
    owners |= {plant.meters[sub].owner for sub, main in plant.meter_parents.items() if main in mains}
    asked = {
        **days,
        "products": [name for kind, name in owners if kind == "product"],
        "processes": [name for kind, name in owners if kind == "process"],
        "listed": list({product for name in processes for product in plant.processes[name].products}),
        "unlisted": list(processes.intersection(unlisted)),
        "power": [*power, *(alias for alias, item in plant.aliases.items() if item in power)],
    }
    rows = {}
    # Unprepared, so that the planner sees which lists are empty.
    for *account, packed in conn.execute(_SQL.rows, asked, binary=True, prepare=False):
        lines = np.frombuffer(packed, _PACKED)
        # A line that two parts of the statement both found is set twice, not added twice.
        quantities = rows[Account._make(account)] = np.zeros(span.length)
        quantities[lines["day"]] = lines["quantity"]
    return with_evidence(with_stock(Books(plant, span, rows).tidied())).without_others(products, processes)


def analyse(conn: Connection) -> None:
    """After a bulk load. Until the server gets round to it itself, loading books takes about three times as long."""
    conn.execute(_SQL.analyse)
