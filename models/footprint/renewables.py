"""Renewable power keeps its own item only for the kWh that evidence backs. The rest becomes grid power."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from carbonline.models.footprint.books import Account, Books, Days, Rows
from carbonline.models.periods import Period, month_of
from carbonline.models.plant import Plant
from carbonline.models.plant.renewables import Evidence


def power_items(plant: Plant) -> set[str]:
    return {name for item, grid in grids(plant).items() for name in (item, grid)}


def grids(plant: Plant) -> dict[str, str]:
    """Each renewable item with the grid item behind it, both under their own names."""
    return {plant.own_name(item): plant.own_name(section.grid) for item, section in plant.renewables.items()}


def evidence_span(plant: Plant, period: Period) -> Period:
    """The days whose use decides how much of this period's is backed."""
    spans = sorted((evidence.start, evidence.end) for _, evidence in _all_evidence(plant) if evidence.kwh)
    start, end = period.start, period.end
    # Overlapping evidence competes for the same kWh, so a chain of it is read whole.
    for first, last in spans:
        end = max(end, last) if first <= end else end
    for first, last in sorted(spans, key=lambda span: span[1], reverse=True):
        start = min(start, first) if last >= start else start
    return Period(start, end)


def with_evidence(books: Books) -> Books:
    """Needs the whole plant's power over `evidence_span`, so that no kWh of it is used twice."""
    grid_of = grids(books.plant)
    if not grid_of:
        return books
    items = power_items(books.plant)
    unbacked = {a: days.copy() for a, days in books.rows.items() if is_power(a) and a.item in items}
    rows: Rows = defaultdict(books.zeros, {a: days for a, days in books.rows.items() if a not in unbacked})
    all_power = sum(unbacked.values(), books.zeros())
    for item, evidence in _all_evidence(books.plant):
        cut = books.cut(evidence.period)
        within = [account for account in unbacked if _covers(evidence, account)]
        # What was booked as renewable comes first. A certificate can also back power booked as grid.
        turns = [[a for a in within if a.item == item]]
        if evidence.kind != "on_site":
            turns.append([a for a in within if a.item == grid_of[item]])
        left_kwh = _available_kwh(books, evidence, all_power)
        for turn in turns:
            use_kwh = sum(float(unbacked[account][cut].sum()) for account in turn)
            if use_kwh <= 0 or left_kwh <= 0:
                continue
            share = min(left_kwh / use_kwh, 1)
            left_kwh -= share * use_kwh
            for account in turn:
                backed = unbacked[account][cut] * share
                rows[account._replace(item=item)][cut] += backed
                unbacked[account][cut] -= backed
    for account, days in unbacked.items():
        rows[account._replace(item=grid_of.get(account.item, account.item))] += days
    return replace(books, rows=dict(rows))


def is_power(account: Account) -> bool:
    return account.flow == "energy" and account.unit == "kWh"


def _all_evidence(plant: Plant) -> Iterator[tuple[str, Evidence]]:
    """The narrowest first, so that plant-wide evidence does not take what only that could back."""
    pairs = [(item, evidence) for item, section in plant.renewables.items() for evidence in section.evidence]
    pairs.sort(key=lambda pair: (pair[1].kind != "on_site", not (pair[1].products or pair[1].processes), pair[1].end))
    return ((plant.own_name(item), evidence) for item, evidence in pairs)


def _covers(evidence: Evidence, account: Account) -> bool:
    if evidence.meter and account.via != evidence.meter:
        return False
    is_named = account.process in evidence.processes or (
        account.owner_kind == "product" and account.owner in evidence.products
    )
    return is_named or not (evidence.products or evidence.processes)


def _available_kwh(books: Books, evidence: Evidence, all_power: Days) -> float:
    """While its period runs, only the months begun have their part, or January would look wholly green."""
    if evidence.kwh is None:
        return np.inf
    used = np.flatnonzero(all_power[: books.cut(evidence.period).stop])
    if not used.size:
        return 0
    begun = Period(evidence.start, min(month_of(books.day(int(used[-1]))).end, evidence.end))
    return evidence.kwh * begun.length / evidence.period.length
