"""Inbound transport along an item's stated route, for the use that has no transport of its own."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from carbonline.models.footprint.books import Books, Days, Rows
from carbonline.models.ledger import MATERIALS

# Of a route whose load has no known mass. No factor has such a unit, so the result is incomplete.
UNWEIGHED = "km"


def routed_rows(books: Books, use: Rows, booked: Sequence[Rows], *, calculated: bool = False) -> Rows:
    """`booked` holds the rows of each owner on which the transport of this use may have been booked.

    The ledger sums a day, so transport booked with a material stands for that day and supplier. Transport booked apart
    from it, or beside calculated use, stands for its whole month.
    """
    plant = books.plant
    rows: Rows = defaultdict(books.zeros)
    for account, days in use.items():
        item = plant.items.get(account.item)
        if account.flow not in MATERIALS or item is None or not item.legs:
            continue
        has_own = np.zeros(books.span.length, dtype=bool)
        for owned in booked:
            hauled, used = _by_supplier(books, owned, account.item)
            for supplier, hauls in hauled.items():
                apart = hauls if calculated else hauls * (used[supplier] == 0)
                has_own |= books.by_month(apart) > 0
                if owned is booked[0] and supplier == account.supplier:
                    has_own |= hauls > 0
        mass_kg = plant.size_of(account.item, account.unit, "kg")
        for leg in item.legs:
            carried = account._replace(flow="inbound", item=plant.own_name(leg.mode), via=account.item)
            load = np.where(has_own, 0, days) * (1 if mass_kg is None else mass_kg / 1000)
            rows[carried._replace(unit=UNWEIGHED if mass_kg is None else "t.km")] += load * float(leg.distance_km)
    return dict(rows)


def _by_supplier(books: Books, owned: Rows, item: str) -> tuple[dict[str, Days], dict[str, Days]]:
    """The size of an item's booked transport, and of its bookings."""
    hauled: dict[str, Days] = defaultdict(books.zeros)
    used: dict[str, Days] = defaultdict(books.zeros)
    for account, days in owned.items():
        if account.flow == "inbound" and books.plant.own_name(account.via) == item:
            hauled[account.supplier] += np.abs(days)
        elif account.flow in MATERIALS and account.item == item:
            used[account.supplier] += np.abs(days)
    return hauled, used
