"""The end that each trigger gives a declaration. `breaches` has the rules, and `breach_texts` the words."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from carbonline.models.declaration import Declaration, End, expiry_on
from carbonline.models.periods import Period
from carbonline.models.rules.rule import Trigger
from carbonline.models.validity import breaches
from carbonline.models.validity.breach import Breach
from carbonline.models.validity.breach_sentences import end_of, limit_text, reported_text
from carbonline.models.validity.breaches import FIRST_JUDGED_DAY, WHOLE_MONTHS, Allow, in_force, substantial
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ReportedChange
from carbonline.models.validity.matched import Matched

__all__ = [
    "FIRST_JUDGED_DAY",
    "WHOLE_MONTHS",
    "Allow",
    "Month",
    "change",
    "drift",
    "expiry",
    "factor_update",
    "first_end",
    "in_force",
    "limit_text",
    "reported_text",
    "run_of",
    "substantial",
    "sustained_drift",
    "whole_months",
]


class Month(NamedTuple):
    """A whole calendar month with output, after the declared window."""

    period: Period
    effect: float | None  # as matched; None where it cannot be judged
    value: float
    functional_units: float


def whole_months(effects: Effects, through: date) -> list[Month]:
    return [Month(one.period, one.effect, one.value, one.functional_units) for one in effects.matched.months(through)]


def run_of(months: Sequence[Month], trigger: Trigger) -> list[Month]:
    """The latest months that are all beyond the limit in one direction, whatever their margin."""
    matched = [Matched(one.period, one.effect, 0, one.effect, one.value, one.functional_units) for one in months]
    return list(months[len(months) - len(breaches.latest_run(matched, trigger)) :])


def _end(effects: Effects, breach: Breach | None) -> End | None:
    return end_of(breach, effects.declaration, effects.books.plant) if breach else None


def drift(effects: Effects, trigger: Trigger, through: date, allow: Allow) -> End | None:
    return _end(effects, breaches.find_drift(effects, trigger, through, allow))


def sustained_drift(effects: Effects, trigger: Trigger, through: date, allow: Allow) -> End | None:
    return _end(effects, breaches.find_sustained_drift(effects, trigger, through, allow))


def factor_update(effects: Effects, trigger: Trigger, through: date) -> End | None:
    return _end(effects, breaches.find_factor_update(effects, trigger, through))


def change(effects: Effects, trigger: Trigger, through: date, changes: Sequence[ReportedChange]) -> End | None:
    return _end(effects, breaches.find_change(effects.declaration, trigger, through, changes))


def expiry(declaration: Declaration, trigger: Trigger, day: date) -> End | None:
    return expiry_on(declaration.valid_until, day, declaration.rule.cite(trigger.clause))


def first_end(
    effects: Effects, triggers: dict[str, Trigger], day: date, allow: Allow, changes: Sequence[ReportedChange]
) -> End | None:
    through = min(day, effects.declaration.valid_until)
    searches: dict[str, Callable[[Trigger], End | None]] = {
        "drift": lambda trigger: drift(effects, trigger, through, allow),
        "sustained_drift": lambda trigger: sustained_drift(effects, trigger, through, allow),
        "change": lambda trigger: change(effects, trigger, through, changes),
        "factor_update": lambda trigger: factor_update(effects, trigger, through),
        "expiry": lambda trigger: expiry(effects.declaration, trigger, day),
    }
    ends = (searches[name](trigger) for name, trigger in triggers.items())
    return min(filter(None, ends), key=lambda end: end.since, default=None)
