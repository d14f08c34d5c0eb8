"""Judge one declaration on one day."""

from dataclasses import replace
from datetime import date

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import Footprint, footprint
from carbonline.models.gates import unattested
from carbonline.models.periods import month_of, window
from carbonline.models.rounding import comparable
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.breaches import in_force
from carbonline.models.validity.data_findings import data_findings
from carbonline.models.validity.doubt_sentences import notice_of, pause_of
from carbonline.models.validity.doubts import doubts_on
from carbonline.models.validity.drift_findings import drift_findings
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ValidityInputs
from carbonline.models.validity.other_findings import other_findings
from carbonline.models.validity.reinstatement import doubts_about
from carbonline.models.validity.restatement import restatement
from carbonline.models.validity.triggers import first_end, whole_months

__all__ = ["assess", "doubts_about"]


def assess(
    declaration: Declaration, situation: ValidityInputs, day: date, recorded: End | None = None
) -> ValidityAssessment:
    """A recorded end stands from its own day on, whatever the figures say now."""
    books, plant, product, rule = situation.books, situation.books.plant, declaration.product, declaration.rule
    effects, triggers = Effects(declaration, situation, day), in_force(declaration, plant)
    holds, restated = effects.holds, restatement(effects, triggers)
    end = recorded if recorded and recorded.since <= day else None
    allow = (lambda _: False) if restated and restated.hides_drift else holds.allow
    end = end or first_end(effects, triggers, day, allow, situation.changes)
    at_issue = effects.footprint(window(day))
    rolling = footprint(books, effects.current, product, window(day), rule)
    watched_day = day
    if holds.month_ends_only and day != month_of(day).end:
        watched_day = max(day.replace(day=1) - DAY, min(declaration.issued_on, day))
    months = whole_months(effects, holds.through) if end is None else []
    year = effects.matched.year(day)
    assessment = ValidityAssessment(
        declaration=declaration,
        day=day,
        end=end,
        activity_effect=effects.activity(at_issue),
        watched_effect=effects.matched.year(watched_day).effect,
        factor_effect=effects.factor(day),
        month_effect=months[-1].effect if months else None,
        triggers=triggers,
        rolling=rolling,
        movements=effects.movements(at_issue, rolling),
        low_carbon=False,
        holds=holds,
        matched_effect=year.effect,
        margin=year.margin,
    )
    if end:
        return assessment
    doubts = doubts_on(effects, triggers, rolling, restated)
    pauses = [pause_of(doubt, declaration, plant) for doubt in doubts if doubt.pauses_from <= day]
    matched = at_issue if effects.matched.matching.books is books else effects.matched.footprint(window(day))
    watched = matched if watched_day == day else effects.matched.footprint(window(watched_day))
    assessment = replace(assessment, pauses=tuple(pauses), low_carbon=_keeps_the_mark(effects, rolling))
    findings = [
        *drift_findings(assessment, effects, at_issue, watched, months),
        *data_findings(assessment, effects),
        *other_findings(assessment, effects, situation, matched, months),
        *(notice_of(doubt, declaration, plant) for doubt in doubts if doubt.pauses_from > day),
    ]
    return replace(assessment, warnings=tuple(findings))


def _keeps_the_mark(effects: Effects, rolling: Footprint) -> bool:
    declaration, limit = effects.declaration, effects.declaration.rule.low_carbon
    if not declaration.low_carbon or limit is None or not rolling.complete:
        return False
    is_attested = not unattested(effects.books.plant, declaration.rule, declaration.product, effects.day)
    return is_attested and comparable(effects.highest_rolling_value(rolling)) <= limit.value
