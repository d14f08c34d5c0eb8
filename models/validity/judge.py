"""Judge one declaration on one day."""

from dataclasses import replace
from datetime import date

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, End
from carbonline.models.footprint import footprint
from carbonline.models.gates import unattested
from carbonline.models.periods import Period, month_of, window
from carbonline.models.rounding import comparable
from carbonline.models.text import Text
from carbonline.models.validity.doubt_texts import pause_of
from carbonline.models.validity.doubts import labels_without_output, silent_plant
from carbonline.models.validity.drift_findings import drift_findings
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.holds import holds_on
from carbonline.models.validity.look import Look
from carbonline.models.validity.other_findings import other_findings
from carbonline.models.validity.situation import Situation
from carbonline.models.validity.triggers import first_end, in_force, whole_months


def assess(declaration: Declaration, situation: Situation, day: date, recorded: End | None = None) -> Look:
    """A recorded end stands from its own day on, whatever the figures say now."""
    books, plant, rule = situation.books, situation.books.plant, declaration.rule
    effects = Effects(declaration, situation, day)
    triggers, holds = in_force(declaration, plant), holds_on(situation, declaration.product, day)
    end = recorded if recorded and recorded.since <= day else None
    end = end or first_end(effects, triggers, day, holds.allow, situation.changes)
    at_issue = effects.footprint(window(day))
    rolling = footprint(books, effects.current, declaration.product, window(day), rule)
    watched = at_issue
    if holds.month_ends_only and day != month_of(day).end:
        watched = effects.footprint(window(max(day.replace(day=1) - DAY, min(declaration.issued_on, day))))
    months = whole_months(effects, holds.through) if end is None else []
    is_low = rule.low_carbon is not None and comparable(rolling.value or 0) <= rule.low_carbon.value
    is_attested = not unattested(plant, rule, declaration.product, day)
    look = Look(
        declaration=declaration,
        day=day,
        end=end,
        activity_effect=effects.activity(at_issue),
        watched_effect=effects.activity(watched),
        factor_effect=effects.factor(day),
        month_effect=months[-1].effect if months else None,
        triggers=triggers,
        rolling=rolling,
        movements=effects.movements(at_issue, rolling),
        low_carbon=bool(declaration.low_carbon) and end is None and is_low and is_attested,
        holds=holds,
    )
    if end:
        return look
    findings = [*drift_findings(look, effects, at_issue, watched, months)]
    findings += other_findings(look, effects, situation, at_issue, months)
    patience = plant.site.pause_after_days
    doubts = [*filter(None, (silent_plant(situation), labels_without_output(situation, declaration, day)))]
    pauses = [pause_of(doubt, declaration, patience) for doubt in doubts if doubt.pauses_from(patience) <= day]
    return replace(look, warnings=tuple(findings), pauses=tuple(pauses), matched_effect=look.activity_effect)


def doubts_about(declaration: Declaration, situation: Situation, day: date, end: End, through: date) -> list[Text]:
    """Why the data do not show that the declaration held through `through`. Missing data show nothing."""
    effects, holds = Effects(declaration, situation, day), holds_on(situation, declaration.product, day)
    triggers = in_force(declaration, situation.books.plant)
    found = first_end(effects, triggers, through, holds.allow, situation.changes)
    if found and found.status == "invalid":
        head = Text(
            f"The data still show {found.trigger} since {found.since}. Correct them first, or declare again.",
            f"数据仍表明自 {found.since} 起触发了 {found.trigger}。请先更正数据，或重新声明。",
        )
        return [head, found.detail, *found.causes]
    if end.trigger not in ("drift", "sustained_drift"):
        return []
    judged = month_of(end.since).end if holds.month_ends_only else end.since
    period = window(judged) if end.trigger == "drift" else Period(judged.replace(day=1), judged)
    if not holds.allow(judged) or holds.silent:
        quiet = ", ".join(holds.silent) or "–"
        return [
            Text(
                f"Drift on {judged} cannot be judged yet (silent: {quiet}). Wait until its data are in and settled.",
                f"尚无法判定 {judged} 的偏离（数据中断：{quiet}）。请待数据齐全且满等待天数后再试。",
            )
        ]
    result = effects.footprint(period)
    # A month without output is passed over, so that alone is an answer.
    if end.trigger == "sustained_drift" and result.value is None:
        return []
    return [gap.reason for gap in result.gaps]
