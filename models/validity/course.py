"""The matched effect over time, for drawing what is judged."""

from datetime import date
from typing import NamedTuple

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration
from carbonline.models.periods import Period, window
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.inputs import ValidityInputs


class MatchedDay(NamedTuple):
    """Shares of the declared value."""

    day: date
    effect: float | None
    margin: float


def matched_course(declaration: Declaration, inputs: ValidityInputs, day: date) -> list[MatchedDay]:
    """The rolling year of each day since the day of issue."""
    years = [window(one) for one in Period(declaration.issued_on + DAY, day).days()]
    found = Effects(declaration, inputs, day).matched.of(years)
    return [MatchedDay(year.period.end, year.effect, year.margin) for year in found]


def matched_months(declaration: Declaration, inputs: ValidityInputs, day: date) -> list[MatchedDay]:
    """Each month with output after the declared window, under its first day. The last may be the month so far."""
    found = Effects(declaration, inputs, day).matched.months(day, running=True)
    return [MatchedDay(month.period.start, month.effect, month.margin) for month in found]
