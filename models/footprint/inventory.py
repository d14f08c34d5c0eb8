"""What counts towards one product under one rule, before any period or price is chosen."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from carbonline.models.footprint.allocation import Pool, Shares, pool_of
from carbonline.models.footprint.books import Account, Books, Days, Indices, Rows, net
from carbonline.models.footprint.expected import calculated_rows, counting_rows
from carbonline.models.footprint.routes import routed_rows
from carbonline.models.gases import gas_name
from carbonline.models.periods import Period, month_of, window
from carbonline.models.plant.products import Product, Scenario
from carbonline.models.pricing import Need, Price, Prices
from carbonline.models.recipes.bills import Input
from carbonline.models.recipes.nesting import PART_FLOWS
from carbonline.models.rules import Rule
from carbonline.models.rules.names import GATE_STAGES
from carbonline.models.units import parse_unit

DEFAULT_STAGES = {
    **dict.fromkeys(("material", "recycled", "inbound"), "raw_materials"),
    **dict.fromkeys(("energy", "waste", "emission", "internal", "byproduct"), "production"),
    "outbound": "distribution",
}


class Stream(NamedTuple):
    account: Account
    stage: str
    item: str
    days: Days

    @property
    def calculated(self) -> bool:
        return isinstance(self, Calculated)


class Calculated(Stream):
    """From a bill of materials or an item's route. Its days are in no row of the books."""


class Split(NamedTuple):
    """How a stream of a process is shared: by the bills' call for an input, or else on the process's basis."""

    key: Input | None = None
    unchecked: bool = False  # booked transport counts even where the bookings of its load are only a check


class Assumed(NamedTuple):
    """A scenario's amount for one piece, in a base unit."""

    stage: str
    item: str
    unit: str
    quantity: float


