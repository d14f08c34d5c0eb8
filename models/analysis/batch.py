"""The footprint of one batch.

batch = its own burdens ÷ its output
      + Σ over months: (the month's burdens that belong to no batch ÷ the month's output) × its part made in that month
      + the stages after the gate, as in the year that ends with its last month
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import fsum

from carbonline.models.analysis import batch_sentences
from carbonline.models.analysis.hotspots import item_name
from carbonline.models.footprint import Books, Contribution, Footprint, footprint, gaps, quality
from carbonline.models.footprint.books import Rows, ratio
from carbonline.models.footprint.expected import counting_rows
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.footprint.renewables import is_power, power_items
from carbonline.models.footprint.result import Gap, PartUse
from carbonline.models.footprint.sheet import Sheet
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, window
from carbonline.models.pricing import Prices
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
        return batch_sentences.explanation(self.batch, own=self.own, shared=self.shared, after_gate=self.after_gate)


@dataclass(frozen=True)
class _Term:
    """One term of the sum above. Its lines are per functional unit of the batch."""

    lines: list[Contribution]
    parts: list[PartUse]
    sources: list[Footprint]  # the results that its lines were taken from

    @property
    def value(self) -> float:
        return fsum(line.value for line in self.lines)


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
    """The footprint of a batch, split into the three terms.

    `own` is what the batch's events posted, and `batched` what those of all batches did, this one included.
    `months` are those in which it was made, as far as they have passed.
    """
    alone = _on_its_own(books, product, rule, own)
    own_parts = Sheet(Inventory(books, product, rule), prices, months)
    named = _named_term(alone, own_parts, prices)
    (direct,) = named.sources
    batch_units = direct.functional_units
    shared = _shared_term(alone, _without_batches(books, batched), prices, months, batch_units=batch_units)
    year = footprint(books, prices, product, window(months.end), rule)
    after_gate = _Term(_share_of(year, batch_units, batch_units=batch_units, before_gate=False), [], [year])

    lines = [*named.lines, *shared.lines, *after_gate.lines]
    before_gate = [direct, *shared.sources]
    known = own_parts.factors | {version: f for one in (*before_gate, year) for version, f in one.factors.items()}
    factors = {version: known[version] for line in lines for version in line.versions}
    stages = {
        stage: fsum(line.value for line in lines if line.stage == stage) for stage in STAGES if stage in year.stages
    }
    made_on = [entry.day for entry in own if entry.flow == "output"]
    result = replace(
        direct,
        period=Period(min(made_on), max(made_on)),
        value=fsum(stages.values()),
        stages=stages,
        gaps=_gaps(lines, own_parts, before_gate=before_gate, year=year),
        lines=tuple(lines),
        factors=factors,
        unallocated=(),
        groups={key: fsum(line.value for line in lines if line.group == key) for key in rule.groups},
        dqr=quality.dqr(lines, factors),
        primary_share=quality.primary_share(lines, factors),
        clean_share=quality.clean_share(lines, books.plant),
        coverage=before_gate[-1].coverage,
        g_per_kwh=None,
        parts=(*named.parts, *shared.parts),
    )
    names = (item_name(books.plant, result, item) for item in _booked_both_ways(named, shared))
    result = replace(result, notes=(*direct.notes, *map(batch_sentences.booked_both_ways, names)))
    return BatchFootprint(batch, result, own=named.value, shared=shared.value, after_gate=after_gate.value)


def _named_term(alone: Inventory, own_parts: Sheet, prices: Prices) -> _Term:
    """What names the batch. The parts among it are priced on `own_parts`, which has the whole plant's books."""
    bought = dict(alone.books.rows)
    for stream in filter(alone.is_part, alone.streams[""]):
        own_parts.note_use(stream, float(bought.pop(stream.account).sum()))
    own_parts.add_parts()
    direct = footprint(
        replace(alone.books, rows=bought), prices, alone.name, alone.books.span, alone.rule, as_given=True
    )
    batch_units = direct.functional_units
    lines = [line for line in direct.lines if line.flow != "scenario" and line.stage in GATE_STAGES]
    lines += [line._replace(divisor=batch_units) for line in own_parts.lines]
    parts = _scaled(own_parts.parts, quantity=1, value=own_parts.units / batch_units) if batch_units else []
    return _Term(lines, parts, [direct])


def _shared_term(alone: Inventory, unbatched: Books, prices: Prices, months: Period, *, batch_units: float) -> _Term:
    term = _Term([], [], [])
    for month in months.months():
        if made_units := float(alone.units[unbatched.cut(month)].sum()):
            result = footprint(unbatched, prices, alone.name, month, alone.rule)
            term.sources.append(result)
            term.lines.extend(_share_of(result, made_units, batch_units=batch_units, before_gate=True))
            if month_units := result.functional_units:
                of_month, of_batch = made_units / month_units, made_units / batch_units
                term.parts.extend(_scaled(result.parts, quantity=of_month, value=of_batch))
    return term


def _share_of(result: Footprint, made_units: float, *, batch_units: float, before_gate: bool) -> list[Contribution]:
    """What so many functional units bear of a result, on one side of the gate."""
    return [
        line._replace(quantity=line.quantity * made_units / line.divisor, divisor=batch_units)
        for line in result.lines
        if line.divisor and (line.stage in GATE_STAGES) == before_gate
    ]


def _without_batches(books: Books, batched: list[Entry]) -> Books:
    taken = _as_booked(books, batched)
    left = {account: days - taken.get(account, 0) for account, days in books.rows.items()}
    # What subtraction leaves of a line that batches took whole is float noise.
    left = {account: days * (abs(days) > 1e-9 * abs(books.rows[account])) for account, days in left.items()}
    return replace(books, rows=left, booked_from=books.first_months)


def _gaps(
    lines: list[Contribution], own_parts: Sheet, *, before_gate: list[Footprint], year: Footprint
) -> tuple[Gap, ...]:
    """Only those that touch the batch: a stage that one term lacks may be filled by another."""
    plant = own_parts.books.plant
    found = [gap for one in before_gate for gap in one.gaps]
    lacking = {gap.name: gap for gap in found if plant.makes(gap.name.split(".")[0]) or ".mass_kg" in gap.name}
    lacking |= own_parts.gaps
    unpriced = {line.priced_as for line in lines if line.factor is None}
    lacking |= {gap.name: gap for gap in (*year.gaps, *found) if gap.name in unpriced}
    filled = {line.stage for line in lines if line.flow != "byproduct"} | {"utilities"}
    lacking |= {stage: gaps.empty_stage(stage) for stage in year.stages if stage not in filled}
    return tuple(lacking.values())


def _booked_both_ways(named: _Term, shared: _Term) -> list[str]:
    unnamed = {line.item for line in shared.lines if not (line.allocated or line.calculated or line.path)}
    return sorted({line.item for line in named.lines if not line.path} & unnamed)


def _on_its_own(books: Books, product: str, rule: Rule, own: list[Entry]) -> Inventory:
    """Without the bill: what that calls for is the same for every piece, so it comes with the rest of the month."""
    rows: Rows = {}
    for account, days in _as_booked(books, own).items():
        mine = account._replace(owner_kind="product", owner=product)
        rows[mine] = rows.get(mine, 0) + days
    rows |= Books.of(books.plant, books.span, (entry for entry in own if entry.flow in _OUTPUT)).rows
    rows = counting_rows(Books(books.plant, books.span, rows), product)
    return Inventory(Books(books.plant.with_bills(()), books.span, rows), product, rule)


def _scaled(uses: Iterable[PartUse], *, quantity: float, value: float) -> list[PartUse]:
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
