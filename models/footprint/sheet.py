"""The lines of one product or part over one period: allocated, priced, and opened through its parts."""

from collections import defaultdict
from math import fsum

import numpy as np

from carbonline.models.factors import Factor
from carbonline.models.footprint import gaps, quality
from carbonline.models.footprint.allocation import month_edges
from carbonline.models.footprint.books import between, net
from carbonline.models.footprint.inventory import Inventory, Split, Stream
from carbonline.models.footprint.result import Contribution, Gap, PartUse
from carbonline.models.ledger import TRANSPORT
from carbonline.models.periods import Period
from carbonline.models.pricing import Need, Price, Prices
from carbonline.models.recipes.nesting import MOST_LEVELS


class Sheet:
    def __init__(self, inventory: Inventory, prices: Prices, period: Period, user: "Sheet | None" = None) -> None:
        self.inventory, self.prices, self.period = inventory, prices, period
        self.books, self.cut = inventory.books, inventory.books.cut(period)
        self.units = max(net(inventory.units[self.cut]), 0.0)
        self.pieces = max(net(inventory.pieces[self.cut]), 0.0)
        self.shipped = max(net(inventory.shipped_units[self.cut]), 0.0)
        self.edges = month_edges(self.books, np.array([self.cut.start]), np.array([self.cut.stop]))
        self.months = [self.books.day(int(edge)).replace(day=1) for edge in self.edges[0, :-1]]
        self.trail: tuple[str, ...] = (*user.trail, inventory.name) if user else (inventory.name,)
        self.sheets: dict[tuple[str, Period], Sheet] = user.sheets if user else {}  # a part is worked out once
        self.lines: list[Contribution] = []
        self.parts: list[PartUse] = []
        self.factors: dict[int, Factor] = {}
        self.gaps: dict[str, Gap] = {}
        self.unallocated: dict[tuple[str, str, str], float] = {}
        self.owners = {("product", inventory.name)}  # whose burdens count
        self.as_new: set[str] = set()  # recycled, and priced as new for want of a factor
        self.used: dict[str, float] = defaultdict(float)  # of each part
        self.calculated: set[str] = set()  # the parts of which some use comes from the bill

    def gather(self) -> None:
        for process, streams in self.inventory.streams.items():
            self._add_owner(process, streams)
        self.add_parts()
        self._add_scenarios()

    def add_parts(self) -> None:
        """Those whose use has been noted."""
        for name, quantity in sorted(self.used.items()):
            if quantity:
                self._add_part(name, quantity)

    def lacks(self, gap: Gap) -> None:
        self.gaps.setdefault(gap.name, gap)

    def _add_owner(self, process: str, streams: list[Stream]) -> None:
        streams = [stream for stream in streams if stream.days[self.cut].any()]
        if not process:
            for stream in streams:
                self._add_stream(stream, [1.0] * len(self.months), [False] * len(self.months))
            return
        inventory, pool = self.inventory, self.inventory.pools[process]
        splits = {Split(): pool.shares(inventory.name, self.edges)}
        if splits[Split()].share.any():
            self.owners.add(("process", process))
        for stream in streams:
            if (how := inventory.split_of(process, stream)) not in splits:
                splits[how] = inventory.shares(process, stream, self.edges)
            share, unsure, idle, by_bill = splits[how]
            if idle[0] and (quantity := net(stream.days[self.cut])):
                left = process, stream.item, stream.account.unit
                self.unallocated[left] = self.unallocated.get(left, 0) + quantity
            if unsure.any() and stream.days[self.cut][np.repeat(unsure[0], np.diff(self.edges[0])) > 0].any():
                for key in pool.lacking_keys(self.cut):
                    self.lacks(gaps.no_basis(key, process, pool.basis))
            if share.any():
                billed = [False] * len(self.months) if by_bill is None else by_bill[0].tolist()
                self._add_stream(stream, share[0].tolist(), billed)

    def _add_stream(self, stream: Stream, shares: list[float], by_bill: list[bool]) -> None:
        inventory, (account, stage, item, days) = self.inventory, stream
        if inventory.is_part(stream):
            self.note_use(stream, net(between(days, self.edges[0]) * shares))
            return
        need = inventory.need(stream, self.prices, self.period)
        for priced_days, price in inventory.price_periods(need, self.prices, self.period):
            if price is None and inventory.may_drop(stream):
                continue
            at_this_price = self.books.zeros()
            at_this_price[priced_days] = days[priced_days]
            by_month = np.add.reduceat(at_this_price, self.edges[0, :-1]).tolist()
            divisor = self.shipped if stage == "distribution" and self.shipped > 0 else self.units
            group, supplier = (
                self._group(stage, account.via if account.flow in TRANSPORT else item),
                inventory.supplier(stream),
            )
            lines = [
                Contribution(
                    stage=stage,
                    process=account.process,
                    flow=account.flow,
                    item=item,
                    supplier=supplier,
                    via=account.via,
                    month=month,
                    quantity=booked * share,
                    unit=account.unit,
                    share=share,
                    allocated=account.owner_kind == "process",
                    priced_as=need.item,
                    versions=tuple(price.rows) if price else (),
                    factor=price.of(account.flow) if price else None,
                    divisor=divisor,
                    group=group,
                    calculated=stream.calculated,
                    by_bill=billed,
                    sizes=need.sizes,
                    size=price.size if price else 1,
                )
                for month, booked, share, billed in zip(self.months, by_month, shares, by_bill, strict=True)
                if booked and share
            ]
            if lines:
                self.lines += lines
                self._note_price(need, price, str(lines[0].month)[:7], account.via)
                if price and account.flow == "recycled" and price.recycled is None:
                    self.as_new.add(item)

    def note_use(self, stream: Stream, quantity: float) -> None:
        plant, part, unit = self.books.plant, stream.item, stream.account.unit
        own_unit = plant.parts[part].base_unit
        if not quantity:
            return
        if (size := plant.size_of(part, unit, own_unit)) is None:
            self.lacks(gaps.part_in_other_unit(part, unit, own_unit))
            return
        self.used[part] += quantity * size
        if stream.calculated:
            self.calculated.add(part)

    def _add_part(self, name: str, quantity: float) -> None:
        """burden = the part's burdens × the quantity used ÷ the part's output, each line keeping its stage"""
        if name in self.trail or len(self.trail) > MOST_LEVELS:
            self.lacks(gaps.part_within_itself((*self.trail, name)))
            return
        part, asked = self.inventory.part(name), self.inventory.parts_period(self.period)
        if (period := part.made_in(asked)) is None:
            self.lacks(gaps.part_never_made(name, asked))
            return
        if (sheet := self.sheets.get((name, period))) is None:
            sheet = self.sheets[name, period] = Sheet(part, self.prices, period, self)
            sheet.gather()
        if not sheet.gaps and all(line.flow == "byproduct" for line in sheet.lines):
            self.lacks(gaps.part_from_nothing(name, period))
        taken, calculated, group = quantity / sheet.units, name in self.calculated, self._group("raw_materials", name)
        lines = [
            line._replace(
                quantity=line.quantity * taken,
                share=line.share * taken,
                taken=line.taken * taken,
                divisor=self.units,
                group=group if line.group and group != "other" else line.group,
                calculated=line.calculated or calculated,
                path=(name, *line.path),
            )
            for line in sheet.lines
        ]
        self.lines += lines
        own = PartUse(
            path=(name,),
            quantity=quantity,
            unit=self.books.plant.parts[name].base_unit,
            made=sheet.units,
            period=period,
            stands_in=period != asked,
            calculated=calculated,
            value=fsum(line.value for line in lines),
        )
        self.parts.append(own)
        self.parts += [
            use._replace(
                path=(name, *use.path),
                quantity=use.quantity * taken,
                calculated=use.calculated or calculated,
                value=use.value * quantity / self.units if self.units else 0,
            )
            for use in sheet.parts
        ]
        self.gaps = self.gaps | sheet.gaps
        self.factors |= sheet.factors
        self.as_new |= sheet.as_new
        if period == asked:
            self.unallocated = sheet.unallocated | self.unallocated
            self.owners |= sheet.owners

    def _add_scenarios(self) -> None:
        for stage, item, unit, per_piece in self.inventory.scenarios:
            if stage == "distribution" and self.shipped > 0:
                continue
            need = Need(item, unit)
            price = self.prices.at(need, self.period.end)
            self._note_price(need, price, str(self.period.end))
            line = Contribution(
                stage=stage,
                process="",
                flow="scenario",
                item=item,
                supplier="",
                via="",
                month=None,
                quantity=per_piece * self.pieces,
                unit=unit,
                share=1.0,
                allocated=False,
                priced_as=item,
                versions=tuple(price.rows) if price else (),
                factor=price.value if price else None,
                divisor=self.units,
                group=self._group(stage, item),
            )
            self.lines.append(line)

    def _note_price(self, need: Need, price: Price | None, when: str, carried: str = "") -> None:
        if price is None:
            self.lacks(gaps.no_price(need, when, carried))
        else:
            self.factors.update(price.rows)

    def _group(self, stage: str, material: str) -> str:
        rule = self.inventory.rule
        if not rule.groups or stage != "raw_materials":
            return ""
        stated, part = self.prices.group(material), self.books.plant.parts.get(material)
        if part is None or (stated and not part.group):
            return quality.group_of(stated, rule)
        groups = (
            quality.group_of(name, rule)
            for name in ([part.group] if part.group else [part.name, part.name_zh, material])
        )
        return next((group for group in groups if group != "other"), "other")
