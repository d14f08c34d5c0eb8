"""Setting a substitute against what is assumed for the item that it replaced, so that it does not count twice."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from carbonline.models.days import DAY
from carbonline.models.footprint.books import Days, Indices
from carbonline.models.ledger import TRANSPORT
from carbonline.models.matching.coverage import State
from carbonline.models.matching.item_match import ItemMatch
from carbonline.models.matching.lots import OCCASIONAL
from carbonline.models.matching.scope import Scope
from carbonline.models.periods import Period

# What an item's amounts of each day come to in one functional unit of a period.
Stake = Callable[[ItemMatch, Days, Period], float]

# An item that was there before takes over only with a rise that is no scatter.
_TAKES_OVER = 1.2
_LIKE_PRICE = 3


def assumed_shares(matches: Sequence[ItemMatch], scope: Scope) -> list[Days]:
    """For one owner's items: the share of the declared rate that is still assumed on each day.

    In the reference period nothing stands in for another item unless the plant says so.
    """
    shares = [np.ones(scope.days.length) for _ in matches]
    spare: dict[int, Days] = {}
    edges = np.unique(np.clip(scope.month_edges, scope.reference.length, scope.days.length)).tolist()
    by_weight = sorted(zip(matches, shares, strict=True), key=lambda pair: -pair[0].rates.sum() * pair[0].price)
    for stopped, share in by_weight:
        assumed = stopped.rates.sum() * stopped.uncovered * (stopped.coverage.state != State.SET_ASIDE)
        if stopped.is_new or not assumed.any():
            continue
        others = [
            (n, other) for n, other in enumerate(matches) if other is not stopped and _may_replace(other, stopped)
        ]
        for first, stop in pairwise(edges):
            days, left = np.flatnonzero(assumed[first:stop]) + first, 1.0
            for number, other in others if days.size else ():
                if not other.is_new and _is_not_due(stopped, other, scope.days.length - days[0]):
                    continue
                if number not in spare:
                    spare[number] = _excess(other)
                left -= _take(spare[number], days, other, stopped, assumed[days].sum(), left)
            share[days] = left
    return shares


def moved_shares(stopped: ItemMatch, share: Days, matches: Sequence[ItemMatch], scope: Scope, stake: Stake) -> Days:
    """`share`, less what is now booked on another owner: on a line in place of the product, or the other way round."""
    is_open = stopped.coverage.unbooked
    if stopped.is_new or not is_open[scope.later_cut].any():
        return share
    key, maker = stopped.item.key, stopped.item.users[0].inventory.name
    others = [
        other
        for other in matches
        if other.item.key[:2] != key[:2]
        and (other.item.key.flow, other.item.key.item, other.item.key.unit) == (key.flow, key.item, key.unit)
        and any(user.inventory.name == maker for user in other.item.users)
    ]
    if not others:
        return share
    share, assumed = share.copy(), stopped.rates.sum() * stopped.uncovered * share
    for month in Period(scope.reference.end + DAY, scope.days.end).months():
        days = scope.flags([month]) & is_open
        if (lacking := stake(stopped, assumed * days, month)) <= 0:
            continue
        moved = 0.0
        for other in others:
            usual = 0 if other.is_new else other.rates.sum() * other.item.output[days].sum()
            if (excess := _excess(other) * days).sum() > (_TAKES_OVER - 1) * usual:
                moved += stake(other, excess, month)
        share[days] *= max(1 - moved / lacking, 0)
    return share


def _is_not_due(stopped: ItemMatch, other: ItemMatch, age_days: int) -> bool:
    """A monthly bill has not stopped just because a daily meter is ahead of it."""
    between = stopped.pattern.spacing_days
    return between > 2 * other.pattern.spacing_days and age_days <= 1.5 * between


def _excess(match: ItemMatch) -> Days:
    declared = 0 if match.is_new else match.rates.sum() * match.item.output * (match.coverage.state == State.MEASURED)
    excess: Days = match.coverage.used.sum(axis=0) - declared
    return excess


def _is_alike(one: ItemMatch, other: ItemMatch) -> bool:
    """Whether a unit of one does the work of a unit of the other."""
    a, b = one.item, other.item
    if (a.key.flow, a.key.unit) != (b.key.flow, b.key.unit):
        return False
    if a.key.flow != "material" or (a.group and b.group):
        return a.key.flow != "material" or a.group == b.group
    return one.price <= _LIKE_PRICE * other.price and other.price <= _LIKE_PRICE * one.price


def _may_replace(other: ItemMatch, stopped: ItemMatch) -> bool:
    if other.item.key.flow in TRANSPORT or stopped.item.key.flow in TRANSPORT or stopped.pattern.habit == OCCASIONAL:
        return _is_alike(other, stopped)
    return _is_alike(other, stopped) or (other.is_new and other.price * stopped.price > 0)


def _take(spare: Days, days: Indices, other: ItemMatch, stopped: ItemMatch, assumed: float, left: float) -> float:
    """Use up some of another item's excess on these days, and return the share of `assumed` that it replaces."""
    excess = float(spare[days].sum())
    usual = 0 if other.is_new else other.rates.sum() * other.item.output[days].sum()
    if excess <= (_TAKES_OVER - 1) * usual or left <= 0:
        return 0
    by_price = other.price / stopped.price if stopped.price else 0
    replaces = excess * max(by_price, 1 if _is_alike(other, stopped) else 0) / assumed
    taken = min(replaces, left)
    spare[days] *= 1 - taken / replaces if replaces > 0 else 1
    return taken
