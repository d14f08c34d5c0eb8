"""A trigger that has held, in numbers."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from carbonline.models.rules.rule import Trigger
from carbonline.models.validity.inputs import ReportedChange
from carbonline.models.validity.matched import Matched


class Cause(NamedTuple):
    """One item's part of an effect. The values are in the rule's unit."""

    item: str
    before: float
    after: float
    share: float  # of the declared value


@dataclass(frozen=True)
class Breach:
    trigger: Trigger  # with its code, its clause and its limits
    since: date
    effect: float | None = None
    margin: float = 0
    causes: tuple[Cause, ...] = ()  # largest first
    months: tuple[Matched, ...] = ()  # the whole months before, for a sustained drift
    reported: ReportedChange | None = None
