"""Behind the month view: what there is to chase, and the events, counts and confirmations of its cells."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from carbonline.labeling.months import Months
from carbonline.labeling.tracing import spellings_of
from carbonline.models.days import DAY, midnight
from carbonline.models.footprint.books import Account
from carbonline.models.footprint.renewables import grids
from carbonline.models.footprint.stock import IMPOSSIBLE
from carbonline.models.gases import gas_name
from carbonline.models.ledger import MATERIALS, METERED, TRANSPORT, OwnerKind
from carbonline.models.matching.months import Cell, Row
from carbonline.models.periods import Period
from carbonline.store import confirmations, trace
from carbonline.store.confirmations import Recorded
from carbonline.store.database import Connection
from carbonline.store.trace import Traced, Wanted


class Chase(NamedTuple):
    """A run of months in which a row is missing, or one in which it is set aside."""

    row: Row
    cell: Cell  # the months as one


def to_chase(months: Months) -> list[Chase]:
    found: list[Chase] = []
    for row in months.view.rows:
        found += [Chase(row, cell) for cell in _runs(row) if cell.state in ("missing", "set_aside")]
    return found


def _runs(row: Row) -> list[Cell]:
    runs: list[Cell] = []
    for cell in row.cells:
        if runs and (last := runs[-1]).state == cell.state == "missing":
            days = Period((last.days or last.month).start, (cell.days or cell.month).end)
            runs[-1] = replace(last, days=days, assumed=last.assumed + cell.assumed)
        else:
            runs.append(cell)
    return runs


def impossible_counts(months: Months) -> Iterator[tuple[Account, Period]]:
    """The spans at whose end more was counted than the opening stock and the bookings allow."""
    for account, days in months.books.rows.items():
        if account.flow == "counted":
            marked = [months.books.day(index) for index, mark in enumerate(days) if mark == IMPOSSIBLE]
            if marked:
                yield account, Period(marked[0], marked[-1])


def events_of(
    conn: Connection, months: Months, row: Row, days: Period, limit: int, offset: int
) -> tuple[list[Traced], int]:
    """The events, readings and stock counts of a row on these days, whole and before allocation."""
    plant = months.books.plant
    span = midnight(days.start, plant.zone), midnight(days.end + DAY, plant.zone)
    if row.flow == "output":
        return trace.events(conn, plant.id, [Wanted(row.owner, "", "production", "", "", *span)], (), (), limit, offset)
    accounts = _accounts_of(months, row)
    product = row.owner if row.owner_kind == "product" else ""
    wanted = {Wanted(product, a.process, row.flow, a.supplier, a.via * (row.flow in METERED), *span) for a in accounts}
    if row.flow in TRANSPORT:
        modes, carried = (spellings_of(conn, plant, names, ()) for names in ({a.item for a in accounts}, {row.via}))
        return trace.events(conn, plant.id, wanted, modes, None, limit, offset, carrying=list(carried))
    if not row.via:
        wanted.add(trace.counts_wanted(plant, (row.owner_kind, row.owner), days))
    return trace.events(conn, plant.id, wanted, spellings_of(conn, plant, {row.item}, wanted), None, limit, offset)


def _accounts_of(months: Months, row: Row) -> list[Account]:
    """A meter or a run of bills that has no row of its own was carried on by this one."""
    owned = months.books.owned_by(row.owner_kind, row.owner)
    if row.flow in TRANSPORT:
        return [account for account in owned if account.flow == row.flow]
    rows = (one for one in months.view.rows if (one.owner, one.flow, one.item) == (row.owner, row.flow, row.item))
    apart = {one.via for one in rows} - {row.via}
    grid_of, flows = grids(months.books.plant), MATERIALS if row.flow == "material" else (row.flow,)
    return [
        account
        for account in owned
        if account.flow in flows
        and account.via not in apart
        and row.item in (account.item, grid_of.get(account.item), gas_name(account.item))
    ]


def stock_counts_of(conn: Connection, months: Months) -> list[Traced]:
    items, days = {row.item for row in months.view.rows}, Period(months.view.months[0].start, months.day)
    return trace.counts(conn, months.books.plant, _owners(months), items, days)


def confirmations_of(conn: Connection, months: Months) -> list[Recorded]:
    """Newest first, with those that were taken back."""
    owners, recorded = _owners(months), confirmations.history(conn, months.books.plant.id)
    return [one for one in reversed(recorded) if (one.confirmation.owner_kind, one.confirmation.owner) in owners]


def _owners(months: Months) -> set[tuple[OwnerKind, str]]:
    return {(row.owner_kind, row.owner) for row in months.view.rows}
