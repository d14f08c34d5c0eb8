"""What a change of the plant would do to its valid declarations."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from carbonline.labeling import validity
from carbonline.labeling.footprints import today
from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration, End
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.plant.differences import Difference
from carbonline.models.rounding import comparable
from carbonline.models.validity import ValidityAssessment, ValidityInputs, assess
from carbonline.store import books
from carbonline.store.database import Connection

Situations = dict[str, tuple[Declaration, ValidityInputs]]

_WITHOUT_FIGURES = frozenset({"standards", "mappings", "kafka", "mqtt", "label", "printers", "channels", "report"})


@dataclass(frozen=True)
class Impact:
    declaration: Declaration
    value_now: float | None  # of the year that ends today; None while it is incomplete
    value: float | None
    end: End | None = None
    pauses: tuple[Finding, ...] = ()  # those that would begin
    resumes: bool = False
    loses_mark: bool = False
    is_dropped: bool = False  # its product would be gone, or under a rule of another kind

    @property
    def stops_labels(self) -> bool:
        return bool(self.end or self.pauses or self.is_dropped)


def bears_on_results(changes: Iterable[Difference]) -> bool:
    return any(change.keys[0] not in _WITHOUT_FIGURES for change in changes)


def situations(conn: Connection, plant: Plant, now: datetime) -> Situations:
    """Of each valid declaration that this plant can still judge."""
    day = today(plant, now)
    valid = [one.declaration for one in validity.latest(conn, plant) if one.status_on(day) == "valid"]
    if not (valid := [one for one in valid if plant.products[one.product].fits(one.rule)]):
        return {}
    start = min(validity.span_of(one, day).start for one in valid)
    loaded = books.load(conn, plant, {one.product for one in valid}, Period(start, day))
    return {one.id: (one, validity.inputs_of(conn, plant, one, day, now, loaded=loaded)) for one in valid}


def impacts_between(before: Situations, after: Situations) -> list[Impact]:
    """Those that would stop labels come first."""
    found = []
    for name, (declaration, inputs) in before.items():
        day = today(inputs.books.plant, inputs.now)
        old = assess(declaration, inputs, day)
        if name not in after:
            found.append(Impact(declaration, _value(old), None, is_dropped=True))
        elif impact := _impact(old, assess(declaration, after[name][1], day)):
            found.append(impact)
    return sorted(found, key=lambda one: (not one.stops_labels, one.declaration.product))


def _impact(old: ValidityAssessment, new: ValidityAssessment) -> Impact | None:
    paused_by = {pause.code for pause in old.pauses}
    impact = Impact(
        declaration=old.declaration,
        value_now=_value(old),
        value=_value(new),
        end=None if old.end else new.end,
        pauses=tuple(pause for pause in new.pauses if pause.code not in paused_by),
        resumes=old.paused and not (new.paused or new.end),
        loses_mark=old.low_carbon and not (new.low_carbon or new.end),
    )
    is_touched = impact.stops_labels or impact.resumes or impact.loses_mark or impact.value != impact.value_now
    return impact if is_touched else None


def _value(assessment: ValidityAssessment) -> float | None:
    return (
        comparable(assessment.rolling.value)
        if assessment.rolling.complete and assessment.rolling.value is not None
        else None
    )
