"""The days on which drift may be judged, and the items that a silent source or meter leaves unknown."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

import numpy as np

from carbonline.models.days import DAY, midnight
from carbonline.models.footprint.quality import covered_hours, meters_of
from carbonline.models.matching.bookings import runs_of
from carbonline.models.matching.scope import OUTPUT
from carbonline.models.periods import Period
from carbonline.models.plant.sources import Source
from carbonline.models.review.silence import is_silent, silent_sources
from carbonline.models.validity.inputs import ValidityInputs


@dataclass(frozen=True)
class Holds:
    through: date  # the last day that is settled, and before the silence of a source that may have sent anything
    month_ends_only: bool
    unmetered: frozenset[date]  # days that a meter with a stated cadence does not account for
    silent: dict[str, datetime | None]  # sources and meters, with when each was last heard
    unheard: Mapping[tuple[str, str], Sequence[Period]] = field(default_factory=dict)  # by owner and item or meter

    def allow(self, day: date) -> bool:
        return self._is_due(day) and day <= self.through

    def delay(self, day: date) -> bool:
        """Whether the day would be judged but for data that may still come."""
        return self._is_due(day) and not self.allow(day)

    def _is_due(self, day: date) -> bool:
        return not self.month_ends_only or (day + DAY).day == 1


def holds_on(situation: ValidityInputs, product: str, day: date) -> Holds:
    """Silence holds from the day on which it began. The days before it have their data, and are judged."""
    books, plant = situation.books, situation.books.plant
    moment = min(situation.now, midnight(day + DAY, plant.zone))
    settled = day - timedelta(plant.site.settle_days)
    quiet = silent_sources(plant, situation.last_heard, moment, product)
    silent = {name: situation.last_heard.get(name) for name in quiet}
    unheard: dict[tuple[str, str], list[Period]] = defaultdict(list)
    through = settled
    for name, last in silent.items():
        since = plant.day_of(last) if last else date.min + DAY
        through = through if name in situation.sent_by else min(through, since - DAY)
        for sent in _depending_on(situation, name):
            unheard[sent].append(Period(since, day))
    unmetered: set[date] = set()
    lines = [name for name, process in plant.processes.items() if product in (process.products or (product,))]
    lines = [name for name in lines if plant.processes[name].products or _shares(situation, name, product)]
    for name in meters_of(plant, product, lines):
        meter = plant.meters[name]
        if meter.interval_minutes is None or meter.retired:
            continue
        cadence, last = Source(cadence_hours=meter.interval_minutes / 60), situation.last_read.get(name)
        covered = covered_hours(books, name)[: books.index(day + DAY)] > 0
        gaps = [Period(books.day(g.start), books.day(g.stop - 1)) for g in runs_of(~covered & (np.cumsum(covered) > 0))]
        unmetered.update(one for gap in gaps for one in gap.days())
        # A main meter counts net of its sub-meters, so it takes up what a silent one leaves.
        for affected in filter(None, (name, plant.meter_parents.get(name))):
            unheard[plant.meters[affected].owner[1], affected] += gaps
        if is_silent(cadence, last, moment):
            silent[name] = last
        elif any(settled in gap for gap in gaps):
            # It has reported since, or reports only noise, and left this day empty.
            until = midnight(books.day(int(np.flatnonzero(covered[: books.index(settled)])[-1]) + 1), plant.zone)
            if is_silent(cadence, until, min(moment, midnight(settled + DAY, plant.zone))):
                silent[name] = until - timedelta(seconds=1)
    return Holds(through, plant.site.judge_on == "month_end", frozenset(unmetered), silent, dict(unheard))


def _depending_on(inputs: ValidityInputs, source: str) -> Iterator[tuple[str, str]]:
    """What it sends, and the output of each process that shares output which it sends."""
    plant = inputs.books.plant
    for owner, item in inputs.sent_by.get(source, ()):
        yield owner, item and plant.own_name(item)
        for name, process in plant.processes.items() if item == OUTPUT else ():
            if owner in process.products or _shares(inputs, name, owner):
                yield name, OUTPUT


def _shares(inputs: ValidityInputs, process: str, product: str) -> bool:
    own = inputs.books.owned_by("product", product)
    return any(account.process == process and account.flow in ("output", "hours") for account in own)
