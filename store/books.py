"""Reading the part of the ledger that some products' footprints need."""

from collections.abc import Collection

import numpy as np

from carbonline.models.footprint.books import Account, Books
from carbonline.models.footprint.renewables import evidence_span, power_items, with_evidence
from carbonline.models.footprint.stock import with_stock
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.store.database import Connection, Statements
from carbonline.store.stock import counted_span

_SQL = Statements("books")
_PACKED = np.dtype([("day", ">i4"), ("quantity", ">f8")])


def load(conn: Connection, plant: Plant, products: Collection[str], period: Period) -> Books:
    """Ready to be priced, for any days of `period`. Products that share lines load faster together."""
    # Whole months, as sub-meters are netted by the month.
    span = counted_span(conn, plant.id, products, evidence_span(plant, period).whole_months()).whole_months()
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
