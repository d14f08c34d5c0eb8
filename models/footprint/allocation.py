"""Splitting what is booked on a process over the output of each calendar month."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.books import Books, Days, Indices, between, ratio, running
from carbonline.models.plant.products import Product
from carbonline.models.rules import RULES

_KEY_OF_BASIS = {"mass": "mass_kg", "value": "price", "hours": "hours"}


class Shares(NamedTuple):
    """One row a period and one column a month."""

    share: Days
    unsure: Days  # above zero where a product that shares the month lacks the basis
    idle: Days  # one a period: 1 where the process had no output at all


class Pool:
    """The output that one process is split over."""

    def __init__(self, books: Books, process: str) -> None:
        self.basis = books.plant.processes[process].allocate_by
        listed = books.plant.processes[process].products
        self.pieces: dict[str, Days] = defaultdict(books.zeros)
        hours: dict[str, Days] = defaultdict(books.zeros)
        for name, product in books.plant.products.items():
            for account, days in books.owned_by("product", name).items():
                if account.flow in ("output", "hours") and (name in listed if listed else account.process == process):
                    if account.flow == "hours":
                        hours[name] += days
                    else:
                        self.pieces[name] += days * (product.pieces_per(account.unit) or 0)
        self.weights: dict[str, Days] = {}
        self.lacking: dict[str, Days] = {}
        for name in dict.fromkeys([*self.pieces, *hours]):
            pieces = self.pieces[name]
            if self.basis == "hours":
                self.weights[name] = hours[name]
                self.lacking[name] = np.maximum(pieces, 0) * (books.by_month(hours[name]) == 0)
            else:
                per_piece = _per_piece(books.plant.products[name], self.basis)
                self.weights[name] = pieces * per_piece
                self.lacking[name] = pieces * (per_piece == 0)
        self._zeros = books.zeros()
        # A month in which more was reversed than made needs care, so these few are kept out of the running total.
        self._reversed = [name for name in self.weights if min(self.pieces[name].min(), self.weights[name].min()) < 0]
        steady = (self._measures(name) for name in sorted(self.weights.keys() - self._reversed))
        self._steady = running(sum(steady, np.zeros((4, books.span.length))))
        self._totals: dict[tuple[tuple[int, ...], bytes], Days] = {}

    def __contains__(self, product: str) -> bool:
        return product in self.weights

    def _measures(self, product: str) -> Days:
        """Days of output are counted in whole numbers, so that "nobody else" is exact."""
        weights, pieces, lacking = (of.get(product, self._zeros) for of in (self.weights, self.pieces, self.lacking))
        return np.array([weights, pieces, pieces > 0, lacking])

    def measured(self, product: str, edges: Indices) -> Days:
        """Its weight, pieces, days of output and pieces without a weight, in each month of each period."""
        return taken_back(between(self._measures(product), edges))

    def _total(self, edges: Indices) -> Days:
        key = edges.shape, edges.tobytes()
        if (total := self._totals.get(key)) is None:
            total = sum((self.measured(name, edges) for name in self._reversed), np.diff(self._steady[:, edges]))
            self._totals = {key: total}
        return total

    def shares(self, product: str, edges: Indices) -> Shares:
        """`edges` has, for each period, the positions at which its months begin, and its end."""
        sums = np.concatenate([self.measured(product, edges), self._total(edges)])
        share, unsure, has_output = _split(sums)
        whole_share, whole_unsure, any_output = _split(sums.sum(axis=-1, keepdims=True))
        return Shares(
            np.where(has_output, share, whole_share), np.where(has_output, unsure, whole_unsure), 1 - any_output[:, 0]
        )

    def lacking_keys(self, cut: slice) -> list[str]:
        """What must be added before the split can be trusted, such as `M2.mass_kg`."""
        key = _KEY_OF_BASIS.get(self.basis, self.basis)
        return [f"{product}.{key}" for product, days in self.lacking.items() if days[cut].any()]


def taken_back(months: Days) -> Days:
    """What a month reverses beyond its own output comes off the months before it, or else off those after."""
    if months.min(initial=0) >= 0:
        return months
    months, count = months.copy(), months.shape[-1]
    for month, onto in (*((n, n - 1) for n in range(count - 1, 0, -1)), *((n, n + 1) for n in range(count - 1))):
        owed = np.minimum(months[..., month], 0)
        months[..., month] -= owed
        months[..., onto] += owed
    return np.maximum(months, 0)


def _split(sums: Days) -> tuple[Days, Days, Days]:
    weight, pieces, days, _, all_weight, all_pieces, all_days, lacking = sums
    by_basis = (all_weight > 0) & (lacking == 0)
    share = np.where(by_basis, ratio(weight, all_weight), ratio(pieces, all_pieces))
    # A product that has the line to itself takes all of it, on any basis.
    unsure = (lacking > 0) & (days > 0) & (all_days > days)
    return share, unsure * 1.0, (by_basis | (all_pieces > 0)) * 1.0


def _per_piece(product: Product, basis: str) -> float:
    rule = RULES[product.rule]
    if basis == "count":
        return 1 if rule.specs else 1 / (product.mass_kg or 1)
    return {"mass": product.piece_mass_kg, "value": product.price}.get(basis, product.units_per_piece(rule)) or 0


def pool_of(books: Books, process: str) -> Pool:
    if ("pool", process) not in books.memo:
        books.memo["pool", process] = Pool(books, process)
    pool: Pool = books.memo["pool", process]
    return pool


def month_edges(books: Books, starts: Indices, stops: Indices) -> Indices:
    """For each period, the positions at which the months that it touches begin, and its end."""
    edges = books.month_edges
    first = np.searchsorted(edges, starts, side="right") - 1
    count = int((np.searchsorted(edges, stops) - first).max(initial=1))
    positions = edges[np.minimum(first[:, None] + np.arange(count + 1), len(edges) - 1)]
    within: Indices = np.clip(positions, starts[:, None], stops[:, None])
    return within
