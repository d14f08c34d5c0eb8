"""When the limit will be crossed if the latest month's pace goes on."""

from collections.abc import Sequence
from datetime import date, timedelta

from carbonline.models.days import DAY
from carbonline.models.periods import Period, add_months, window
from carbonline.models.rules.rule import Trigger
from carbonline.models.validity.breaches import FIRST_JUDGED_DAY, WHOLE_MONTHS
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.triggers import Month, run_of


def telling_months(effects: Effects, trigger: Trigger, months: Sequence[Month]) -> Sequence[Month]:
    """Up to the latest month whose bookings are in, if that is beyond the limit by more than its margin."""
    latest = effects.matched.of([month.period for month in months[-2:]])
    if latest and not trigger.passed_by(latest[-1].proven) and effects.matched.matching.awaits(latest[-1].period):
        months, latest = months[:-1], latest[:-1]
    return months if latest and trigger.passed_by(latest[-1].proven) else ()


def crossing(effects: Effects, trigger: Trigger, months: Sequence[Month]) -> date | None:
    month, today = months[-1], effects.day
    if trigger.name == "sustained_drift":
        to_go = max(WHOLE_MONTHS - len(run_of(months, trigger)), 0)
        return max(add_months(month.period.end + DAY, to_go).replace(day=FIRST_JUDGED_DAY), today)
    # Roll the window on: real days leave it, and days like that month's enter.
    days = [today + timedelta(ahead) for ahead in range(367)]
    staying = effects.matched.of([Period(min(window(day).start, today + DAY), today) for day in days])
    for ahead, left in enumerate(staying):
        new_units = ahead * month.functional_units / month.period.length
        if (units := left.functional_units + new_units) > 0:
            value = (left.value * left.functional_units + month.value * new_units) / units
            if trigger.passed_by(effects.matched.of_value(value)):
                return days[ahead]
    return None
