"""Completeness and consistency of one result. They inform; what blocks a declaration is in `gates`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from statistics import median
from typing import Literal

from carbonline.models.analysis import checks_sentences as sentences
from carbonline.models.analysis.hotspots import item_name, process_name, share_of
from carbonline.models.footprint import Books, Footprint, monthly
from carbonline.models.footprint.renewables import grids
from carbonline.models.gates import inputs, inputs_sentences
from carbonline.models.gates.case import Case
from carbonline.models.ledger import MATERIALS
from carbonline.models.plant import Plant
from carbonline.models.pricing import Prices
from carbonline.models.rounding import comparable
from carbonline.models.rules import Rule
from carbonline.models.rules.names import BASES, GATE_STAGES
from carbonline.models.text import Text

Aspect = Literal["completeness", "consistency"]
ASPECTS: dict[Aspect, Text] = {
    "completeness": Text("Completeness", "完整性"),
    "consistency": Text("Consistency", "一致性"),
}

_LEAST_COVERAGE = 0.95
_NOTABLE_ITEM = 0.01
_FEWEST_MONTHS = 3
_UNUSUAL_MONTH = 0.25


@dataclass(frozen=True)
class Examined:
    aspect: Aspect
    code: str
    title: Text
    passed: bool  # never true of a check that was not made
    remarks: tuple[Text, ...]
    made: bool = True

    @property
    def verdict(self) -> Text:
        return sentences.verdict(made=self.made, passed=self.passed)


def examine(books: Books, prices: Prices, result: Footprint, rule: Rule) -> list[Examined]:
    plant, months = books.plant, monthly(books, prices, result.product, result.period, rule)
    gate = sum(values for stage, values in months.stages.items() if stage in GATE_STAGES) + 0 * months.value
    made = zip(months.periods, gate.tolist(), months.functional_units.tolist(), strict=True)
    # The days at a window's edges are too few to judge, as a month's bookings often fall on one day.
    whole = {f"{p.start:%Y-%m}": value for p, value, units in made if units > 0 and p == p.whole_months()}

    case = Case(plant, rule, result, books, prices)
    few = None if len(whole) >= _FEWEST_MONTHS else sentences.TOO_FEW_MONTHS
    carried = inputs.inbound_transport(case)
    uncarried = [inputs_sentences.transport(fact, case) for fact in carried.facts if carried.state != "met"]

    def examined(aspect: Aspect, code: str, remarks: Iterable[Text], *, not_made: Text | None = None) -> Examined:
        found = (not_made,) if not_made else tuple(remarks)
        return Examined(aspect, code, sentences.TITLES[code], passed=not found, remarks=found, made=not_made is None)

    return [
        examined("completeness", "gaps", (gap.reason for gap in result.gaps)),
        examined("completeness", "months", _missing_months(case, list(whole)), not_made=few),
        examined("completeness", "meters", _meters(result), not_made=None if result.coverage else sentences.NO_METER),
        examined("completeness", "transport", uncarried, not_made=None if carried.made else uncarried[0]),
        examined("completeness", "unallocated", map(sentences.unallocated, result.unallocated)),
        examined("consistency", "units", _units(plant, result)),
        examined("consistency", "boundaries", _boundaries(plant, result)),
        examined("consistency", "allocation", _bases(plant, result)),
        examined("consistency", "intensity", _unusual(whole, result.unit), not_made=few),
    ]


def _missing_months(case: Case, made: list[str]) -> Iterator[Text]:
    """An item is weighed as if every month had it, so that the more it lacks, the more surely it is named."""
    plant, result = case.plant, case.result
    booked: dict[str, set[str]] = defaultdict(set)
    values: dict[str, float] = defaultdict(float)
    # A part is made in months of its own, and evidence moves power from one item to another.
    grid_of = grids(plant)
    for line in result.lines:
        if line.month and line.stage in GATE_STAGES and line.flow in (*MATERIALS, "energy") and not line.path:
            booked[grid_of.get(line.item, line.item)].add(f"{line.month:%Y-%m}")
            values[grid_of.get(line.item, line.item)] += line.value
    for item, value in sorted(values.items(), key=lambda pair: -abs(pair[1])):
        stops = [entry for entry in case.not_used if plant.own_name(entry.item or "") == item]
        expected = [m for m in made if not any(stop.holds_on(date.fromisoformat(f"{m}-15")) for stop in stops)]
        absent = [month for month in expected if month not in booked[item]]
        if absent and abs(share_of(result, value) or 0) * len(expected) / len(booked[item]) >= _NOTABLE_ITEM:
            yield sentences.not_booked(item_name(plant, result, item), absent)


def _meters(result: Footprint) -> Iterator[Text]:
    for meter, share in result.coverage.items():
        if comparable(share) < _LEAST_COVERAGE:
            yield sentences.low_coverage(meter, share)


def _units(plant: Plant, result: Footprint) -> Iterator[Text]:
    units: dict[str, set[str]] = defaultdict(set)
    for line in result.lines:
        units[line.item].add(line.unit)
    for item, found in units.items():
        if len(found) > 1:
            yield sentences.several_units(item_name(plant, result, item), sorted(found))


def _boundaries(plant: Plant, result: Footprint) -> Iterator[Text]:
    for item in sorted({factor.item for factor in result.factors.values() if factor.is_generation_only}):
        yield sentences.generation_only(item_name(plant, result, item))


def _bases(plant: Plant, result: Footprint) -> Iterator[Text]:
    shared = sorted({line.process for line in result.lines if line.allocated and line.share < line.taken})
    bases = {process: BASES[plant.processes[process].allocate_by] for process in shared}
    if len(set(bases.values())) > 1:
        for process, basis in bases.items():
            yield sentences.split_by(process_name(plant, process), basis)


def _unusual(values: dict[str, float], unit: str) -> Iterator[Text]:
    usual = median(values.values()) if values else 0
    for month, value in values.items():
        if usual and abs(comparable(off := (value - usual) / abs(usual))) > _UNUSUAL_MONTH:
            yield sentences.unusual_month(month, value=value, unit=unit, off=off)
