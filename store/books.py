"""Reading the part of the ledger that some products' footprints need."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from carbonline.models.days import DAY
from carbonline.models.footprint.allocation import share_pools
from carbonline.models.footprint.books import Books, FirstMonths, earliest
from carbonline.models.footprint.renewables import evidence_span, power_items, with_evidence
from carbonline.models.footprint.stock import with_stock
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.recipes.nesting import parts_below
from carbonline.store import stamps
from carbonline.store.database import Connection, Statements
from carbonline.store.ledger_copies import LedgerCopies, OwnLines, SharedOutput
from carbonline.store.stock import counted_span

_SQL = Statements("books")
_COPIES = LedgerCopies(most_bytes=32 * 2**20)


def load(
    conn: Connection, plant: Plant, products: Collection[str], period: Period, *, copies: LedgerCopies = _COPIES
) -> Books:
    """Ready to be priced, for any days of `period`. The output of a shared line is read once for all its products.

    With them come the parts that they use, and the earlier days that may have to stand in for a part.
    """
    parts = set(plant.parts) if plant.products.keys() <= set(products) else parts_below(plant, products)
    parts |= plant.parts.keys() & products
    while True:
        makers = {*products, *parts}
        own, output = _read(conn, plant, makers, period, _first_day_for(conn, plant, parts, period), copies)
        booked = {account.item for account in own.rows if account.item in plant.parts} - parts
        if not booked:
            books = output.with_rows(own.rows, booked_from=_first_months(conn, own, makers) if plant.bills else None)
            return share_pools(books, output, [name for name in plant.processes if own.owned_by("process", name)])
        parts |= booked | parts_below(plant, booked)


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
    plant, first = books.plant, books.span.start

    def booked_before(kind: str, owners: Collection[str]) -> list[tuple[tuple[str, str, str, str], date]]:
        def read() -> list[tuple[tuple[str, str, str, str], date]]:
            asked = {"plant": plant.id, "first": first, "kind": kind, "owners": list(owners)}
            rows = conn.execute(_SQL.first_bookings, asked)
            return [((kind, owner, flow, item), day) for owner, flow, item, day in rows]

        return stamps.remembered(conn, plant.id, Period(date.min, first - DAY), (kind, frozenset(owners)), read)

    before = earliest(plant, [*booked_before("product", makers), *booked_before("process", plant.processes)])
    return {**books.first_months, **before}


def _processes_of(conn: Connection, plant: Plant, makers: set[str], period: Period, span: Period) -> set[str]:
    """Those that the makers share, and those whose burdens reach nobody."""
    if len(makers) >= len(plant.products) + len(plant.parts):
        return set(plant.processes)
    processes = {name for name, process in plant.processes.items() if not makers.isdisjoint(process.products)}
    if unlisted := [name for name, process in plant.processes.items() if not process.products]:
        days = {"plant": plant.id, "first": span.start, "last": span.end}
        latest = {"window_start": max(window(period.end).start, period.start), "window_end": period.end}
        asked = {**days, **latest, "products": list(makers), "processes": unlisted}
        processes |= {name for (name,) in conn.execute(_SQL.processes_of, asked)}.intersection(unlisted)
    return processes


def _read(
    conn: Connection, plant: Plant, makers: set[str], period: Period, first: date, copies: LedgerCopies
) -> tuple[Books, Books]:
    """The books of the makers and their processes, and apart from them all output that those processes are split by."""
    # Whole months, as sub-meters are netted by the month.
    span = evidence_span(plant, Period(first, period.end)).whole_months()
    span = counted_span(conn, plant.id, makers, span).whole_months()
    processes, power = _processes_of(conn, plant, makers, period, span), power_items(plant)
    owners = {*(("product", name) for name in makers), *(("process", name) for name in processes)}
    owners |= {
        plant.meters[sub].owner
        for sub, main in plant.meter_parents.items()
        if power or plant.meters[main].owner in owners
    }
    lines = OwnLines(
        products=frozenset(name for kind, name in owners if kind == "product"),
        processes=frozenset(name for kind, name in owners if kind == "process"),
        power=frozenset([*power, *(alias for alias, item in plant.aliases.items() if item in power)]),
    )
    shared = SharedOutput(
        listed=frozenset[str]().union(*(plant.processes[name].products for name in processes)),
        unlisted=frozenset(name for name in processes if not plant.processes[name].products),
    )
    stored, output = copies.read(conn, plant, span, lines, shared)
    own = stored.tidied()
    own = share_pools(own, output, [name for name in processes if own.owned_by("process", name)])
    return with_evidence(with_stock(own)).without_others(makers, processes), output


def analyse(conn: Connection) -> None:
    """After a bulk load. Until the server gets round to it itself, loading books takes about three times as long."""
    conn.execute(_SQL.analyse)
