"""Stock counts turn what was booked into what was used.

use between two counts = opening stock + bookings − closing stock, spread over the output between them
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from carbonline.models.footprint.allocation import pool_of
from carbonline.models.footprint.books import Account, Books, Days, Rows
from carbonline.models.footprint.expected import expected_use

# A yearly count may come some months late. Counts further apart than this say too little about any one year.
LONGEST_BETWEEN_COUNTS = 550
# What a `counted` row holds for a day between two counts.
COUNTED, IMPOSSIBLE = 1.0, -1.0

_LATEST_POSTING_DAYS = 62
_STOCKED = ("material", "recycled", "energy")


def with_stock(books: Books) -> Books:
    """The books must reach to the counts on either side of the days that are to be priced."""
    counts = on_hand(books)
    if not counts:
        return books
    rows = dict(books.rows)
    for stock, found in counts.items():
        rows |= _as_used(books, stock, found)
    return replace(books, rows=rows)


def on_hand(books: Books) -> dict[Account, dict[int, float]]:
    """For each owner's item, the stock by the day that its count closes.

    Counts of one minute add up, as do those of different suppliers or batches. Otherwise a day's last one stands.
    """
    latest: dict[tuple[Account, int, str, str], float] = {}
    for account in sorted((a for a in books.rows if a.flow == "counts"), key=lambda account: account.via):
        stock = account._replace(process="", flow="counted", supplier="", via="")
        quantities = books.rows.get(account._replace(flow="stock"), books.zeros())
        batch = account.via.partition(" ")[2]
        for index in np.flatnonzero(books.rows[account]).tolist():
            latest[stock, index, account.supplier, batch] = float(quantities[index])
    found: dict[Account, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for (stock, index, _, _), quantity in sorted(latest.items()):
        found[stock][index] += quantity
    return found


def _as_used(books: Books, stock: Account, counts: dict[int, float]) -> Rows:
    pairs = [pair for pair in pairwise(counts) if pair[1] - pair[0] <= LONGEST_BETWEEN_COUNTS]
    accounts = _bookings_of(books, stock)
    if not pairs or not accounts:
        return {}
    booked = np.array([books.rows.get(account, books.zeros()) for account in accounts])
    received = booked[[account.flow != "inbound" for account in accounts]].sum(axis=0)
    output, used, counted = output_of(books, stock), booked.copy(), books.zeros()
    # Stock that no delivery of its own span explains has the suppliers and the transport of the others.
    mix = booked.sum(axis=1) / received.sum() if received.sum() > 0 else np.eye(len(accounts))[0]
    closing: dict[int, Days] = {}
    on_bill = (
        expected_use(books, stock.owner_kind, stock.owner, stock.item, stock.unit)
        if _is_on_a_bill(books, stock)
        else None
    )
    for first, last in pairs:
        days = slice(first + 1, last + 1)
        if on_bill is not None and _lacks_early_deliveries(counts[first], received[days], on_bill[days]):
            continue
        deliveries = float(received[days].sum())
        use = counts[first] + deliveries - counts[last]
        if round(use / max(counts[last], 1), 9) < 0:
            counted[days] = IMPOSSIBLE
            continue
        if deliveries > 0:
            mix = booked[:, days].sum(axis=1) / deliveries
        made = np.maximum(output[days], 0)
        spread = made if made.any() else np.ones(last - first)
        used[:, days] = np.outer(mix * max(use, 0), spread / spread.sum())
        counted[days] = COUNTED
        closing.pop(first + 1, None)
        closing[last + 1] = mix * counts[last]
    for index, left in closing.items():
        if index < books.span.length:
            used[:, index] += left
    rows = dict(zip(accounts, used, strict=True))
    return rows | {stock: counted} | {as_received(a): days for a, days in zip(accounts, booked, strict=True)}


def _lacks_early_deliveries(opening: float, received: Days, on_bill: Days) -> bool:
    """Whether, by the bill, the opening stock ran out long before the first delivery that is booked."""
    first = int(np.argmax(received > 0)) if (received > 0).any() else len(received)
    return bool(on_bill[: max(first - _LATEST_POSTING_DAYS, 0)].sum() > opening)


def as_received(account: Account) -> Account:
    """Where an account's bookings are kept once counts have replaced them."""
    return account._replace(flow="received", stage=f"{account.flow} {account.stage}")


def _bookings_of(books: Books, stock: Account) -> list[Account]:
    """The item's own accounts, then those of the transport that brought it. What a meter measures is use already."""
    owned = books.owned_by(stock.owner_kind, stock.owner)
    own = [a for a in owned if a.flow in _STOCKED and (a.item, a.unit, a.via) == (stock.item, stock.unit, "")]
    if own:
        return own + [account for account in owned if account.flow == "inbound" and account.via == stock.item]
    # A count in another unit, or for another owner than the bookings have, must not add to them.
    if any(account.item == stock.item and account.flow in _STOCKED for account in books.rows):
        return []
    # Counts say nothing of use where deliveries are not booked because a bill stands in for them.
    if _is_on_a_bill(books, stock):
        return []
    return [stock._replace(flow="material", process=stock.owner if stock.owner_kind == "process" else "")]


def _is_on_a_bill(books: Books, stock: Account) -> bool:
    plant, makers = books.plant, [stock.owner]
    if plant.bills and stock.owner_kind == "process" and stock.owner in plant.processes:
        makers = list(pool_of(books, stock.owner).pieces)
    keys = {plant.bills.key(flow, stock.item) for flow in _STOCKED}
    return any(not keys.isdisjoint(plant.bills.of(maker)) for maker in makers)


def output_of(books: Books, account: Account) -> Days:
    """What the account's owner made each day: pieces, or for a process the basis that it is split by."""
    if account.owner_kind == "process":
        if account.owner not in books.plant.processes:
            return books.zeros()
        pool = pool_of(books, account.owner)
        return pool.all_pieces if pool.lacking else pool.all_weight
    made, maker = books.zeros(), books.plant.maker(account.owner) if books.plant.makes(account.owner) else None
    for other, days in books.owned_by("product", account.owner).items():
        if maker and other.flow == "output":
            made += days * (maker.pieces_per(other.unit) or 0)
    return made