class Inventory:
    def __init__(self, books: Books, product: str, rule: Rule, *, used_in: Product | None = None) -> None:
        """A part's reaches to the gate, under the rule and with the exclusions of the product that it is `used_in`."""
        self.books, self.name, self.rule = books, product, rule
        self.maker, self.is_a_part = books.plant.maker(product), product in books.plant.parts
        self.product = self.maker if isinstance(self.maker, Product) else _as_product(product, rule, used_in)
        stages = self.product.stages(rule)
        self.stages: tuple[str, ...] = tuple(s for s in stages if s in GATE_STAGES or not self.is_a_part)
        self.required = [stage for stage in self.stages if stage != "utilities" and not self.is_a_part]
        self.exclusions = {self.books.plant.own_name(e.item): e for e in self.product.exclusion if e.item}
        self.pieces, self.units, self.shipped_units = self._output()
        self.pools: dict[str, Pool] = {}
        # Keyed by the process that is allocated; the product's own lines are under the empty name.
        self.streams: dict[str, list[Stream]] = {"": []}
        for name, process in books.plant.processes.items():
            rows = books.owned_by("process", name)
            if rows and product in (process.products or (product,)):
                self.pools[name] = pool_of(books, name)
                self.streams[name] = [
                    *self._streams(rows),
                    *self._streams(routed_rows(books, rows, [rows]), Calculated),
                ]
        self.streams[""] = list(self._own_streams())
        self.scenarios = [assumed for assumed in self._scenarios() if assumed.stage in self.stages]
        self._parts: dict[str, Inventory] = {}  # shared by all that are below one product

    def _own_streams(self) -> Iterator[Stream]:
        books = self.books
        booked, calculated = counting_rows(books, self.name), calculated_rows(books, self.name)
        shared = (books.owned_by("process", name) for name, pool in self.pools.items() if self.name in pool)
        transport = [books.owned_by("product", self.name), *shared]
        yield from self._streams(booked)
        yield from self._streams(calculated, Calculated)
        yield from self._streams(routed_rows(books, booked, transport), Calculated)
        yield from self._streams(routed_rows(books, calculated, transport, calculated=True), Calculated)

    def is_part(self, stream: Stream) -> bool:
        """Whether it is the use of a part, which brings the part's burdens and has no price."""
        return stream.item in self.books.plant.parts and stream.account.flow in PART_FLOWS

    def part(self, name: str) -> "Inventory":
        if name not in self._parts:
            self._parts[name] = Inventory(self.books, name, self.rule, used_in=self.product)
            self._parts[name]._parts = self._parts
        return self._parts[name]

    @cached_property
    def parts(self) -> dict[str, "Inventory"]:
        """Those that it uses itself, or that are booked on a process which it shares."""
        own = (streams for process, streams in self.streams.items() if not process or self.name in self.pools[process])
        return {one.item: self.part(one.item) for streams in own for one in streams if self.is_part(one)}

    def all_parts(self) -> dict[str, "Inventory"]:
        """At any depth."""
        found: dict[str, Inventory] = {}
        waiting = [self]
        while waiting:
            new = {name: part for name, part in waiting.pop().parts.items() if name not in found}
            found |= new
            waiting += new.values()
        return found

    def parts_period(self, period: Period) -> Period:
        """Over which its parts are worked out: a new product's were made before it was."""
        is_cut = period.start == self.product.production_start
        return Period(min(window(period.end).start, period.start), period.end) if is_cut else period

    def made_in(self, period: Period) -> Period | None:
        """The period itself if it has output, or else the year that ends with the latest month that had some."""
        books = self.books
        if net(self.units[books.cut(period)]) > 0:
            return period
        for index in np.flatnonzero(self.units[: books.cut(period).stop] > 0)[::-1].tolist():
            year = window(min(month_of(books.day(index)).end, period.end))
            if net(self.units[books.cut(year)]) > 0:
                return year
        return None

    def split_of(self, process: str, stream: Stream) -> Split:
        account = stream.account
        is_load = account.flow in ("inbound", "internal")
        key = self.books.plant.bills.key(*(("material", account.via) if is_load else (account.flow, stream.item)))
        return Split(key, is_load and not stream.calculated) if self.pools[process].listing(key) else Split()

    def shares(self, process: str, stream: Stream, edges: Indices) -> Shares:
        key, unchecked = self.split_of(process, stream)
        return self.pools[process].shares(self.name, edges, key, unchecked=unchecked)

    def _folded(self, stage: str) -> str:
        return "production" if stage == "utilities" and stage not in self.stages else stage

    def _output(self) -> tuple[Days, Days, Days]:
        pieces = {flow: self.books.zeros() for flow in ("output", "shipped", "flashed")}
        flash_kw = self.books.zeros()
        for account, days in self.books.owned_by("product", self.name).items():
            if account.flow in pieces:
                pieces[account.flow] += days * (self.maker.pieces_per(account.unit) or 0)
            elif account.flow == "flash_power":
                flash_kw += days
        if self.is_a_part:
            return pieces["output"], pieces["output"], self.books.zeros()
        per_piece = self.product.units_per_piece(self.rule)
        units = pieces["output"] * per_piece
        if self.rule.flash_power:
            units = (pieces["output"] - pieces["flashed"]) * per_piece + flash_kw
        return pieces["output"], units, pieces["shipped"] * per_piece

    def _streams(self, rows: Rows, kind: type[Stream] = Stream) -> Iterator[Stream]:
        processes = self.books.plant.processes
        for account, days in rows.items():
            if account.flow not in DEFAULT_STAGES or (account.flow == "byproduct" and not self.rule.credits_byproducts):
                continue
            of_process = processes[account.process].stage if account.process in processes else None
            stage = self._folded(account.stage or of_process or DEFAULT_STAGES[account.flow])
            item = gas_name(account.item) if account.flow == "emission" else account.item
            if stage in self.stages:
                yield kind(account, stage, item, days)

    def _scenarios(self) -> Iterator[Assumed]:
        product = self.product
        yield from map(self._assumed, product.scenario)
        if self.rule.powered_use and product.use_electricity and product.rated_power_w and product.rated_life_h:
            standby_wh = (product.standby_power_w or 0) * (product.standby_hours or 0)
            use_kwh = (product.rated_power_w * product.rated_life_h + standby_wh) / 1000
            yield Assumed("use", self.books.plant.own_name(product.use_electricity), "kWh", use_kwh)

    def _assumed(self, scenario: Scenario) -> Assumed:
        unit = parse_unit(scenario.unit)
        quantity = scenario.quantity * float(unit.size) * (1 if scenario.share is None else scenario.share)
        stage, item = self._folded(scenario.stage), self.books.plant.own_name(scenario.item)
        if scenario.distance_km is None:
            return Assumed(stage, item, unit.base, quantity)
        return Assumed(stage, item, "t.km", quantity * scenario.distance_km / 1000)

    def may_drop(self, stream: Stream) -> bool:
        """Only where it has no factor: what can be priced is counted, whatever the plant estimated."""
        return stream.item in self.exclusions and self.exclusions[stream.item].treatment == "dropped"

    def need(self, stream: Stream, prices: Prices, period: Period) -> Need:
        """What prices a stream: its own item, or the stand-in that the plant file asks for."""
        account, exclusion, own = stream.account, self.exclusions.get(stream.item), self._own_need(stream)
        if exclusion is None or exclusion.treatment == "dropped":
            return own
        if exclusion.treatment == "proxy":
            return own._replace(item=self.books.plant.own_name(exclusion.like or stream.item))
        return self._dearest(account.unit, prices, period) or own

    def supplier(self, stream: Stream) -> str:
        item = self.books.plant.items.get(stream.item)
        return stream.account.supplier or (item and item.supplier) or ""

    def _own_need(self, stream: Stream) -> Need:
        plant, unit = self.books.plant, stream.account.unit
        sizes = plant.sizes(stream.item, unit) if stream.item in plant.items else {}
        others = tuple((other, size) for other, size in sizes.items() if other != unit)
        return Need(stream.item, unit, self.supplier(stream), stream.account.flow == "emission", others)

    def _dearest(self, unit: str, prices: Prices, period: Period) -> Need | None:
        """led-luminaire 5.4.6 b: the highest known factor of the product system, for the same kind of quantity."""
        cut = self.books.cut(period)
        needs = {
            self._own_need(stream)
            for process, streams in self.streams.items()
            for stream in streams
            if (not process or self.name in self.pools[process])
            and stream.account.unit == unit
            and stream.account.flow not in ("emission", "byproduct")
            and stream.item not in self.exclusions
            and stream.days[cut].any()
        }
        priced = [(price.value, need) for need in needs if (price := prices.at(need, period.end))]
        return max(priced)[1] if priced else None

    def price_periods(self, need: Need, prices: Prices, period: Period) -> Iterator[tuple[slice, Price | None]]:
        """The period cut where the price changes."""
        cut = self.books.cut(period)
        changes: list[date] = [day for day in prices.changes(need.item) if period.start < day <= period.end]
        for start, stop in pairwise([cut.start, *map(self.books.index, changes), cut.stop]):
            if start < stop:
                yield slice(start, stop), prices.at(need, self.books.day(start))

    spells = price_periods  # its released name


def _as_product(part: str, rule: Rule, used_in: Product | None) -> Product:
    exclusions, not_used = (used_in.exclusion, used_in.not_used) if used_in else ((), ())
    return Product.model_construct(name=part, rule=rule.id, exclusion=exclusions, not_used=not_used)
