"""Splitting what is booked on a process over the output of each calendar month."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from carbonline.models.footprint.books import Books, Days, Indices, between, ratio, running
from carbonline.models.plant.parts import Part
from carbonline.models.plant.products import Product
from carbonline.models.recipes.bills import Input
from carbonline.models.rules import RULES

_KEY_OF_BASIS = {"mass": "mass_kg", "value": "price", "hours": "hours"}
_ByMaker = Mapping[str, Days]


class Shares(NamedTuple):
    """One row a period and one column a month."""

    share: Days
    unsure: Days  # above zero where a product that shares the month lacks the basis
    idle: Days  # one a period: 1 where the process had no output at all
    by_bill: NDArray[np.bool_] | None = None  # where the bills decided


class _Sums:
    """Each maker's measures, and those of all together, in each month of each period."""

    def __init__(self, makers: Iterable[str], measures: Callable[[str], Days]) -> None:
        self._measures = measures
        # A month in which more was reversed than made needs care, so these few are kept out of the running total.
        self._reversed = []
        steady = measures("")
        for maker in sorted(makers):
            if (own := measures(maker)).min() < 0:
                self._reversed.append(maker)
            else:
                steady += own
        self._steady = running(steady)
        self._latest: dict[tuple[tuple[int, ...], bytes], Days] = {}

    def of(self, maker: str, edges: Indices) -> Days:
        return taken_back(between(self._measures(maker), edges))

    def total(self, edges: Indices) -> Days:
        key = edges.shape, edges.tobytes()
        if (total := self._latest.get(key)) is None:
            total = sum((self.of(maker, edges) for maker in self._reversed), np.diff(self._steady[:, edges]))
            self._latest = {key: total}
        return total


class Pool:
    """The output that one process is split over."""

    def __init__(self, books: Books, process: str) -> None:
        plant = books.plant
        # Without the rows, which keep this pool: a cycle would hold their arrays until a full collection.
        self._days = Books(plant, books.span, {})
        self.basis, listed = plant.processes[process].allocate_by, set(plant.processes[process].products)
        made: dict[str, Days] = {}
        hours: dict[str, Days] = {}
        for name in (*plant.products, *plant.parts):
            for account, days in books.owned_by("product", name).items():
                if account.flow in ("output", "hours") and (name in listed if listed else account.process == process):
                    sums, size = (
                        (hours, 1) if account.flow == "hours" else (made, plant.maker(name).pieces_per(account.unit))
                    )
                    sums[name] = sums[name] + _times(days, size) if name in sums else _times(days, size)
        zeros = books.zeros()
        self.pieces = {name: made.get(name, zeros) for name in (*made, *hours)}
        self.weights: dict[str, Days] = {}
        self.lacking: dict[str, Days] = {}  # the output whose basis is unknown, of the makers that have any
        for name, pieces in self.pieces.items():
            if self.basis == "hours":
                self.weights[name] = hours.get(name, zeros)
                lacking = np.maximum(pieces, 0) * (books.by_month(self.weights[name]) == 0)
            else:
                per_piece = _per_piece(plant.maker(name), self.basis)
                self.weights[name], lacking = _times(pieces, per_piece), zeros if per_piece else pieces
            if lacking is not zeros and lacking.any():
                self.lacking[name] = lacking
        self.memo: dict[Hashable, Any] = {}  # whatever else follows from its output and the plant alone
        self._by_basis = _Sums(self.weights, partial(_on_basis, zeros, self.weights, self.pieces, self.lacking))
        self._listing: dict[Input, list[str]] = {}
        self._by_bills: dict[Input, _Sums] = {}

    def __contains__(self, product: str) -> bool:
        return product in self.weights

    @cached_property
    def all_pieces(self) -> Days:
        return sum(self.pieces.values(), self._days.zeros())

    @cached_property
    def all_weight(self) -> Days:
        return sum(self.weights.values(), self._days.zeros())

    def listing(self, key: Input) -> list[str]:
        """The makers of its output whose bills list an input."""
        if key not in self._listing:
            bill_of = self._days.plant.bills.of
            self._listing[key] = [maker for maker in self.pieces if key in bill_of(maker)]
        return self._listing[key]

    def weighed(self, product: str, edges: Indices, key: Input | None = None) -> tuple[Days, Days]:
        """A product's weight and that of all, in each month: on the basis, or in what the bills call for of `key`."""
        sums = self._by_basis if key is None else self._called_for(key)
        return sums.of(product, edges)[0], sums.total(edges)[0]

    def _called_for(self, key: Input) -> _Sums:
        if key not in self._by_bills:
            unit = self._days.plant.bills.of(self.listing(key)[0])[key][0].line.base_unit
            self._by_bills[key] = _Sums(self.listing(key), partial(_on_bill, self._days, self.pieces, key, unit))
        return self._by_bills[key]

    def shares(self, product: str, edges: Indices, key: Input | None = None, *, unchecked: bool = False) -> Shares:
        """`edges` has, for each period, the positions at which its months begin, and its end.

        The input `key` goes by the bills in a month whose output lists it. A product whose line counts `always` takes
        nothing of its part, unless `unchecked`.
        """
        sums = np.concatenate([self._by_basis.of(product, edges), self._by_basis.total(edges)])
        share, unsure, has_output = _split(sums)
        whole_share, whole_unsure, any_output = _split(sums.sum(axis=-1, keepdims=True))
        share, unsure = np.where(has_output, share, whole_share), np.where(has_output, unsure, whole_unsure)
        if key is None or not self.listing(key):
            return Shares(share, unsure, 1 - any_output[:, 0])
        called_for = self._called_for(key)
        own, every = called_for.of(product, edges)[0 if unchecked else 1], called_for.total(edges)[0]
        own, every = (np.where(has_output, months, months.sum(axis=-1, keepdims=True)) for months in (own, every))
        by_bill = every > 0
        return Shares(np.where(by_bill, ratio(own, every), share), unsure * ~by_bill, 1 - any_output[:, 0], by_bill)

    def lacking_keys(self, cut: slice) -> list[str]:
        """What must be added before the split can be trusted, such as `M2.mass_kg`."""
        key = _KEY_OF_BASIS.get(self.basis, self.basis)
        return [f"{product}.{key}" for product, days in self.lacking.items() if days[cut].any()]


