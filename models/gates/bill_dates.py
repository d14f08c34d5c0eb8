"""Whether the bill of materials is in force for all of the period's output.

An ERP often exports only the latest version of a bill, dated from its last revision. Earlier output then has no use.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint import Books
from carbonline.models.footprint.books import Days
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.gates.bookings import owners_of
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome
from carbonline.models.matching.bookings import Flags
from carbonline.models.matching.cover import LEAST_STAKE
from carbonline.models.matching.scope import Scope
from carbonline.models.recipes.bills import Input
from carbonline.models.rounding import comparable


class Unbilled(NamedTuple):
    """Output for which these items have neither a line in force nor bookings."""

    subject: str  # the product or part
    items: tuple[str, ...]
    months: tuple[date, ...]
    share: float  # of the result, at the rate of the other output
    has_no_material: bool


class InForce(NamedTuple):
    """Nothing of 1% or more is absent."""


BillDates = Unbilled | InForce


def bill_is_in_force(case: Case, books: Books) -> Outcome[BillDates]:
    """Output without any material is refused. One line that begins or ends may be a real change, and only warns."""
    makers = sorted(name for kind, name in owners_of(case) if kind == "product")
    found = tuple(one for maker in makers for one in _unbilled(case, books, maker) if one.share >= LEAST_STAKE)
    if refused := tuple(one for one in found if one.has_no_material):
        return Outcome("bill_dates", None, "failed", refused)
    return Outcome("bill_dates", None, "unmet" if found else "met", found or (InForce(),))


def _unbilled(case: Case, books: Books, maker: str) -> Iterator[Unbilled]:
    scope = Scope(case.period, case.period.end, confirmations=case.confirmations)
    booked = _booked_days(case, books, maker)
    counted = {key: _billed_days(case, books, maker, key) | booked[key] for key in books.plant.bills.of(maker)}
    if all(days.all() for days in counted.values()):
        return
    pieces = np.maximum(Inventory(books, maker, case.rule, used_in=case.product).pieces[books.cut(case.period)], 0)
    shares: dict[str, Days] = {}
    for (_, item), days in counted.items():
        if counted_pieces := pieces @ days:
            lacking = pieces * ~(days | _excused_days(case, scope, maker, item))
            shares[item] = case.share_of(_value_of(case, maker, item)) * lacking / counted_pieces

    def unbilled(items: list[str], days: Flags, *, has_no_material: bool) -> Unbilled:
        lacking = sum((shares[item] * days for item in items), np.zeros(len(days)))
        months = tuple(sorted({scope.date_of(index).replace(day=1) for index in np.flatnonzero(lacking).tolist()}))
        return Unbilled(maker, tuple(items), months, comparable(float(lacking.sum())), has_no_material)

    materials = [days for (flow, _), days in (booked | counted).items() if flow == "material"]
    bare = ~np.any(materials, axis=0) if materials else scope.flags(())
    yield unbilled([item for item in shares if shares[item][bare].any()], bare, has_no_material=True)
    yield from (unbilled([item], ~bare, has_no_material=False) for item in shares)


def _billed_days(case: Case, books: Books, maker: str, key: Input) -> Flags:
    billed = np.zeros(books.span.length, dtype=bool)
    for days, _ in books.bill_periods(maker, key):
        billed[days] = True
    return billed[books.cut(case.period)]


def _booked_days(case: Case, books: Books, maker: str) -> dict[Input, Flags]:
    """From the month of an input's first booking. Whether bookings then cover the output is another gate."""
    owners = {owner for owner in owners_of(case) if owner[0] == "process"} | {("product", maker)}
    booked: dict[Input, Flags] = defaultdict(lambda: np.zeros(case.period.length, dtype=bool))
    for (kind, owner, key), month in books.first_months.items():
        if (kind, owner) in owners:
            booked[key][max((month - case.period.start).days, 0) :] = True
    return booked


def _excused_days(case: Case, scope: Scope, maker: str, item: str) -> Flags:
    entries = (entry for entry in case.not_used if case.plant.own_name(entry.item or "") == item)
    return scope.flags([entry.within(case.period) for entry in entries]) | scope.confirmed("product", maker, item)


def _value_of(case: Case, maker: str, item: str) -> float:
    """What the maker's use of an item or part brings into the result."""
    chains = (((case.result.product, *line.path, line.item), line.value) for line in case.result.lines)
    return sum(value for chain, value in chains if (maker, item) in pairwise(chain))
