"""Findings that no limit on drift is behind: the calendar, the low-carbon mark, and patterns in the events."""

from collections.abc import Iterator, Sequence

from carbonline.models.alerts import Finding
from carbonline.models.footprint import Footprint
from carbonline.models.gates import unattested
from carbonline.models.rounding import comparable
from carbonline.models.validity import other_sentences as sentences
from carbonline.models.validity import patterns, triggers
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.look import Look
from carbonline.models.validity.situation import Situation

EXPIRY_NOTICE_DAYS = (30, 90)
_RECENT_MONTHS = 3


def other_findings(
    look: Look, effects: Effects, situation: Situation, at_issue: Footprint, months: Sequence[triggers.Month]
) -> Iterator[Finding]:
    yield from _expiry(look)
    yield from _low_carbon(look, effects)
    yield from _shifts(look, situation, at_issue, months)
    yield from _unallocated(look)


def _expiry(look: Look) -> Iterator[Finding]:
    days_to_expiry = (look.declaration.valid_until - look.day).days + 1
    if notice := next((days for days in EXPIRY_NOTICE_DAYS if days_to_expiry <= days), None):
        yield sentences.expiring(look, notice)


def _low_carbon(look: Look, effects: Effects) -> Iterator[Finding]:
    declaration, limit = look.declaration, look.declaration.rule.low_carbon
    if not declaration.low_carbon or limit is None:
        return
    product, rule = declaration.product, declaration.rule
    if not look.rolling.complete:
        yield sentences.mark_lost_to_gaps(product, rule.cite(limit.clause), look.rolling.gaps)
    elif comparable(highest := effects.highest_rolling_value(look.rolling)) > limit.value:
        yield sentences.mark_lost_to_value(declaration, limit, highest, effects.activity_causes(look.rolling))
    if lapsed := unattested(effects.books.plant, rule, product, look.day):
        yield sentences.mark_lost_to_attestations(declaration, lapsed)


def _shifts(
    look: Look, situation: Situation, at_issue: Footprint, months: Sequence[triggers.Month]
) -> Iterator[Finding]:
    declaration, product = look.declaration, look.declaration.product
    recent = sorted(month.period.start for month in months[-_RECENT_MONTHS:])
    lines = [line for line in at_issue.lines if line.month in recent]
    if shifts := patterns.mix_shifts(declaration.result.lines, lines):
        yield sentences.energy_mix_shift(look, recent[0], shifts)
    for item, shift in patterns.supplier_shifts(declaration.result, lines):
        yield sentences.supplier_shift(look, recent[0], item, shift)
    for reported in triggers.substantial(declaration, situation.changes, look.day):
        yield sentences.change_reported(product, reported)


def _unallocated(look: Look) -> Iterator[Finding]:
    for process in dict.fromkeys(line.process for line in look.rolling.unallocated):
        lines = [line for line in look.rolling.unallocated if line.process == process]
        yield sentences.unallocated(process, look.rolling.period, lines)
