"""What a product's first page shows."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.footprints import footprint_of
from carbonline.models.declaration import Standing
from carbonline.models.periods import Period, add_months
from carbonline.models.text import Text
from carbonline.models.validity import ValidityAssessment, matched_course, matched_months
from carbonline.service.pages.charts import Band, Judged, Timeline, limits_of, waterfall
from carbonline.service.pages.product_context import ProductContext
from carbonline.store import alerts, declarations, history, labels
from carbonline.store.alerts import Raised
from carbonline.store.database import Connection
from carbonline.store.history import Step

_MOST_MARKS = 200
_MOST_ALERTS = 5


class Mark(NamedTuple):
    day: date
    kind: str  # `declared`, `paused`, or an alert's severity
    title: Text


def overview_of(conn: Connection, subject: ProductContext, months: int) -> dict[str, Any]:
    page, plant = subject.page, subject.page.plant
    standings = [declarations.get(conn, plant.id, state.id) for state in subject.states]
    assessment = validity.assess_standing(conn, plant, standings[0], now=page.now) if standings else None
    judged = _judged(conn, subject, assessment) if assessment else {}
    result = assessment.rolling if assessment else footprint_of(conn, plant, subject.id, page.today, subject.rule.id)
    own = (None, *(state.id for state in subject.states))
    raised = alerts.page(conn, plant.id, product=subject.id, limit=_MOST_MARKS)
    raised = [one for one in raised if one.alert.declaration in own and one.alert.kind != "reminder"]
    since, bands = add_months(page.today, -months), list(_bands(standings, assessment, page.today))
    return {
        "subject": _as_it_looks(subject, assessment) if assessment else subject,
        "look": assessment,
        "result": result,
        "rolling": _timeline(conn, subject, "day", since, bands, judged),
        "monthly": _timeline(conn, subject, "month", since.replace(day=1), bands, judged),
        "marks": list(_marks(subject, raised)),
        "items": list(result.by(lambda line: line.item).items()),
        "waterfall": waterfall(assessment.declaration.value, assessment.movements)
        if assessment and result.complete
        else None,
        "label": next(
            (one for one, _ in labels.page(conn, plant.id, product=subject.id) if one.declaration in own), None
        ),
        "alerts": raised[:_MOST_ALERTS],
    }


def _as_it_looks(subject: ProductContext, assessment: ValidityAssessment) -> ProductContext:
    """The look is fresher than the record, which the monitor is about to write."""
    return replace(subject, unrecorded=assessment.status if assessment.end else None, is_paused=assessment.paused)


def _judged(conn: Connection, subject: ProductContext, assessment: ValidityAssessment) -> dict[Step, list[Judged]]:
    """By day, or by month where the rule judges single months."""
    declaration, day = assessment.declaration, min(assessment.day, assessment.declaration.valid_until)
    inputs = validity.inputs_of(conn, subject.page.plant, declaration, day, subject.page.now)
    step: Step = "month" if "sustained_drift" in assessment.triggers else "day"
    course = (matched_months if step == "month" else matched_course)(declaration, inputs, day)
    size = abs(declaration.value)
    known = ((one.day, one.effect, one.margin) for one in course)
    return {
        step: [
            Judged(day, declaration.value + effect * size, margin * size)
            for day, effect, margin in known
            if effect is not None
        ]
    }


def _timeline(
    conn: Connection,
    subject: ProductContext,
    step: Step,
    since: date,
    bands: list[Band],
    judged: dict[Step, list[Judged]],
) -> Timeline | None:
    points = history.points(conn, subject.page.plant.id, subject.id, subject.rule.id, step, since)
    if not points:
        return None
    days = Period(points[0].day, max(subject.page.today, points[-1].day))
    days = days.whole_months() if step == "month" else days
    return Timeline.of(days, points, bands, is_monthly=step == "month", judged=judged.get(step, ()))


def _bands(standings: list[Standing], assessment: ValidityAssessment | None, today: date) -> Iterator[Band]:
    """Newest first. Each runs to its successor's day of issue."""
    until = today
    for standing in standings:
        declaration, value = standing.declaration, standing.declaration.value
        drift = next((one for one in declaration.triggers if one.name in ("drift", "sustained_drift")), None)
        down, up = (drift.down, drift.up) if drift else (None, None)
        if assessment and assessment.declaration.id == declaration.id:
            down, up = assessment.band
        days = Period(declaration.issued_on, min(until, declaration.valid_until))
        if days.length:
            yield Band(days, value, *limits_of(value, down, up))
        until = min(until, declaration.issued_on - timedelta(1))


def _marks(subject: ProductContext, raised: list[Raised]) -> Iterator[Mark]:
    for state in subject.states:
        yield Mark(state.issued_on, "declared", Text("Declared", "发布声明"))
    # Critical ones last, so that they are drawn on top.
    for one in sorted(raised, key=lambda one: one.alert.severity == "critical"):
        if one.alert.severity != "info":
            since = one.alert.data.get("since")
            day = date.fromisoformat(since) if since else subject.page.plant.day_of(one.raised_at)
            yield Mark(day, "paused" if one.alert.kind == "paused" else one.alert.severity, one.alert.title)
