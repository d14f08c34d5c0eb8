"""Energy use by line and carrier, over a year's months, 30 days or one day's hours."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from carbonline.models.days import midnight
from carbonline.models.footprint.books import Books, Days, Rows
from carbonline.models.footprint.renewables import evidence_span, grids, is_power, power_items, with_evidence
from carbonline.models.periods import Period, add_months, month_of
from carbonline.models.plant import Plant
from carbonline.store import energy
from carbonline.store.database import Connection

Step = Literal["hour", "day", "month"]


class Stream(NamedTuple):
    line: str  # the process; or the product, where none was named
    carrier: str
    unit: str


@dataclass(frozen=True)
class EnergyUse:
    period: Period
    starts: list[date] | list[datetime]  # of each step, in plant time
    streams: dict[Stream, Days]
    clean_share: float | None  # of electricity; None where the plant has no renewable supply, or used no power


def period_of(step: Step, day: date) -> Period:
    """What is shown at each step, ending with `day`."""
    if step == "month":
        return Period(add_months(day.replace(day=1), -11), month_of(day).end)
    return Period(day - timedelta(29 if step == "day" else 0), day)


def use_of(conn: Connection, plant: Plant, step: Step, day: date) -> EnergyUse:
    period = period_of(step, day)
    books = energy.days(conn, plant, evidence_span(plant, period).whole_months())
    starts: list[date] | list[datetime]
    if step == "hour":
        count, rows = energy.hours(conn, plant, day)
        starts = [(midnight(day, plant.zone) + timedelta(hours=n)).astimezone(plant.zone) for n in range(count)]
        rows = _net(rows, books, day)
    else:
        starts = list(period.days()) if step == "day" else [month.start for month in period.months()]
        edges = [(start - period.start).days for start in starts]
        rows = {account: np.add.reduceat(days[books.cut(period)], edges) for account, days in books.rows.items()}
    streams: dict[Stream, Days] = defaultdict(lambda: np.zeros(len(starts)))
    for account, values in rows.items():
        if values.any():
            streams[Stream(account.process or account.owner, account.item, account.unit)] += values
    return EnergyUse(period, starts, dict(sorted(streams.items())), _clean_share(books, period))


def _net(hours: Rows, books: Books, day: date) -> Rows:
    """A main meter keeps what its sub-meters did not measure, on the days on which the ledger leaves it any."""
    parents = books.plant.meter_parents
    counted = {account.via for account, days in books.rows.items() if days[books.index(day)]}
    net = {}
    for account, values in hours.items():
        below = [other for sub, other in hours.items() if parents.get(sub.via) == account.via]
        if not below or account.via in counted:
            net[account] = values - sum(below)
    return net


def _clean_share(books: Books, period: Period) -> float | None:
    power, renewable, cut = power_items(books.plant), grids(books.plant), books.cut(period)
    rows = with_evidence(books).rows.items()
    used = [
        (account.item, float(days[cut].sum())) for account, days in rows if is_power(account) and account.item in power
    ]
    total = sum(kwh for _, kwh in used)
    return sum(kwh for item, kwh in used if item in renewable) / total if total > 0 else None


def summed(streams: Iterable[tuple[Stream, Days]], key: Callable[[Stream], str]) -> list[tuple[str, Days]]:
    """Largest first."""
    sums: dict[str, Days] = {}
    for stream, values in streams:
        sums[key(stream)] = sums.get(key(stream), 0) + values
    return sorted(sums.items(), key=lambda pair: -pair[1].sum())
