"""The low-carbon verdict. To miss it refuses no declaration."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from carbonline.models.gates.case import Case
from carbonline.models.gates.check import Check, reservations_in
from carbonline.models.gates.outcome import Outcome, State, judged, not_made
from carbonline.models.plant import Plant
from carbonline.models.rounding import comparable
from carbonline.models.rules import Rule
from carbonline.models.rules.rule import Limit


class Compared(NamedTuple):
    value: float | None  # None for an incomplete result
    limit: float


def value_is_low(case: Case, limit: Limit) -> Outcome[Compared]:
    value = case.result.value
    if value is None or not case.result.complete:
        return not_made("low_carbon_value", limit.clause, Compared(None, limit.value))
    state: State = "met" if comparable(value) <= limit.value else "unmet"
    return Outcome("low_carbon_value", limit.clause, state, (Compared(value, limit.value),))


class Unattested(NamedTuple):
    requirement: str


class Attested(NamedTuple):
    requirements: int


def lacking_attestations(plant: Plant, rule: Rule, product: str, day: date) -> list[Unattested]:
    held = {one.requirement for one in plant.attestations.values() if one.holds(product, day)}
    return [Unattested(key) for key in rule.requirements if key not in held]


def requirements_are_attested(case: Case) -> Outcome[Unattested | Attested]:
    lacking = lacking_attestations(case.plant, case.rule, case.result.product, case.period.end)
    found = Attested(len(case.rule.requirements))
    return judged("attestations", case.rule.clauses["requirements"], lacking, found, otherwise="unmet")


class Reserved(NamedTuple):
    codes: tuple[str, ...]


def without_reservation(checks: Iterable[Check]) -> Outcome[Reserved]:
    codes = tuple(check.code for check in reservations_in(checks))
    return Outcome("unreserved", None, "unmet" if codes else "met", (Reserved(codes),))
