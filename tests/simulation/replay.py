"""Feed a simulated plant's events in as they arrive, look at its declaration, and score the verdicts."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from carbonline.models.admission import parse_event
from carbonline.models.days import to_utc
from carbonline.models.footprint.books import Account, Books
from carbonline.models.footprint.stock import with_stock
from carbonline.models.periods import Period
from carbonline.models.postings import Timed, postings
from carbonline.models.validity import ValidityInputs, assess
from tests.simulation.plant import DAYS, ISSUE, ITEMS, LAST, at
from tests.support.method import NOW, Works
from tests.support.plants import factor

# An end may come this much before the true one, as the truth is not known to the day.
EARLY = timedelta(14)
# Labels must stop this soon after it: a month to be booked, a month to be late, and a month for the margin.
LATE = timedelta(92)


@dataclass(frozen=True)
class Score:
    false_end: bool
    missed_end: bool
    days_paused: int  # while the claim was true
    days_to_stop: int | None  # from the true end until labels stop


class _Ledger(Works):
    def __init__(self, plant):
        factors = [factor(item, value, f"kgCO2e/{unit}") for item, (_, unit, value) in ITEMS.items()]
        super().__init__(factors=factors)
        self.file, self.waiting = plant.file(), sorted(plant.reports, key=lambda report: report.arrives)[::-1]
        self._plant, self._rows, self._posted = super().plant, defaultdict(lambda: np.zeros(DAYS.length)), {}

    @property
    def plant(self):
        return self._plant

    def receive(self, day):
        while self.waiting and self.waiting[-1].arrives <= day:
            event, zone = parse_event(self.waiting.pop().fields), self.plant.zone
            start = to_utc(event.start, zone) if getattr(event, "start", None) else None
            self._posted[event.id] = list(postings(Timed("", event.id, to_utc(event.time, zone), start, event), zone))
            for sign, lines in ((1, self._posted[event.id]), (-1, self._posted.get(event.replaces, ()))):
                for (posted_on, *account), quantity in lines:
                    row = self._rows[Account(*account)]
                    row[at(posted_on)] = round(row[at(posted_on)] + sign * float(quantity), 6)

    def books(self):
        return with_stock(Books(self.plant, DAYS, {account: row.copy() for account, row in self._rows.items()}))


def looks(plant, every_days):
    """Up to the first end, which would be recorded."""
    ledger = _Ledger(plant)
    ledger.receive(ISSUE)
    ledger.declare(str(ISSUE))
    for day in list(Period(ISSUE, LAST).days())[::every_days]:
        ledger.receive(day)
        look = assess(ledger.declaration, ValidityInputs(ledger.books(), ledger.factors, NOW), day)
        yield look
        if look.end:
            return


def score(plant, every_days):
    found, true_end = list(looks(plant, every_days)), plant.true_end()
    ended = found[-1].day if found[-1].end else None
    printing = [look.day for look in found if not look.end and not look.paused]
    return Score(
        false_end=bool(ended and (true_end is None or ended < true_end - EARLY or found[-1].end.effect < 0)),
        missed_end=bool(true_end and true_end + LATE <= LAST and (not ended or printing[-1] > true_end + LATE)),
        days_paused=every_days * sum(look.paused for look in found if not true_end or look.day < true_end),
        days_to_stop=max((printing[-1] - true_end).days + every_days, 0) if true_end else None,
    )