def _times(days: Days, size: float | None) -> Days:
    """No copy where none is needed, as a line may have thousands of makers."""
    return days if size == 1 else days * (size or 0)


def _on_basis(zeros: Days, weights: _ByMaker, pieces: _ByMaker, lacking: _ByMaker, maker: str) -> Days:
    """Days of output are counted in whole numbers, so that "nobody else" is exact."""
    made = pieces.get(maker, zeros)
    return np.array([weights.get(maker, zeros), made, made > 0, lacking.get(maker, zeros)])


def _on_bill(books: Books, pieces: _ByMaker, key: Input, unit: str, maker: str) -> Days:
    """What a maker's bill calls for, and the part of it for which bookings count."""
    called_for = np.zeros((2, books.span.length))
    for days, line in books.bill_periods(maker, key) if maker in pieces else ():
        # Lines for one item whose units do not convert are refused when they are loaded.
        size = books.plant.size_of(key[1], line.base_unit, unit) or 1
        called_for[: 1 if line.always else 2, days] = pieces[maker][days] * line.gross * size
    return called_for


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


def _per_piece(product: Product | Part, basis: str) -> float:
    if isinstance(product, Part):
        count = 1 / (product.mass_kg or 1) if product.base_unit == "kg" else 1
        return {"count": count, "mass": product.piece_mass_kg, "value": product.price}.get(basis) or 0
    rule = RULES[product.rule]
    if basis == "count":
        return 1 if rule.specs else 1 / (product.mass_kg or 1)
    return {"mass": product.piece_mass_kg, "value": product.price}.get(basis, product.units_per_piece(rule)) or 0


def pool_of(books: Books, process: str) -> Pool:
    if ("pool", process) not in books.memo:
        books.memo["pool", process] = Pool(books, process)
    pool: Pool = books.memo["pool", process]
    return pool


def share_pools(books: Books, output: Books, processes: Iterable[str]) -> Books:
    """Let `books` use the pools of `output`, which holds all that these processes are split by."""
    books.memo.update({("pool", process): pool_of(output, process) for process in processes})
    return books


def month_edges(books: Books, starts: Indices, stops: Indices) -> Indices:
    """For each period, the positions at which the months that it touches begin, and its end."""
    edges = books.month_edges
    first = np.searchsorted(edges, starts, side="right") - 1
    count = int((np.searchsorted(edges, stops) - first).max(initial=1))
    positions = edges[np.minimum(first[:, None] + np.arange(count + 1), len(edges) - 1)]
    within: Indices = np.clip(positions, starts[:, None], stops[:, None])
    return within
