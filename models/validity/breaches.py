"""For each trigger, the first day on which it held."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration, triggers_of
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.rules.rule import Trigger
from carbonline.models.validity.breach import Breach
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ReportedChange
from carbonline.models.validity.matched import Matched, MatchedEffects

WHOLE_MONTHS = 3
FIRST_JUDGED_DAY = 7

Allow = Callable[[date], bool]
Measure = Callable[[Matched], float]


def proven(matched: Matched) -> float:
    return matched.proven


def likely(matched: Matched) -> float:
    return matched.likely


def in_force(declaration: Declaration, plant: Plant) -> dict[str, Trigger]:
    """A stricter limit applies at once. A looser one waits for the next declaration, so it cannot excuse this one."""
    now = {t.name: t for t in triggers_of(plant.product(declaration.product), declaration.rule)}
    return {
        t.name: replace(t, up=_stricter(t.up, now[t.name].up), down=_stricter(t.down, now[t.name].down))
        for t in declaration.triggers
    }


def on_activity(triggers: dict[str, Trigger]) -> Trigger | None:
    return triggers.get("drift") or triggers.get("sustained_drift")


def _stricter(*limits: float | None) -> float | None:
    return min((limit for limit in limits if limit is not None), default=None)


def find_drift(effects: Effects, trigger: Trigger, through: date, allow: Allow) -> Breach | None:
    """led-luminaire 9.1, glass-insulator 9: the rolling year's matched effect, less its margin, passes the limit."""
    for day in filter(allow, Period(effects.declaration.issued_on + DAY, through).days()):
        if trigger.passed_by((year := effects.matched.year(day)).proven):
            causes = effects.activity_moves(effects.matched.footprint(window(day)))
            return Breach(trigger, day, year.effect, year.margin, causes)
    return None


def find_sustained_drift(effects: Effects, trigger: Trigger, through: date, allow: Allow) -> Breach | None:
    """polysilicon 11a: three whole months pass the limit in one direction, and so does the fourth from its 7th day."""
    for run, so_far in sustained_runs(effects.matched, trigger, through, allow):
        causes = effects.activity_moves(effects.matched.footprint(Period(run[0].period.start, so_far.period.end)))
        return Breach(trigger, so_far.period.end, so_far.effect, so_far.margin, causes, months=tuple(run))
    return None


def sustained_runs(
    matched: MatchedEffects, trigger: Trigger, through: date, allow: Allow, measure: Measure = proven
) -> Iterator[tuple[list[Matched], Matched]]:
    months = matched.months(through)
    for fourth in Period(matched.declaration.issued_on + DAY, through).months():
        run = latest_run([month for month in months if month.period.end < fourth.start], trigger, measure)
        if len(run) >= WHOLE_MONTHS:
            days = (day for day in fourth.days() if day.day >= FIRST_JUDGED_DAY and allow(day))
            for so_far in matched.of([Period(fourth.start, day) for day in days]):
                if trigger.passed_by(measure(so_far)) and measure(so_far) * measure(run[0]) > 0:
                    yield run[-WHOLE_MONTHS:], so_far


def latest_run(periods: Sequence[Matched], trigger: Trigger, measure: Measure = proven) -> list[Matched]:
    """The latest periods that all pass the limit in one direction."""
    first = len(periods)
    while first and trigger.passed_by(effect := measure(periods[first - 1])) and effect * measure(periods[-1]) > 0:
        first -= 1
    return list(periods[first:])


def find_factor_update(effects: Effects, trigger: Trigger, through: date) -> Breach | None:
    """polysilicon 11c: the factors in force move the declared result beyond the limit."""
    for day in effects.factor_days(through):
        if trigger.passed_by(effect := effects.factor(day)):
            return Breach(trigger, day, effect, causes=effects.factor_moves(day))
    return None


def substantial(declaration: Declaration, changes: Sequence[ReportedChange], through: date) -> Iterator[ReportedChange]:
    for change in sorted(changes, key=lambda change: change.day):
        is_new = declaration.issued_on <= change.day <= through and change.key not in declaration.known_changes
        if change.substantial and is_new:
            yield change


def find_change(
    declaration: Declaration, trigger: Trigger, through: date, changes: Sequence[ReportedChange]
) -> Breach | None:
    """polysilicon 11b: a change of recipe, energy mix or main supplier is reported as substantial."""
    reported = next((one for one in substantial(declaration, changes, through) if one.kind in trigger.kinds), None)
    return Breach(trigger, reported.day, reported=reported) if reported else None
