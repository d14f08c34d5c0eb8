"""Findings that no limit on drift is behind: the calendar, the low-carbon mark, and patterns in the events."""

from collections.abc import Iterator, Sequence

from carbonline.models.alerts import Finding
from carbonline.models.footprint import Footprint
from carbonline.models.gates import unattested
from carbonline.models.rounding import comparable
from carbonline.models.validity import other_sentences as sentences
from carbonline.models.validity import patterns, triggers
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ValidityInputs

EXPIRY_NOTICE_DAYS = (30, 90)
_RECENT_MONTHS = 3


def other_findings(
    look: ValidityAssessment,
    effects: Effects,
    situation: ValidityInputs,
    at_issue: Footprint,
    months: Sequence[triggers.Month],
) -> Iterator[Finding]:
    yield from _expiry(look)
    yield from _low_carbon(look, effects)
    yield from _shifts(look, situation, at_issue, months)
    yield from _unallocated(look)


def _expiry(assessment: ValidityAssessment) -> Iterator[Finding]:
    days_to_expiry = (assessment.declaration.valid_until - assessment.day).days + 1
    if notice := next((days for days in EXPIRY_NOTICE_DAYS if days_to_expiry <= days), None):
        yield sentences.expiring(assessment, notice)


def _low_carbon(assessment: ValidityAssessment, effects: Effects) -> Iterator[Finding]:
    declaration, limit = assessment.declaration, assessment.declaration.rule.low_carbon
    if not declaration.low_carbon or limit is None:
        return
    product, rule = declaration.product, declaration.rule
    if not assessment.rolling.complete:
        yield sentences.mark_lost_to_gaps(product, rule.cite(limit.clause), assessment.rolling.gaps)
    elif comparable(highest := effects.highest_rolling_value(assessment.rolling)) > limit.value:
        yield sentences.mark_lost_to_value(declaration, limit, highest, effects.activity_causes(assessment.rolling))
    if lapsed := unattested(effects.books.plant, rule, product, assessment.day):
        yield sentences.mark_lost_to_attestations(declaration, lapsed)


def _shifts(
    assessment: ValidityAssessment, inputs: ValidityInputs, at_issue: Footprint, months: Sequence[triggers.Month]
) -> Iterator[Finding]:
    declaration, product = assessment.declaration, assessment.declaration.product
    recent = sorted(month.period.start for month in months[-_RECENT_MONTHS:])
    lines = [line for line in at_issue.lines if line.month in recent]
    if shifts := patterns.mix_shifts(declaration.result.lines, lines):
        yield sentences.energy_mix_shift(assessment, recent[0], shifts)
    for item, shift in patterns.supplier_shifts(declaration.result, lines):
        yield sentences.supplier_shift(assessment, recent[0], item, shift)
    for reported in triggers.substantial(declaration, inputs.changes, assessment.day):
        yield sentences.change_reported(product, reported)


def _unallocated(assessment: ValidityAssessment) -> Iterator[Finding]:
    for process in dict.fromkeys(line.process for line in assessment.rolling.unallocated):
        lines = [line for line in assessment.rolling.unallocated if line.process == process]
        yield sentences.unallocated(process, assessment.rolling.period, lines)
