"""The gates in order, each with its sentences."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any, TypeVar

from pydantic_core import to_jsonable_python

from carbonline.models.cutoff import Excluded
from carbonline.models.footprint import Books, Footprint
from carbonline.models.gates import (
    balances,
    balances_sentences,
    bill,
    bill_dates,
    bill_sentences,
    bookings,
    bookings_sentences,
    cut_off,
    cut_off_sentences,
    data,
    data_sentences,
    inputs,
    inputs_sentences,
    plausibility,
    plausibility_sentences,
    power,
    power_sentences,
    quality,
    quality_sentences,
    verdict,
    verdict_sentences,
)
from carbonline.models.gates.case import Case, PlantRecords
from carbonline.models.gates.check import Check, Checklist
from carbonline.models.gates.outcome import Outcome
from carbonline.models.gates.titles import title
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.items import ItemKey
from carbonline.models.plant import Plant
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule
from carbonline.models.text import Text

F = TypeVar("F")


def checklist(
    plant: Plant,
    rule: Rule,
    result: Footprint,
    *,
    books: Books | None = None,
    prices: Prices | None = None,
    confirmations: Iterable[Confirmation] = (),
    records: PlantRecords | None = None,
    assured_on: date | None = None,
) -> Checklist:
    """The books and prices are those of the result. A check that needs what is not given is shown as not made."""
    case = Case(
        plant=plant,
        rule=rule,
        result=result,
        books=books,
        prices=prices,
        confirmations=tuple(confirmations),
        records=records,
        assured_on=assured_on,
    )
    excluded = tuple(cut_off.measured(case))
    checks = [*_refusals(case, excluded), *_reservations(case)]
    checks += _verdict(case, checks)
    return Checklist(result, tuple(checks), excluded, case.not_used, bookings.confirmations_of(case))


def _refusals(case: Case, excluded: tuple[Excluded, ...]) -> Iterator[Check]:
    def told(outcome: Outcome[F], say: Callable[[F, Case], Text]) -> Check:
        return _told(case, outcome, say, refuses=True)

    rule = case.rule
    yield told(data.complete(case), data_sentences.complete)
    yield told(data.data_span_the_period(case), data_sentences.span)
    yield told(bookings.cover_the_output(case), bookings_sentences.cover)
    if case.books and _has_bills(case, case.books):
        yield told(bill_dates.bill_is_in_force(case, case.books), bill_sentences.dates)
    yield told(data.burdens_are_allocated(case), data_sentences.allocation)
    if rule.named_inputs:
        yield told(inputs.named_inputs(case), inputs_sentences.groups)
    yield told(plausibility.above_zero(case), plausibility_sentences.value)
    yield told(plausibility.materials_make_the_mass(case), plausibility_sentences.mass)
    if rule.flash_power and (flashed := plausibility.flash_power(case)):
        yield told(flashed, plausibility_sentences.flash)
    if rule.powered_use:
        yield told(plausibility.use_is_as_rated(case), plausibility_sentences.use)
    yield told(cut_off.cut_off_holds(case, excluded), lambda fact, _: cut_off_sentences.breach(fact, rule))
    if rule.life_cycle_electricity:
        yield told(power.life_cycle_factor(case), power_sentences.boundary)
    yield told(power.clean_power_has_evidence(case), power_sentences.evidence)
    if rule.max_dqr:
        yield told(quality.data_quality(case, rule.max_dqr), quality_sentences.rating)
    if rule.min_coverage:
        yield told(data.coverage(case, rule.min_coverage), data_sentences.coverage)
    if rule.min_sampling:
        yield told(data.sampling(case, rule.min_sampling), data_sentences.sampling)
    if case.assured_on:
        yield told(data.assurance_follows_the_period(case, case.assured_on), data_sentences.assurance)


def _reservations(case: Case) -> Iterator[Check]:
    rule = case.rule
    if rule.named_inputs:
        yield _told(case, inputs.materials_have_groups(case), inputs_sentences.grouping)
    yield _told(case, inputs.inbound_transport(case), inputs_sentences.transport)
    yield _told(case, inputs.packaging(case), inputs_sentences.groups)
    if rule.named_chemicals:
        yield _told(case, inputs.named_chemicals(case), inputs_sentences.groups)
    if rule.regional_grid:
        yield _told(case, power.regional_grid_factor(case), power_sentences.region)
    yield _told(case, balances.material_balance(case), balances_sentences.mass)
    yield _told(case, balances.energy_balance(case), balances_sentences.energy)
    if case.books and _has_bills(case, case.books):
        yield _told(case, bill.bookings_are_near_the_bill(case, case.books), bill_sentences.comparison)
    yield _told(case, quality.years_fit_their_ratings(case), quality_sentences.years)
    if rule.reasons:
        yield _told(case, quality.reasons_are_given(case), quality_sentences.reason)
    yield _told(case, quality.primary_share(case), quality_sentences.primary)


def _has_bills(case: Case, books: Books) -> bool:
    return any(books.plant.bills.of(name) for kind, name in bookings.owners_of(case) if kind == "product")


def _verdict(case: Case, checks: list[Check]) -> list[Check]:
    if (limit := case.rule.low_carbon) is None:
        return []
    return [
        _told(case, verdict.value_is_low(case, limit), verdict_sentences.value),
        _told(case, verdict.requirements_are_attested(case), lambda f, _: verdict_sentences.attestation(f, case.rule)),
        _told(case, verdict.without_reservation(checks), verdict_sentences.reservations),
    ]


def _told(case: Case, outcome: Outcome[F], say: Callable[[F, Case], Text], *, refuses: bool = False) -> Check:
    return Check(
        code=outcome.code,
        clause=case.rule.cite(outcome.clause),
        title=title(outcome.code, case.rule),
        passed=outcome.state == "met",
        details=tuple(say(fact, case) for fact in outcome.facts),
        blocking=refuses and outcome.state in ("met", "failed"),
        made=outcome.made,
        reservation=outcome.state == "reservation",
        numbers=tuple(map(_numbers, outcome.facts)),
    )


def _numbers(fact: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in (fact._asdict() if hasattr(fact, "_asdict") else vars(fact)).items():
        fields |= value._asdict() if isinstance(value, ItemKey) else {name: value}
    kind = re.sub(r"(?<=.)(?=[A-Z])", "_", type(fact).__name__).lower()
    return {"kind": kind, **to_jsonable_python(fields, inf_nan_mode="null")}


def unattested(plant: Plant, rule: Rule, product: str, day: date) -> list[Text]:
    return [verdict_sentences.attestation(one, rule) for one in verdict.lacking_attestations(plant, rule, product, day)]
