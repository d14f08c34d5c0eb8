"""A product's books with every booking matched to its output.

margin = 1.5 × Σ swing × price ÷ functional units
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from carbonline.models.footprint import Books, footprint
from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import Days, Indices, Rows, ratio, running
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.matching.bookings import Flags
from carbonline.models.matching.coverage import State
from carbonline.models.matching.habits import MARGIN_SWINGS
from carbonline.models.matching.item_match import ItemMatch, match_item
from carbonline.models.matching.items import BookedItem, User, booked_items, unit_price
from carbonline.models.matching.line_output import with_booked_output
from carbonline.models.matching.output import checked_output
from carbonline.models.matching.partial_output import booked_in_part
from carbonline.models.matching.scope import Scope
from carbonline.models.matching.substitutes import assumed_shares, moved_shares
from carbonline.models.periods import Period
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule

# For so long after its latest booking, a new item may still be in use unbooked.
_NEW_ITEM_LASTS_DAYS = 100


class Matching:
    def __init__(self, books: Books, prices: Prices, product: str, rule: Rule, scope: Scope) -> None:
        books = _reaching(books, scope.days)
        self.product, self.rule, self.scope, self._prices = product, rule, scope, prices
        self._cut = books.cut(scope.days)
        self.inventories = _with_parts(books, product, rule)
        output = checked_output(books, self.inventories, scope)
        if output.rows:
            books = _changed(books, output.rows, keeps_output=False)
            self.inventories = _with_parts(books, product, rule)
        self._books, self.output_aside = books, output.aside
        self._per_unit, self._part_prices = self._parts()
        by_owner: dict[tuple[str, str], list[BookedItem]] = defaultdict(list)
        for item in booked_items(books, self.inventories, prices, self._part_prices, scope):
            by_owner[item.key.owner_kind, item.key.owner].append(item)
        self.matches: list[ItemMatch] = []
        # For each match, the share of the declared rate that counts on a day which no booking covers.
        self.assumed: dict[ItemMatch, Days] = {}
        for items in by_owner.values():
            matches = self._match_owner(items)
            self.matches += matches
            self.assumed |= zip(matches, assumed_shares(matches, scope), strict=True)
        if len(by_owner) > 1:
            self.assumed = {
                match: moved_shares(match, share, self.matches, scope, self.stake)
                for match, share in self.assumed.items()
            }

    def _parts(self) -> tuple[dict[str, float], dict[str, float]]:
        """For each maker, its output in one functional unit. For each part, the kgCO2e of one."""
        per_unit: dict[str, float] = defaultdict(float, {self.product: 1.0})
        burden: dict[str, float] = defaultdict(float)
        if len(self.inventories) > 1:
            result = footprint(self._books, self._prices, self.product, self.scope.days, self.rule, as_given=True)
            for use in result.parts if result.functional_units > 0 else ():
                per_unit[use.path[-1]] += use.quantity / result.functional_units
                burden[use.path[-1]] += use.value
        return per_unit, {part: value / per_unit[part] for part, value in burden.items() if per_unit[part]}

    def _match_owner(self, items: Sequence[BookedItem]) -> list[ItemMatch]:
        user, scope = items[0].users[0], self.scope
        doubted = self.doubted_output(items[0])
        largest = max(float(np.abs(item.prices @ item.received)[scope.reference_cut].max()) for item in items)
        matches = [match_item(item, scope, doubted, largest) for item in items]
        if not user.process and (partial := booked_in_part(matches, user.inventory.name, scope) & ~doubted).any():
            self.output_aside[user.inventory.name] = doubted | partial
            matches = [match_item(item, scope, doubted | partial, largest) for item in items]
        return matches

    def doubted_output(self, item: BookedItem) -> Flags:
        user = item.users[0]
        makers = user.inventory.pools[user.process].pieces if user.process else [user.inventory.name]
        doubted = (days for maker, days in self.output_aside.items() if maker in makers)
        return reduce(np.logical_or, doubted, self.scope.flags(()))

    def used(self, match: ItemMatch) -> Days:
        """For each account and day: the matched bookings, and what is assumed for the rest of the output."""
        if match.is_new or not match.uncovered.any():
            return match.coverage.used
        return match.coverage.used + np.outer(match.rates, match.uncovered * self.assumed[match])

    def awaits(self, period: Period) -> bool:
        return any((match.coverage.state[self.scope.cut(period)] == State.AWAITED).any() for match in self.matches)

    def lacking(self, match: ItemMatch) -> Days:
        """For each day, the kgCO2e that is assumed because neither a booking nor a substitute is there."""
        if match.is_new or not match.item.is_expected:
            return np.zeros(self.scope.days.length)
        share = self.assumed[match]
        lacking: Days = match.price * match.rates.sum() * match.item.output * match.coverage.unbooked * (share > 0.5)
        return lacking * share

    @cached_property
    def books(self) -> Books:
        return self._with({match: self.used(match) for match in self.matches})

    @cached_property
    def books_at_most(self) -> Books:
        """As `books`, with new items going on where their bookings may yet come. A fall must hold even so."""
        more = {}
        for match in (match for match in self.matches if match.is_new and match.uncovered.any()):
            last = np.flatnonzero(match.item.received.any(axis=0))[-1:].sum() + _NEW_ITEM_LASTS_DAYS
            may_go_on = match.uncovered * (np.arange(len(match.uncovered)) <= last)
            more[match] = match.coverage.used + np.outer(match.rates, may_go_on)
        # A line's bookings may lack their output only because production events have stopped naming the line.
        for match in (match for match in self.matches if match.item.key.owner_kind == "process"):
            if (unshared := match.coverage.lacks_output & (match.item.output == 0)).any():
                more[match] = more.get(match, self.used(match)) + match.item.received * unshared
        return self._with({match: self.used(match) for match in self.matches} | more) if more else self.books

    def _with(self, used: dict[ItemMatch, Days]) -> Books:
        rows: Rows = {}
        for match, amounts in used.items():
            if (part := match.item.part_of_month) is not None:
                amounts = np.array([with_booked_output(days, part, self.scope) for days in amounts])
            if not np.array_equal(amounts, match.item.booked):
                for account, days in zip(match.item.accounts, amounts, strict=True):
                    rows[account] = self._books.rows[account].copy()
                    rows[account][self._cut] = days
        return _changed(self._books, rows, keeps_output=True) if rows else self._books

    def margins(self, periods: Sequence[Period]) -> Days:
        """How far timing alone can move the result of each period, in kgCO2e per functional unit."""
        margins = np.zeros(len(periods))
        swinging = [match for match in self.matches if match.swings.any()]
        if not swinging or not periods:
            return margins
        cuts = np.array([(cut.start, cut.stop) for cut in map(self._books.cut, periods)])
        last_days = np.clip(cuts[:, 1] - 1 - self._cut.start, 0, self.scope.days.length - 1)
        edges, weights = month_edges(self._books, cuts[:, 0], cuts[:, 1]), {}
        for match in swinging:
            for user in match.item.users:
                split = user.inventory.split_of(user.process, user.stream) if user.process else None
                if (key := (user.inventory.name, user.process, split)) not in weights:
                    # A product that is made in few months of a line bears the error of just those.
                    share = user.inventory.shares(user.process, user.stream, edges).share.max(axis=-1) if split else 1
                    weights[key] = share * self._weights(user, cuts)
                margins += MARGIN_SWINGS * match.swings[last_days] * abs(match.price) * weights[key]
        return margins

    def _weights(self, user: User, cuts: Indices) -> Days:
        """What one kgCO2e of a maker adds to a functional unit of the product, in each period."""
        made = running(user.inventory.units)
        return ratio(np.array(self._per_unit[user.inventory.name]), made[cuts[:, 1]] - made[cuts[:, 0]])

    def stake(self, match: ItemMatch, kgco2e: Days, period: Period) -> float:
        """What an item's kgCO2e of each day come to in the period's result, per functional unit."""
        return self.stake_of(match.item.users, kgco2e, period)

    def stake_of(self, users: Sequence[User], kgco2e: Days, period: Period) -> float:
        cut, within = self._books.cut(period), self.scope.cut(period)
        if not kgco2e[within].any():
            return 0
        total, edges = 0.0, month_edges(self._books, np.array([cut.start]), np.array([cut.stop]))
        days = self._books.zeros()
        days[self._cut] = kgco2e
        by_month = np.diff(running(days)[edges[0]])
        for user in users:
            share = user.inventory.shares(user.process, user.stream, edges).share[0] if user.process else 1
            total += (by_month * share).sum() * self._weights(user, np.array([[cut.start, cut.stop]]))[0]
        return float(total)

    def calculated(self) -> Iterator[User]:
        """What bills and routes give. It follows the output by itself."""
        for inventory in self.inventories:
            yield from (User(inventory, "", stream) for stream in inventory.streams[""] if stream.calculated)

    def price_of(self, user: User) -> float:
        return unit_price(user, self._prices, self._part_prices, self.scope)

    def set_aside(self, match: ItemMatch) -> Days:
        """For each day, the kgCO2e by which the result would rise if what is set aside were believed."""
        coverage = match.coverage
        assumed = 0 if match.is_new else match.rates.sum() * match.item.output * (coverage.state == State.SET_ASIDE)
        believed: Days = (match.item.prices @ match.item.received) * coverage.aside - match.price * assumed
        return believed


def _reaching(books: Books, days: Period) -> Books:
    if days.start in books.span and days.end in books.span:
        return books
    span = Period(min(days.start, books.span.start), max(days.end, books.span.end))
    padding = (books.span.start - span.start).days, (span.end - books.span.end).days
    return replace(books, span=span, rows={account: np.pad(row, padding) for account, row in books.rows.items()})


def _with_parts(books: Books, product: str, rule: Rule) -> list[Inventory]:
    inventory = Inventory(books, product, rule)
    return [inventory, *(part for name, part in inventory.all_parts().items() if name != product)]


def _changed(books: Books, rows: Rows, *, keeps_output: bool) -> Books:
    # Moving a booking must not move the month from which bookings count in place of the bill.
    changed = books.with_rows(rows, booked_from=books.first_months if books.plant.bills else None)
    if keeps_output:
        changed.memo.update((key, pool) for key, pool in list(books.memo.items()) if key[0] == "pool")
    return changed
