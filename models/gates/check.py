"""A gate's outcome in words, as it is frozen with a declaration, and the list of them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from pydantic_core import to_jsonable_python

from carbonline.models.cutoff import Excluded
from carbonline.models.footprint import Footprint
from carbonline.models.gates.outcome import State
from carbonline.models.gates.statements import Statement, statements
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.naming import under_clause
from carbonline.models.plant import Plant
from carbonline.models.plant.not_used import NotUsed
from carbonline.models.text import Text

VERDICT_CODES = ("low_carbon_value", "attestations", "unreserved")
_STATES: dict[State, Text] = {
    "met": Text("Met", "符合"),
    "failed": Text("Not met", "不符合"),
    "reservation": Text("Reservation", "保留事项"),
    "not_made": Text("Not checked", "未检查"),
    "unmet": Text("Not met; does not block", "未满足，不影响声明"),
}


@dataclass(frozen=True)
class Check:
    code: str
    clause: str | None  # such as `pv-export 7.3`
    title: Text
    passed: bool  # never true of a check that was not made
    details: tuple[Text, ...]  # what was found; where it failed, each with its remedy
    blocking: bool = True  # false for reservations, for what is only reported, and for the low-carbon verdict
    made: bool = True
    reservation: bool = False
    numbers: tuple[dict[str, Any], ...] = ()  # JSON values behind each detail, with their `kind`

    @property
    def blocks(self) -> bool:
        return self.blocking and not self.passed

    @property
    def state(self) -> State:
        if self.passed:
            return "met"
        if self.blocking:
            return "failed"
        return "reservation" if self.reservation else "unmet" if self.made else "not_made"

    @property
    def verdict(self) -> Text:
        if self.reservation and not self.made:
            return Text("Not checked; reservation", "未检查，列为保留事项")
        return _STATES[self.state]


def reservations_in(checks: Iterable[Check]) -> tuple[Check, ...]:
    return tuple(check for check in checks if check.reservation)


@dataclass(frozen=True)
class Checklist:
    result: Footprint
    checks: tuple[Check, ...]
    excluded: tuple[Excluded, ...]
    not_used: tuple[NotUsed, ...] = ()  # those that bear on the period
    confirmations: tuple[Confirmation, ...] = ()  # likewise

    @property
    def passed(self) -> bool:
        return not any(check.blocks for check in self.checks)

    @property
    def reasons(self) -> list[Text]:
        return [under_clause(detail, check.clause) for check in self.checks if check.blocks for detail in check.details]

    @property
    def reservations(self) -> tuple[Check, ...]:
        return reservations_in(self.checks)

    @property
    def low_carbon(self) -> bool | None:
        """None where the rule has no such verdict."""
        verdict = [check.passed for check in self.checks if check.code in VERDICT_CODES]
        return all(verdict) and self.passed if verdict else None

    def statements(self, plant: Plant) -> list[Statement]:
        return statements(plant, self.result.period, self.not_used, self.confirmations)

    def summary(self) -> dict[str, Any]:
        return {
            **self.result.summary(),
            "passed": self.passed,
            "low_carbon": self.low_carbon,
            "checks": self.checks,
            **qualifications(self.checks, self.not_used, self.confirmations),
        }


def qualifications(
    checks: Iterable[Check], not_used: Iterable[NotUsed], confirmations: Iterable[Confirmation]
) -> dict[str, Any]:
    """What qualifies a result, as JSON values."""
    return {
        "reservations": [
            {"code": one.code, "clause": one.clause, "title": asdict(one.title), "details": [*map(asdict, one.details)]}
            for one in reservations_in(checks)
        ],
        "not_used": [entry.model_dump(mode="json", exclude_none=True) for entry in not_used],
        "confirmations": to_jsonable_python(list(confirmations)),
    }
