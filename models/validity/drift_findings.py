"""Findings about a valid declaration whose figures near their limits, or cannot be judged."""

from collections.abc import Iterator, Sequence
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.footprint import Footprint
from carbonline.models.rounding import comparable
from carbonline.models.validity import drift_sentences as sentences
from carbonline.models.validity import triggers
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.breaches import on_activity
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.outlook import crossing, telling_months
from carbonline.models.validity.triggers import Month

NEAR = 0.8
NOTABLE = 0.05


def drift_findings(
    look: ValidityAssessment, effects: Effects, at_issue: Footprint, watched: Footprint, months: Sequence[Month]
) -> Iterator[Finding]:
    yield from _held(look, effects, at_issue)
    if not any(pause.code == "declared_result_moved" for pause in look.pauses):
        yield from _pending(look, effects, watched.period.end)
    yield from _near_limits(look, effects, watched, months)
    yield from _latest_month(look, effects, months)
    yield from _moved_result(look, effects)


def _held(assessment: ValidityAssessment, effects: Effects, at_issue: Footprint) -> Iterator[Finding]:
    product = assessment.declaration.product
    if gaps := {gap.name: gap.reason for gap in (*at_issue.gaps, *assessment.rolling.gaps)}:
        yield sentences.incomplete(product, gaps, holds_falls=bool(at_issue.gaps))
    for name, last in assessment.holds.silent.items():
        yield sentences.drift_held(product, name, effects.books.plant.day_of(last) if last else None)


def _pending(assessment: ValidityAssessment, effects: Effects, watched_day: date) -> Iterator[Finding]:
    pending = None
    if trigger := assessment.triggers.get("sustained_drift"):
        pending = triggers.sustained_drift(effects, trigger, assessment.day, assessment.holds.delay)
    elif (trigger := assessment.triggers.get("drift")) and trigger.passed_by(assessment.watched_effect or 0):
        pending = triggers.drift(effects, trigger, assessment.day, lambda day: day == watched_day)
    if pending:
        yield sentences.drift_pending(assessment, pending, effects.books.plant.site.settle_days)


def _near_limits(
    assessment: ValidityAssessment, effects: Effects, watched: Footprint, months: Sequence[Month]
) -> Iterator[Finding]:
    for trigger, effect in assessment.measures:
        limit = trigger.limit(effect)
        if limit is None or abs(effect) < comparable(NEAR * limit):
            continue
        month = None
        if trigger.name == "factor_update":
            causes = effects.factor_causes(assessment.day)
        elif trigger.name == "drift":
            causes = effects.activity_causes(watched)
        else:
            month = months[-1].period
            # Beyond the limit, another warning lists the same causes.
            causes = () if trigger.passed_by(effect) else effects.activity_causes(effects.matched.footprint(month))
        yield sentences.near_limit(assessment, trigger, effect, near=NEAR, month=month, causes=causes)


def _latest_month(assessment: ValidityAssessment, effects: Effects, months: Sequence[Month]) -> Iterator[Finding]:
    trigger = on_activity(assessment.triggers)
    if not trigger or not (months := telling_months(effects, trigger, months)):
        return
    causes, day = (
        effects.activity_causes(effects.matched.footprint(months[-1].period)),
        crossing(effects, trigger, months),
    )
    yield sentences.month_beyond_limit(assessment, trigger, months[-1], crosses_on=day, causes=causes)


def _moved_result(assessment: ValidityAssessment, effects: Effects) -> Iterator[Finding]:
    declaration = assessment.declaration
    if "factor_update" not in assessment.triggers and abs(assessment.factor_effect) > NOTABLE:
        yield sentences.factor_effect(declaration, assessment.factor_effect, effects.factor_causes(assessment.day))
    effect = comparable(effects.matched.restated_as_booked)
    if abs(effect) > NOTABLE:
        causes = effects.activity_causes(effects.footprint(declaration.period, as_given=True))
        yield sentences.restated(declaration, effect, causes)
