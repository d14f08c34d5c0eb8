"""Output as it is judged: net of reversals, and with a usual day's amount in place of a mistyped one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from carbonline.models.footprint.books import Account, Books, Days, Rows, ratio
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.matching.bookings import (
    Flags,
    lower_median,
    net_of_returns,
    outsized,
    outsized_returns,
    with_usual_amount,
)
from carbonline.models.matching.scope import OUTPUT, Scope

_WITH_OUTPUT = ("output", "hours", "flashed", "flash_power")
# Where materials are this many times their usual amount too, a large day of output is real.
_BORNE_OUT = 4
# Ten times an ordinary day is at least this many times a busy one.
_SLIPPED = 5
# No module tests at half its rated power, or at twice that.
_FLASH_SCATTER = 2


@dataclass(frozen=True, eq=False)
class CheckedOutput:
    rows: Rows  # only those that differ from the books'
    aside: dict[str, Flags]  # by product or part


def checked_output(books: Books, inventories: Sequence[Inventory], scope: Scope) -> CheckedOutput:
    cut, rows, aside = books.cut(scope.days), {}, {}
    for maker, suspect in dict(_makers(books, inventories, scope)).items():
        spec, owned = books.plant.maker(maker), books.owned_by("product", maker)
        accounts = [account for account in owned if account.flow in _WITH_OUTPUT]
        if not accounts:
            continue
        sizes = np.array([(spec.pieces_per(a.unit) or 0) * (a.flow == "output") for a in accounts], dtype=float)
        booked = np.array([owned[account][cut] for account in accounts])
        confirmed = scope.confirmed("product", maker, OUTPUT)
        taken_back = outsized_returns(sizes @ booked, scope.reference_cut, times=_SLIPPED) & ~confirmed
        judged = net_of_returns(with_usual_amount(booked, sizes @ booked, taken_back), sizes)
        made = sizes @ judged
        mistyped = (outsized(made, scope.reference_cut) | _slipped(made, scope)) & suspect & ~confirmed
        if mistyped.any():
            mistyped &= ~_borne_out(owned, cut, scope)
            judged = with_usual_amount(judged, made, mistyped)
        misflashed = _misflashed(books, maker, accounts, judged) & ~confirmed
        if misflashed.any():
            judged = judged * ~np.outer([account.flow.startswith("flash") for account in accounts], misflashed)
        aside[maker] = taken_back | mistyped | misflashed
        for account, days in zip(accounts, judged, strict=True) if judged is not booked else ():
            rows[account] = owned[account].copy()
            rows[account][cut] = days
    return CheckedOutput(rows, aside)


def _makers(books: Books, inventories: Sequence[Inventory], scope: Scope) -> Iterator[tuple[str, Flags]]:
    """Each maker whose output matters, with the days on which it may be doubted.

    Another product on a line may well grow twentyfold. It is doubted only where the whole line seems to.
    """
    cut = books.cut(scope.days)
    for pool in {id(pool): pool for inventory in inventories for pool in inventory.pools.values()}.values():
        total = pool.all_pieces[cut]
        suspect = outsized(np.maximum(total, 0), scope.reference_cut)
        if suspect.any() or total.min() < 0:
            yield from ((maker, suspect) for maker in pool.pieces)
    yield from ((inventory.name, np.ones(scope.days.length, dtype=bool)) for inventory in inventories)


def _slipped(made: Days, scope: Scope) -> Flags:
    """A later day far above all of the reference period, and above the days of output on either side of it."""
    days, found = np.flatnonzero(made), outsized(made, scope.reference_cut, times=_SLIPPED)
    beside = np.pad(made[days], 1)
    found[days] &= made[days] > _SLIPPED * np.maximum(beside[:-2], beside[2:])
    found[scope.reference_cut] = False
    return found


def _borne_out(owned: Rows, cut: slice, scope: Scope) -> Flags:
    found = np.zeros(scope.days.length, dtype=bool)
    for account, days in owned.items():
        usual = days[cut][scope.reference_cut]
        if account.flow in ("material", "energy") and (usual > 0).any():
            found |= days[cut] > _BORNE_OUT * lower_median(usual[usual > 0])
    return found


def _misflashed(books: Books, maker: str, accounts: list[Account], rows: Days) -> Flags:
    product = books.plant.products.get(maker)
    flashed, power_kw = (rows[[a.flow == flow for a in accounts]].sum(axis=0) for flow in ("flashed", "flash_power"))
    if product is None or not product.rated_power_w:
        return np.zeros(len(flashed), dtype=bool)
    of_rated = ratio(1000 * power_kw, flashed * product.rated_power_w)
    found: Flags = (flashed > 0) & ((of_rated > _FLASH_SCATTER) | (of_rated < 1 / _FLASH_SCATTER))
    return found
