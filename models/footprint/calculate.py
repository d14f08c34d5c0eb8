"""One product's footprint over one period.

value = Σ quantity × allocated share × factor ÷ functional units made (or shipped, for distribution)
"""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum

import numpy as np

from carbonline.models.factors import Factor
from carbonline.models.footprint import gaps, quality
from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import Books, net
from carbonline.models.footprint.inventory import Inventory, Stream
from carbonline.models.footprint.result import Contribution, Footprint, Gap, Unallocated
from carbonline.models.ledger import TRANSPORT
from carbonline.models.periods import Period
from carbonline.models.pricing import Need, Price, Prices
from carbonline.models.rules import Rule
from carbonline.models.text import Text


def footprint(
    books: Books, prices: Prices, product: str, period: Period, rule: Rule | None = None, *, as_given: bool = False
) -> Footprint:
    """Scenarios are priced on the period's last day. The rule is the product's own unless given.

    The period begins at a `production_start` inside it, unless it is to be taken `as_given`, as a declared one is.
    """
    inventory = Inventory(books, product, rule or books.plant.rule_of(product))
    return _Sheet(inventory, prices, period if as_given else inventory.product.period_in(period)).result()


class _Sheet:
    def __init__(self, inventory: Inventory, prices: Prices, period: Period) -> None:
        self.inventory, self.prices, self.period = inventory, prices, period
        self.books, self.cut = inventory.books, inventory.books.cut(period)
        self.units = max(net(inventory.units[self.cut]), 0)
        self.pieces = max(net(inventory.pieces[self.cut]), 0)
        self.shipped = max(net(inventory.shipped_units[self.cut]), 0)
        self.edges = month_edges(self.books, np.array([self.cut.start]), np.array([self.cut.stop]))
        self.months = [self.books.day(int(edge)).replace(day=1) for edge in self.edges[0, :-1]]
        self.lines: list[Contribution] = []
        self.factors: dict[int, Factor] = {}
        self.gaps: dict[str, Gap] = {}
        self.unallocated: dict[tuple[str, str, str], float] = defaultdict(float)
        self.processes: list[str] = []
        self.as_new: set[str] = set()

    def result(self) -> Footprint:
        inventory, period = self.inventory, self.period
        if self.units <= 0:
            self._lacks(gaps.no_output(inventory.name, period))
        for process, streams in inventory.streams.items():
            self._add_owner(process, streams)
        self._add_scenarios()
        filled = {line.stage for line in self.lines if line.flow != "byproduct"}
        for stage in inventory.required:
            if stage not in filled:
                self._lacks(gaps.empty_stage(stage))
        lines, generation = self.lines, inventory.product.generation
        stages = {stage: fsum(line.value for line in lines if line.stage == stage) for stage in inventory.stages}
        value = fsum(stages.values()) if self.units > 0 else None
        made_on = np.flatnonzero(inventory.units[self.cut] > 0)
        meters = quality.meters_of(self.books.plant, inventory.name, self.processes)
        return Footprint(
            product=inventory.name,
            rule=inventory.rule.id,
            unit=inventory.rule.unit,
            period=period,
            value=value,
            stages=stages,
            functional_units=self.units,
            pieces=self.pieces,
            shipped_units=self.shipped,
            first_output=self.books.day(self.cut.start + int(made_on[0])) if made_on.size else None,
            gaps=tuple(self.gaps.values()),
            lines=tuple(lines),
            factors=dict(sorted(self.factors.items())),
            unallocated=tuple(Unallocated(p, item, q, unit) for (p, item, unit), q in self.unallocated.items()),
            groups={key: fsum(line.value for line in lines if line.group == key) for key in inventory.rule.groups},
            dqr=quality.dqr(lines, self.factors),
            primary_share=quality.primary_share(lines, self.factors),
            clean_share=quality.clean_share(lines, self.books.plant),
            coverage=quality.coverage(self.books, meters, inventory.product.period_in(period)),
            g_per_kwh=1000 * value / generation.kwh_per_kwp if generation and value is not None else None,
            notes=tuple(self._notes()),
        )

    def _lacks(self, gap: Gap) -> None:
        self.gaps.setdefault(gap.name, gap)

    def _add_owner(self, process: str, streams: list[Stream]) -> None:
        shares = [1.0] * len(self.months)
        if process:
            pool = self.inventory.pools[process]
            split = pool.shares(self.inventory.name, self.edges)
            if split.idle[0]:
                for account, _, item, days in streams:
                    if quantity := net(days[self.cut]):
                        self.unallocated[process, item, account.unit] += quantity
            unsure_days = np.repeat(split.unsure[0], np.diff(self.edges[0])) > 0
            if unsure_days.any() and any(stream.days[self.cut][unsure_days].any() for stream in streams):
                for key in pool.lacking_keys(self.cut):
                    self._lacks(gaps.no_basis(key, process, pool.basis))
            if not split.share.any():
                return
            shares = split.share[0].tolist()
            self.processes.append(process)
        for stream in streams:
            if stream.days[self.cut].any():
                self._add_stream(stream, shares)

    def _add_stream(self, stream: Stream, shares: list[float]) -> None:
        account, stage, item, days = stream
        need = self.inventory.need(stream, self.prices, self.period)
        divisor = self.shipped if stage == "distribution" and self.shipped > 0 else self.units
        group = self._group(stage, account.via if account.flow in TRANSPORT else item)
        what = stage, account.process, account.flow, item, account.supplier, account.via
        is_allocated = account.owner_kind == "process"
        for spell, price in self.inventory.spells(need, self.prices, self.period):
            if price is None and self.inventory.may_drop(stream):
                continue
            in_spell = self.books.zeros()
            in_spell[spell] = days[spell]
            by_month = np.add.reduceat(in_spell, self.edges[0, :-1]).tolist()
            priced = need.item, tuple(price.rows) if price else (), price.of(account.flow) if price else None
            lines = [
                Contribution(*what, month, booked * share, account.unit, share, is_allocated, *priced, divisor, group)
                for month, booked, share in zip(self.months, by_month, shares, strict=True)
                if booked and share
            ]
            if lines:
                self.lines += lines
                self._note_price(need, price, str(lines[0].month)[:7])
                if price and account.flow == "recycled" and price.recycled is None:
                    self.as_new.add(item)

    def _add_scenarios(self) -> None:
        for stage, item, unit, per_piece in self.inventory.scenarios:
            if stage == "distribution" and self.shipped > 0:
                continue
            need = Need(item, unit)
            price = self.prices.at(need, self.period.end)
            self._note_price(need, price, str(self.period.end))
            amount = per_piece * self.pieces, unit, 1.0, False
            priced = item, tuple(price.rows) if price else (), price.value if price else None
            what = stage, "", "scenario", item, "", ""
            self.lines.append(Contribution(*what, None, *amount, *priced, self.units, self._group(stage, item)))

    def _note_price(self, need: Need, price: Price | None, when: str) -> None:
        if price is None:
            self._lacks(gaps.no_factor(need, when))
        else:
            self.factors.update(price.rows)

    def _group(self, stage: str, material: str) -> str:
        rule = self.inventory.rule
        return quality.group_of(self.prices.group(material), rule) if rule.groups and stage == "raw_materials" else ""

    def _notes(self) -> Iterator[Text]:
        for item in sorted(self.as_new):
            yield Text(
                f"{item} has a recycled share and no recycled_value, so all of it is priced as new material.",
                f"{item} 含再生比例但没有 recycled_value，因此全部按原生材料计算。",
            )
        rule, own = self.inventory.rule, self.books.owned_by("product", self.inventory.name)
        if not rule.flash_power and any(a.flow == "flashed" and days[self.cut].any() for a, days in own.items()):
            clause = rule.cite(rule.clauses["functional_unit"])
            yield Text(
                f"Flash-tested power is not used: {clause} counts nominal power.",
                f"未采用实测功率：{clause} 以标称功率计。",
            )
