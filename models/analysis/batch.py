"""The footprint of one batch.

batch = its own burdens ÷ its output
      + Σ over months: (the month's burdens that belong to no batch ÷ the month's output) × its part made in that month
      + the stages after the gate, as in the year that ends with its last month
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import fsum

from carbonline.models.analysis.hotspots import item_name
from carbonline.models.footprint import Books, Contribution, Footprint, footprint, gaps, quality
from carbonline.models.footprint.books import Rows, ratio
from carbonline.models.footprint.expected import counting_rows
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.footprint.renewables import is_power, power_items
from carbonline.models.footprint.result import PartUse
from carbonline.models.footprint.sheet import Sheet
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, window
from carbonline.models.pricing import Prices
from carbonline.models.rounding import display
from carbonline.models.rules import Rule
from carbonline.models.rules.names import GATE_STAGES, STAGES
from carbonline.models.text import Text

_OUTPUT = ("output", "flashed", "flash_power")
_AFTER_GATE = ("outbound", "shipped")


@dataclass(frozen=True)
class BatchFootprint:
    batch: str
    result: Footprint
    own: float  # from events that name the batch
    shared: float  # its part of what names no batch
    after_gate: float

    @property
    def explanation(self) -> Text:
        own, shared, later = map(display, (self.own, self.shared, self.after_gate))
        parts = Text(
            f"Of batch {self.batch}, {own} comes from events that name it. {shared} is its part, by output, of what"
            " names no batch in the months in which it was made.",
            f"批次 {self.batch} 的结果中，{own} 来自注明该批次的事件；"
            f"{shared} 为其生产月份内未注明批次的消耗按产量分配所得。",
        )
        rest = Text(f"{later} is the year's average after the gate.", f"出厂后各阶段的 {later} 取年度平均值。")
        return Text.join([parts, rest]) if self.after_gate else parts


def batch_footprint(
    books: Books,
    prices: Prices,
    product: str,
    rule: Rule,
    batch: str,
    own: list[Entry],
    batched: list[Entry],
    months: Period,
) -> BatchFootprint:
    """`own` is what the batch's events posted, and `batched` what those of all batches did, this one included.

    `months` are those in which it was made, as far as they have passed.
    """
    made = [entry.day for entry in own if entry.flow == "output"]
    alone = _on_its_own(books, product, rule, own)
    own_parts, bought = Sheet(Inventory(books, product, rule), prices, months), dict(alone.books.rows)
    for stream in filter(alone.is_part, alone.streams[""]):
        own_parts.note_use(stream, float(bought.pop(stream.account).sum()))
    own_parts.add_parts()
    direct = footprint(replace(alone.books, rows=bought), prices, product, books.span, rule, as_given=True)
    units, total_units = alone.units, direct.functional_units
    uses = _scaled(own_parts.parts, 1, own_parts.units / total_units) if total_units else []

    def part(result: Footprint, made_units: float, *, before_gate: bool) -> list[Contribution]:
        return [
            line._replace(quantity=line.quantity * made_units / line.divisor, divisor=total_units)
            for line in result.lines
            if line.divisor and (line.stage in GATE_STAGES) == before_gate
        ]

    taken = _as_booked(books, batched)
    left = {account: days - taken.get(account, 0) for account, days in books.rows.items()}
    # What subtraction leaves of a line that batches took whole is float noise.
    left = {account: days * (abs(days) > 1e-9 * abs(books.rows[account])) for account, days in left.items()}
    rest = replace(books, rows=left, booked_from=books.first_months)
    own_lines = [line for line in direct.lines if line.flow != "scenario" and line.stage in GATE_STAGES]
    own_lines += [line._replace(divisor=total_units) for line in own_parts.lines]
    parts, shared_lines = [direct], []
    for month in months.months():
        if made_units := float(units[books.cut(month)].sum()):
            parts.append(footprint(rest, prices, product, month, rule))
            shared_lines += part(parts[-1], made_units, before_gate=True)
            if month_units := parts[-1].functional_units:
                uses += _scaled(parts[-1].parts, made_units / month_units, made_units / total_units)
    year = footprint(books, prices, product, window(months.end), rule)
    later_lines = part(year, total_units, before_gate=False)

    lines = [*own_lines, *shared_lines, *later_lines]
    known = own_parts.factors | {version: factor for one in (*parts, year) for version, factor in one.factors.items()}
    factors = {version: known[version] for line in lines for version in line.versions}
    unpriced = {line.priced_as for line in lines if line.factor is None}
    found = [gap for one in parts for gap in one.gaps]
    lacking = {gap.name: gap for gap in found if books.plant.makes(gap.name.split(".")[0]) or ".mass_kg" in gap.name}
    lacking |= own_parts.gaps
    lacking |= {gap.name: gap for one in (year, *parts) for gap in one.gaps if gap.name in unpriced}
    filled = {line.stage for line in lines if line.flow != "byproduct"} | {"utilities"}
    lacking |= {stage: gaps.empty_stage(stage) for stage in year.stages if stage not in filled}
    stages = {
        stage: fsum(line.value for line in lines if line.stage == stage) for stage in STAGES if stage in year.stages
    }
    result = replace(
        direct,
        period=Period(min(made), max(made)),
        value=fsum(stages.values()),
        stages=stages,
        gaps=tuple(lacking.values()),
        lines=tuple(lines),
        factors=factors,
        unallocated=(),
        groups={key: fsum(line.value for line in lines if line.group == key) for key in rule.groups},
        dqr=quality.dqr(lines, factors),
        primary_share=quality.primary_share(lines, factors),
        clean_share=quality.clean_share(lines, books.plant),
        coverage=parts[-1].coverage,
        g_per_kwh=None,
        parts=tuple(uses),
    )
    notes = []
    unnamed = {line.item for line in shared_lines if not (line.allocated or line.calculated or line.path)}
    for item in sorted({line.item for line in own_lines if not line.path} & unnamed):
        name = item_name(books.plant, result, item)
        notes.append(
            Text(
                f"{name.en} is booked both with and without a batch, so this batch carries its own and a part of the"
                " rest. Name the batch on every such event.",
                f"{name.zh} 既有注明批次的记录，也有未注明的记录，因此本批次除自身用量外还分配了其余部分。"
                "请在每条此类事件中注明批次。",
            )
        )
    sums = (fsum(line.value for line in some) for some in (own_lines, shared_lines, later_lines))
    return BatchFootprint(batch, replace(result, notes=(*direct.notes, *notes)), *sums)


def _on_its_own(books: Books, product: str, rule: Rule, own: list[Entry]) -> Inventory:
    """Without the bill: what that calls for is the same for every piece, so it comes with the rest of the month."""
    rows: Rows = {}
    for account, days in _as_booked(books, own).items():
        mine = account._replace(owner_kind="product", owner=product)
        rows[mine] = rows.get(mine, 0) + days
    rows |= Books.of(books.plant, books.span, (entry for entry in own if entry.flow in _OUTPUT)).rows
    rows = counting_rows(Books(books.plant, books.span, rows), product)
    return Inventory(Books(books.plant.with_bills(()), books.span, rows), product, rule)


def _scaled(uses: Iterable[PartUse], quantity: float, value: float) -> list[PartUse]:
    return [use._replace(quantity=use.quantity * quantity, value=use.value * value) for use in uses]


def _as_booked(books: Books, entries: Iterable[Entry]) -> Rows:
    """Burdens under the books' own accounts. Power is as renewable as the rest of its day and account."""
    kept = (entry for entry in entries if entry.flow not in (*_OUTPUT, *_AFTER_GATE, "hours"))
    power = power_items(books.plant)
    rows: Rows = {}
    for account, days in Books.of(books.plant, books.span, kept).tidied().rows.items():
        parts = {account: days}
        if is_power(account) and account.item in power:
            kinds = [other for item in sorted(power) if (other := account._replace(item=item)) in books.rows]
            whole = sum((books.rows[kind] for kind in kinds), books.zeros())
            parts = {kind: days * ratio(books.rows[kind], whole) for kind in kinds} or parts
        for booked, quantities in parts.items():
            rows[booked] = rows.get(booked, 0) + quantities
    return rows
