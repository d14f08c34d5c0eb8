"""A footprint as it would be had some changes held for its whole window, and what that would mean."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from carbonline.models import gates
from carbonline.models.analysis import changes as supposing
from carbonline.models.analysis import whatif_sentences as sentences
from carbonline.models.analysis.changes import Changes
from carbonline.models.analysis.hotspots import share_of
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import Footprint, footprint
from carbonline.models.ledger import MATERIALS
from carbonline.models.periods import window
from carbonline.models.pricing import FactorBook
from carbonline.models.rounding import comparable
from carbonline.models.rules import RULES, Rule
from carbonline.models.text import Refusal, Text
from carbonline.models.validity import ValidityInputs
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.triggers import in_force

_WORTH_DECLARING = 0.05


@dataclass(frozen=True)
class Survival:
    declaration: str
    declared_value: float
    survives: bool | None  # None where the changed result is incomplete
    trigger: str | None
    activity_effect: float | None
    factor_effect: float
    reasons: tuple[Text, ...]


@dataclass(frozen=True)
class LowCarbon:
    rule: str
    limit: float
    value: float | None  # under that rule, which need not be the product's own
    reached: bool
    verdict: bool  # whether the rule's other conditions are met too
    reasons: tuple[Text, ...]


@dataclass(frozen=True)
class Outcome:
    before: Footprint
    after: Footprint
    change: float | None
    declaration: Survival | None
    low_carbon: LowCarbon | None

    def summary(self) -> dict[str, Any]:
        """JSON values."""
        return {
            "value": self.after.value,
            "unit": self.after.unit,
            "change": self.change,
            "before": self.before.summary(),
            "after": self.after.summary(),
            "declaration": self.declaration and asdict(self.declaration),
            "low_carbon": self.low_carbon and asdict(self.low_carbon),
        }


def what_if(
    situation: ValidityInputs,
    product: str,
    rule: Rule,
    day: date,
    changes: Changes,
    declared: tuple[Declaration, End | None] | None = None,
) -> Outcome:
    before = _priced(situation, product, rule, day)
    changed = _changed(situation, before, changes, day)
    after = _priced(changed, product, rule, day)
    _refuse_idle(changed, after, changes)
    change = share_of(before, after.value - (before.value or 0)) if after.value is not None else None
    survival = _survival(changed, before, after, changes=changes, day=day, declared=declared) if declared else None
    return Outcome(before, after, change, survival, _low_carbon(changed, product, day))


def _priced(inputs: ValidityInputs, product: str, rule: Rule, day: date) -> Footprint:
    books = inputs.books
    return footprint(books, FactorBook.of(books.plant, inputs.factors), product, window(day), rule)


def _changed(inputs: ValidityInputs, before: Footprint, changes: Changes, day: date) -> ValidityInputs:
    books, factors = inputs.books, list(inputs.factors)
    booked = {line.item for line in before.lines if line.flow != "scenario"}
    assumed = {books.plant.own_name(one.item) for one in books.plant.products[before.product].scenario}
    for move in changes.suppliers:
        factors += supposing.backdated(FactorBook.of(books.plant, factors), move, day)
    for factor in changes.factors:
        factors += supposing.supposed_factors(FactorBook.of(books.plant, factors), factor, day)
    for quantity in changes.quantities:
        item = supposing.used_item(books, quantity.item, booked | assumed | _parts(before))
        books = supposing.with_quantity(books, before.product, item, quantity.percent)
    for move in changes.suppliers:
        books = supposing.with_supplier(books, supposing.used_item(books, move.item, booked), move.supplier, move.share)
    if changes.renewable:
        pair = supposing.power_pair(books, before, changes.renewable)
        books = supposing.with_renewable(books, pair, changes.renewable.share)
    return replace(inputs, books=books, factors=factors)


def _refuse_idle(inputs: ValidityInputs, after: Footprint, changes: Changes) -> None:
    """A change that reaches no line is a mistake, not the news that it has no effect."""
    books, plant = inputs.books, inputs.books.plant
    priced = {(plant.own_name(f.item), f.supplier) for f in after.factors.values()}
    for move in changes.suppliers:
        if move.share and (plant.own_name(move.item), move.supplier) not in priced:
            raise Refusal(sentences.no_supplier_factor(move.item, move.supplier))
    for change in changes.factors:
        item = supposing.used_item(books, change.item, {line.priced_as for line in after.lines})
        used = [f for f in after.factors.values() if f.source == supposing.SUPPOSED and f.item == item]
        if not any(change.supplier in (None, factor.supplier) for factor in used):
            units = sorted({line.unit for line in after.lines if line.priced_as == item})
            raise Refusal(sentences.prices_nothing(item, units))


def _survival(
    inputs: ValidityInputs,
    before: Footprint,
    after: Footprint,
    *,
    changes: Changes,
    day: date,
    declared: tuple[Declaration, End | None],
) -> Survival:
    declaration, end = declared
    effects = Effects(declaration, inputs, day)
    activity, factor = effects.activity(effects.footprint(window(day))), effects.factor(day)

    def answer(survives: bool | None, trigger: str | None, *reasons: Text) -> Survival:
        return Survival(declaration.id, declaration.value, survives, trigger, activity, factor, reasons)

    if end:
        return answer(False, end.trigger, sentences.already_ended(end))
    triggers = in_force(declaration, inputs.books.plant)
    for name, effect in (("drift", activity), ("sustained_drift", activity), ("factor_update", factor)):
        if name in triggers and effect is not None and triggers[name].passed_by(effect):
            return answer(False, name, sentences.would_end(triggers[name], effect))
    if activity is None:
        return answer(None, None, sentences.INCOMPLETE)
    reasons = [sentences.would_hold(activity_effect=activity, factor_effect=factor)]
    for kind in _kinds(before, changes):
        if "change" in triggers and kind in triggers["change"].kinds:
            reasons.append(sentences.ends_if_reported(kind, declaration.rule.cite(triggers["change"].clause)))
    if declaration.value and abs(comparable(off := (after.value or 0) / declaration.value - 1)) > _WORTH_DECLARING:
        reasons.append(sentences.declare_again(off))
    return answer(True, None, *reasons)


def _parts(result: Footprint) -> set[str]:
    return {use.path[-1] for use in result.parts}


def _kinds(before: Footprint, changes: Changes) -> Iterator[str]:
    materials = {line.item for line in before.lines if line.flow in MATERIALS} | _parts(before)
    if any(change.item in materials for change in changes.quantities):
        yield "recipe"
    if changes.renewable:
        yield "energy_mix"
    if changes.suppliers:
        yield "main_supplier"


def _low_carbon(inputs: ValidityInputs, product: str, day: date) -> LowCarbon | None:
    plant = inputs.books.plant
    for rule in RULES.values():
        if rule.low_carbon and plant.products[product].fits(rule):
            result, prices = _priced(inputs, product, rule, day), FactorBook.of(plant, inputs.factors)
            found = gates.checklist(plant, rule, result, books=inputs.books, prices=prices)
            reached = next(check.passed for check in found.checks if check.code == "low_carbon_value")
            reasons = [sentences.low_carbon_limit(rule, rule.low_carbon.value, found.result.value, reached=reached)]
            unmet = [
                check.title
                for check in found.checks
                if check.state in ("failed", "reservation") or (check.state, check.code) == ("unmet", "attestations")
            ]
            if unmet:
                reasons.append(sentences.verdict_needs(unmet))
            verdict = bool(found.low_carbon)
            return LowCarbon(rule.id, rule.low_carbon.value, found.result.value, reached, verdict, tuple(reasons))
    return None
