"""Findings about a valid declaration whose figures near their limits, or cannot be judged."""

from collections.abc import Iterator, Sequence
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.footprint import Footprint
from carbonline.models.rounding import comparable
from carbonline.models.validity import drift_sentences as sentences
from carbonline.models.validity import triggers
from carbonline.models.validity.breaches import on_activity
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.look import Look
from carbonline.models.validity.outlook import crossing, telling_months
from carbonline.models.validity.triggers import Month

NEAR = 0.8
NOTABLE = 0.05


def drift_findings(
    look: Look, effects: Effects, at_issue: Footprint, watched: Footprint, months: Sequence[Month]
) -> Iterator[Finding]:
    yield from _held(look, effects, at_issue)
    if not any(pause.code == "declared_result_moved" for pause in look.pauses):
        yield from _pending(look, effects, watched.period.end)
    yield from _near_limits(look, effects, watched, months)
    yield from _latest_month(look, effects, months)
    yield from _moved_result(look, effects)


def _held(look: Look, effects: Effects, at_issue: Footprint) -> Iterator[Finding]:
    product = look.declaration.product
    if gaps := {gap.name: gap.reason for gap in (*at_issue.gaps, *look.rolling.gaps)}:
        yield sentences.incomplete(product, gaps, holds_falls=bool(at_issue.gaps))
    for name, last in look.holds.silent.items():
        yield sentences.drift_held(product, name, effects.books.plant.day_of(last) if last else None)


def _pending(look: Look, effects: Effects, watched_day: date) -> Iterator[Finding]:
    pending = None
    if trigger := look.triggers.get("sustained_drift"):
        pending = triggers.sustained_drift(effects, trigger, look.day, look.holds.delay)
    elif (trigger := look.triggers.get("drift")) and trigger.passed_by(look.watched_effect or 0):
        pending = triggers.drift(effects, trigger, look.day, lambda day: day == watched_day)
    if pending:
        yield sentences.drift_pending(look, pending, effects.books.plant.site.settle_days)


def _near_limits(look: Look, effects: Effects, watched: Footprint, months: Sequence[Month]) -> Iterator[Finding]:
    for trigger, effect in look.measures:
        limit = trigger.limit(effect)
        if limit is None or abs(effect) < comparable(NEAR * limit):
            continue
        month = None
        if trigger.name == "factor_update":
            causes = effects.factor_causes(look.day)
        elif trigger.name == "drift":
            causes = effects.activity_causes(watched)
        else:
            month = months[-1].period
            # Beyond the limit, another warning lists the same causes.
            causes = () if trigger.passed_by(effect) else effects.activity_causes(effects.matched.footprint(month))
        yield sentences.near_limit(look, trigger, effect, near=NEAR, month=month, causes=causes)


def _latest_month(look: Look, effects: Effects, months: Sequence[Month]) -> Iterator[Finding]:
    trigger = on_activity(look.triggers)
    if not trigger or not (months := telling_months(effects, trigger, months)):
        return
    causes, day = (
        effects.activity_causes(effects.matched.footprint(months[-1].period)),
        crossing(effects, trigger, months),
    )
    yield sentences.month_beyond_limit(look, trigger, months[-1], crosses_on=day, causes=causes)


def _moved_result(look: Look, effects: Effects) -> Iterator[Finding]:
    declaration = look.declaration
    if "factor_update" not in look.triggers and abs(look.factor_effect) > NOTABLE:
        yield sentences.factor_effect(declaration, look.factor_effect, effects.factor_causes(look.day))
    effect = comparable(effects.matched.restated_as_booked)
    if abs(effect) > NOTABLE:
        causes = effects.activity_causes(effects.footprint(declaration.period, as_given=True))
        yield sentences.restated(declaration, effect, causes)
