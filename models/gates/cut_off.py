"""Whether what the plant file leaves out or replaces stays within a rule's cut-off."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from math import fsum
from typing import NamedTuple

from carbonline.models.cutoff import Basis, Booked, Excluded
from carbonline.models.footprint import Contribution, footprint
from carbonline.models.gates.case import Case
from carbonline.models.gates.materials import is_auxiliary, mass_of
from carbonline.models.gates.outcome import Outcome, judged
from carbonline.models.ledger import MATERIALS
from carbonline.models.plant.exclusions import Exclusion
from carbonline.models.pricing import Need, Price, Prices
from carbonline.models.rounding import comparable
from carbonline.models.rules import Rule
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text
from carbonline.models.units import parse_unit

# kgCO2e for a unit. They are bounds on what an estimate may assume, and never price anything.
MODEST_FACTORS = {"kg": 1.0, "kWh": 0.2, "t.km": 0.01}
_TOTAL = Text("the total", "总量")


class _OrZero:
    """Prices under which a dropped item shows its allocated quantity."""

    def __init__(self, prices: Prices) -> None:
        self.changes, self.group, self._prices = prices.changes, prices.group, prices

    def at(self, need: Need, day: date) -> Price | None:
        return self._prices.at(need, day) or Price(0, None, {})


def dropped_lines(case: Case) -> list[Contribution]:
    """What is booked of dropped items and has no factor, so that the result lacks it."""
    items = {case.plant.own_name(one.item) for one in case.product.exclusion if one.item and one.treatment == "dropped"}
    if not items or case.books is None:
        return []
    key = "dropped", case.result.product, case.rule.id, case.period, case.known_prices
    if key not in case.books.memo:
        prices = _OrZero(case.known_prices)
        again = footprint(case.books, prices, case.result.product, case.period, case.rule, as_given=True)
        case.books.memo[key] = [one for one in again.lines if one.item in items and not (one.versions or one.factor)]
    lines: list[Contribution] = case.books.memo[key]
    return lines


def measured(case: Case) -> list[Excluded]:
    """Shares are of the result as computed, without the dropped flows, which is the stricter reading."""
    found = []
    for exclusion in case.product.exclusion:
        item = case.plant.own_name(exclusion.item or "")
        if exclusion.treatment != "dropped":
            part = fsum(abs(line.value) for line in case.result.lines if line.item == item)
            stage = _stage(case, exclusion.stage)
            found.append(Excluded(exclusion, stage, _share(part, case.result.value or 0), _TOTAL))
            continue
        lines = [line for line in dropped_lines(case) if line.item == item]
        stage = max(lines, key=lambda line: line.quantity).stage if lines else _stage(case, exclusion.stage)
        if stage in case.result.stages:
            measure = _of_input if case.rule.cut_off.of == "input" else _of_burden
            found.append(measure(case, exclusion, stage, lines))
    return found


def _stage(case: Case, stage: str) -> str:
    return "production" if stage == "utilities" and stage not in case.result.stages else stage


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None if part else 0


def _booked(lines: Sequence[Contribution]) -> Booked | None:
    if not lines:
        return None
    months = tuple(sorted({line.month for line in lines if line.month}))
    return Booked(fsum(line.quantity for line in lines if line.unit == lines[0].unit), lines[0].unit, months)


def _of_burden(case: Case, exclusion: Exclusion, stage: str, lines: list[Contribution]) -> Excluded:
    """An estimate counts as no less than the booked quantity would come to at a modest factor."""
    whole, name = case.result.value or 0, _TOTAL
    if case.rule.cut_off.of == "stage":
        whole, name = case.result.stages[stage], Text(f"the stage {stage}", f"{STAGES[stage].zh}阶段")
    estimate, least = exclusion.estimate_kgco2e or 0, [_least_value(case, line) for line in lines]
    excluded = Excluded(exclusion, stage, _share(estimate, whole), name, _booked(lines))
    if None in least:
        return replace(excluded, basis="unknown")
    if (floor := fsum(filter(None, least))) > estimate:
        return replace(excluded, share=_share(floor, whole), basis="booked")
    return excluded


def _least_value(case: Case, line: Contribution) -> float | None:
    """At the lowest factor of its kind in the result, or the modest one if that is lower. None if neither exists."""
    if line.flow in ("waste", "byproduct", "emission") or is_auxiliary(case.plant, line.item) or not line.divisor:
        return 0
    mass_kg = mass_of(case.plant, [line]) if line.flow in MATERIALS else None
    quantity, unit = (line.quantity, line.unit) if mass_kg is None else (mass_kg, "kg")
    flow = "material" if line.flow in MATERIALS else line.flow
    alike = {one for one in case.result.lines if (one.flow, one.unit) == (flow, unit) and (one.factor or 0) > 0}
    factors = [one.factor for one in alike if not is_auxiliary(case.plant, one.item)]
    lowest = min(filter(None, (*factors, MODEST_FACTORS.get(unit))), default=None)
    return None if lowest is None else quantity * lowest / line.divisor


def _of_input(case: Case, exclusion: Exclusion, stage: str, lines: list[Contribution]) -> Excluded:
    """Of the material or energy input, without auxiliaries. What is booked counts, if it is more than was stated."""
    unit = parse_unit(exclusion.unit or "kg")

    def total(some: list[Contribution]) -> float:
        return fsum(line.quantity * (case.plant.size_of(line.item, line.unit, unit.base) or 0) for line in some)

    is_energy = lines[0].flow == "energy" if lines else exclusion.input == "energy"
    flows = ("energy",) if is_energy else MATERIALS
    whole = total([one for one in case.result.lines if one.flow in flows and not is_auxiliary(case.plant, one.item)])
    en, zh = ("energy", "能源") if is_energy else ("material", "物料")
    name = Text(f"the {en} input in {unit.base}", f"以 {unit.base} 计的{zh}总输入")
    stated, booked = (exclusion.quantity or 0) * float(unit.size) * case.result.pieces, total(lines)
    is_unknown = any(line.quantity and not total([line]) for line in lines)
    basis: Basis = "unknown" if is_unknown else "booked" if booked > stated else "stated"
    return Excluded(exclusion, stage, _share(max(stated, booked), whole), name, _booked(lines), basis)


class NeverLeftOut(NamedTuple):
    name: str
    substance: str


class NothingToCompare(NamedTuple):
    name: str
    whole: Text


class EstimateUnproven(NamedTuple):
    name: str
    booked: Booked


class TooLarge(NamedTuple):
    name: str
    share: float
    whole: Text
    booked: Booked | None  # where it is that, and not the plant's figure, which is too large


class TooLargeTogether(NamedTuple):
    share: float
    whole: Text
    limit: float


class Listed(NamedTuple):
    exclusions: int


Breach = NeverLeftOut | NothingToCompare | EstimateUnproven | TooLarge | TooLargeTogether


def breaches(rule: Rule, excluded: Sequence[Excluded]) -> Iterator[Breach]:
    cut_off = rule.cut_off
    together: dict[tuple[Text, float], float] = defaultdict(float)
    for one in excluded:
        name, substance, is_dropped = one.exclusion.name, one.exclusion.substance, one.exclusion.treatment == "dropped"
        if is_dropped and substance and substance in cut_off.never:
            yield NeverLeftOut(name, substance)
        if one.basis == "unknown" and one.booked:
            yield EstimateUnproven(name, one.booked)
        if one.share is None:
            yield NothingToCompare(name, one.whole)
            continue
        share = comparable(one.share)
        if is_dropped and (share > cut_off.each or (share == cut_off.each and not cut_off.inclusive)):
            yield TooLarge(name, share, one.whole, one.booked if one.basis == "booked" else None)
        elif is_dropped and cut_off.dropped_together:
            together[one.whole, cut_off.dropped_together] += one.share
        if one.exclusion.treatment in cut_off.counted:
            together[one.whole, cut_off.together] += one.share
    for (whole, limit), share in together.items():
        if comparable(share) > limit:
            yield TooLargeTogether(share, whole, limit)


def cut_off_holds(case: Case, excluded: Sequence[Excluded]) -> Outcome[Breach | Listed]:
    return judged("cut_off", case.rule.cut_off.clause, breaches(case.rule, excluded), Listed(len(excluded)))
