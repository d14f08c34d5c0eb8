"""Parts of the ledger, kept in memory and read again only from the first day that has changed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.books import Account, Books, Rows
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.store import stamps
from carbonline.store.database import Connection, Statements
from carbonline.store.recent import Recent
from carbonline.store.stamps import Stamps

_SQL = Statements("books")
_PACKED = np.dtype([("day", ">i4"), ("quantity", ">f8")])


class OwnLines(NamedTuple):
    """Every line of these owners, and the whole plant's use of these kinds of power."""

    products: frozenset[str]
    processes: frozenset[str]
    power: frozenset[str]


class SharedOutput(NamedTuple):
    """The output and hours of the products that processes list, and all that name a process which lists none."""

    listed: frozenset[str]
    unlisted: frozenset[str]


class _Copy(NamedTuple):
    stamps: Stamps
    books: Books

    def first_change(self, latest: Stamps) -> int:
        """The length of the span if there is none."""
        changed = np.flatnonzero(self.stamps != latest)
        return int(changed[0]) if changed.size else len(latest)


class LedgerCopies:
    def __init__(self, most_bytes: int) -> None:
        self._kept: Recent[_Copy] = Recent(most_bytes, always_kept=2)

    def read(
        self, conn: Connection, plant: Plant, span: Period, own: OwnLines, shared: SharedOutput
    ) -> tuple[Books, Books]:
        """Both as stored, and of one moment. Lines that have not changed give the same books as before."""
        keys = [(plant.id, span, selection) for selection in (own, shared)]
        never_read = _Copy(np.zeros(span.length, dtype=np.int64), Books(plant, span, {}))
        copies = [self._kept.get(key) or never_read for key in keys]
        latest = stamps.of_days(conn, plant.id, span)
        firsts = [copy.first_change(latest) for copy in copies]
        found: list[Rows] = [{}, {}]
        if min(firsts) < span.length:
            latest, found = _read(conn, plant.id, span, own, shared, firsts)
            if any(copy.first_change(latest) < first for copy, first in zip(copies, firsts, strict=True)):
                # An earlier day was written to between the two statements.
                firsts = [0, 0]
                latest, found = _read(conn, plant.id, span, own, shared, firsts)
        renewed = [
            _renewed(copy.books, plant, first, rows) for copy, first, rows in zip(copies, firsts, found, strict=True)
        ]
        for key, books in zip(keys, renewed, strict=True):
            self._kept.keep(key, _Copy(latest, books), size=8 * span.length * (len(books.rows) + 1))
        return renewed[0], renewed[1]


def _read(
    conn: Connection, plant_id: str, span: Period, own: OwnLines, shared: SharedOutput, firsts: list[int]
) -> tuple[Stamps, list[Rows]]:
    """The stamps of the whole span, and each selection's rows from its first day on."""
    asked: dict[str, object] = {"plant": plant_id, "first": span.start, "last": span.end}
    asked |= {"own_from": firsts[0], "shared_from": firsts[1]}
    for selection, first in zip((own._asdict(), shared._asdict()), firsts, strict=True):
        asked |= {name: list(names) if first < span.length else [] for name, names in selection.items()}
    packed_stamps, found = None, list[Rows](({}, {}))
    # Unprepared, so that the planner sees which lists are empty.
    for selection_number, *account, packed in conn.execute(_SQL.rows, asked, binary=True, prepare=False):
        if selection_number is None:
            packed_stamps = packed
            continue
        lines = np.frombuffer(packed, _PACKED)
        # A line that two parts of the statement both found is set twice, not added twice.
        quantities = found[selection_number][Account._make(account)] = np.zeros(span.length)
        quantities[lines["day"]] = lines["quantity"]
    return stamps.unpacked(packed_stamps, span), found


def _renewed(kept: Books, plant: Plant, first: int, recent: Rows) -> Books:
    """`kept` before the day `first`, and `recent` from then on."""
    changed: Rows = {account: days for account, days in recent.items() if account not in kept.rows}
    for account, before in kept.rows.items() if first < kept.span.length else ():
        days = recent[account] if account in recent else kept.zeros()
        if days[first:].tobytes() != before[first:].tobytes():
            days[:first] = before[:first]
            changed[account] = days
    if not changed and kept.plant is plant:
        return kept
    rows = {**kept.rows, **changed}
    for account, days in changed.items():
        days.flags.writeable = False  # many results will share it
        if account in kept.rows and not days.any():
            del rows[account]
    return replace(kept, plant=plant, rows=rows)
