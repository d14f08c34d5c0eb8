"""What the bills of materials call for.

use = good output × quantity × (1 + loss), in the version in force on the day of output
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

from carbonline.models.footprint.allocation import pool_of
from carbonline.models.footprint.books import Account, Books, Days, Rows
from carbonline.models.ledger import FlowKind, OwnerKind
from carbonline.models.recipes.bills import BillLine, Input

_T = TypeVar("_T")


def expected_use(
    books: Books, kind: OwnerKind, owner: str, item: str, unit: str, flow: str = "material"
) -> Days | None:
    """For each day, whether or not bookings count. None if no bill lists the item in a unit that converts."""
    key = books.plant.bills.key(flow, item)
    return _once_a_line(books, kind, owner, (key, unit), lambda: _expected_use(books, kind, owner, key, unit))


def _expected_use(books: Books, kind: OwnerKind, owner: str, key: Input, unit: str) -> Days | None:
    use = None
    for maker, pieces in _output(books, kind, owner).items():
        for days, line in books.bill_periods(maker, key):
            if (size := books.plant.size_of(key[1], line.base_unit, unit)) is None:
                return None
            use = books.zeros() if use is None else use
            use[days] += pieces[days] * line.gross * size
    return use


def expected_items(books: Books, kind: OwnerKind, owner: str) -> list[tuple[str, str, str]]:
    """The flow, item and base unit of all that the bills of an owner's output list."""
    return list(_once_a_line(books, kind, owner, "items", lambda: _expected_items(books, kind, owner)))


def _expected_items(books: Books, kind: OwnerKind, owner: str) -> list[tuple[str, str, str]]:
    units: dict[Input, str] = {}
    for maker in _output(books, kind, owner):
        for key in books.plant.bills.of(maker):
            for _, line in books.bill_periods(maker, key):
                units.setdefault(key, line.base_unit)
    return [(*key, unit) for key, unit in sorted(units.items())]


def _once_a_line(books: Books, kind: OwnerKind, owner: str, question: Hashable, work_out: Callable[[], _T]) -> _T:
    """What a process's bills call for is the same for all its products."""
    if kind != "process" or not books.plant.bills:
        return work_out()
    known: dict[Hashable, _T] = pool_of(books, owner).memo
    if question not in known:
        known[question] = work_out()
    return known[question]


def _output(books: Books, kind: OwnerKind, owner: str) -> dict[str, Days]:
    if not books.plant.bills:
        return {}
    if kind == "process":
        return pool_of(books, owner).pieces
    return {owner: sum(_output_by_process(books, owner).values(), books.zeros())}


def _output_by_process(books: Books, maker: str) -> dict[str, Days]:
    spec, pieces = books.plant.maker(maker), defaultdict[str, Days](books.zeros)
    for account, days in books.owned_by("product", maker).items():
        if account.flow == "output":
            pieces[account.process] += days * (spec.pieces_per(account.unit) or 0)
    return pieces


def calculated_rows(books: Books, maker: str) -> Rows:
    """A line counts until the month in which its item is first booked on the maker, or on a process of that output."""
    if not books.plant.bills.of(maker):
        return {}
    # One check asks for them many times. Only the latest are kept, as a whole plant's would fill the memory.
    latest: tuple[str, Rows] | None = books.memo.get(("calculated",))
    if latest is None or latest[0] != maker:
        latest = books.memo["calculated",] = maker, _calculated_rows(books, maker)
    return latest[1]


def _calculated_rows(books: Books, maker: str) -> Rows:
    rows: Rows = defaultdict(books.zeros)
    bill, processes = books.plant.bills.of(maker), books.plant.processes
    listing = [name for name, process in processes.items() if maker in process.products]
    for named, pieces in _output_by_process(books, maker).items():
        shared = [*listing, named] if named in processes and not processes[named].products else listing
        for key in bill:
            booked = [books.first_booked("process", process, key) for process in shared]
            until = min([books.first_booked("product", maker, key), *booked])
            for days, line in books.bill_periods(maker, key):
                counted = days if line.always else slice(days.start, min(days.stop, until))
                if pieces[counted].any():
                    for account, share in _accounts(maker, key[1], line):
                        rows[account][counted] += pieces[counted] * line.gross * share
    for change in books.supposed:
        rows = change(rows)
    return dict(sorted(rows.items()))


def _accounts(maker: str, item: str, line: BillLine) -> Iterator[tuple[Account, float]]:
    shares: dict[FlowKind, float] = {line.type: 1 - line.recycled_share, "recycled": line.recycled_share}
    for flow, share in shares.items():
        if share:
            account = Account(
                owner_kind="product",
                owner=maker,
                process="",
                flow=flow,
                stage=line.stage,
                item=item,
                unit=line.base_unit,
                supplier=line.supplier,
                via="",
            )
            yield account, share


def counting_rows(books: Books, maker: str) -> Rows:
    """Its bookings, without those that only check a line which counts `always`."""
    rows = books.owned_by("product", maker)
    if not any(period.line.always for recipe in books.plant.bills.of(maker).values() for period in recipe):
        return rows
    counting = dict(rows)
    for account in rows:
        for days, line in books.bill_periods(maker, books.plant.bills.key(account.flow, account.item)):
            if line.always:
                counting[account] = counting[account].copy()
                counting[account][days] = 0
    return counting
