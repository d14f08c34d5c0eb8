"""Whether the data are all there: stages and factors, the period, shared processes, coverage and sampling."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from carbonline.models.days import DAY
from carbonline.models.footprint import Books
from carbonline.models.footprint.books import Days
from carbonline.models.footprint.quality import covered_hours
from carbonline.models.gates.case import LATEST_START_DAYS, Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.ledger import METERED
from carbonline.models.periods import Period, month_of
from carbonline.models.pricing import Need
from carbonline.models.rounding import comparable
from carbonline.models.rules.rule import Limit

MOST_UNALLOCATED = 0.01
# How many days a record covers: a holiday week where records are daily, and a long month where they are few.
_DAILY_REACH, _MONTHLY_REACH = 10, 35
_FEW_DAYS_A_MONTH = 4


class Incomplete(NamedTuple):
    name: str
    months: tuple[date, ...] = ()  # of an item without a factor
    quantity: float = 0
    unit: str = ""


class Complete(NamedTuple):
    stages: int


def complete(case: Case) -> Outcome[Incomplete | Complete]:
    def unpriced(name: str) -> Incomplete:
        lines = [line for line in case.result.lines if line.factor is None and line.priced_as == name and line.month]
        if not lines:
            return Incomplete(name)
        months, unit = tuple(sorted({line.month for line in lines if line.month})), lines[0].unit
        return Incomplete(name, months, sum(line.quantity for line in lines if line.unit == unit), unit)

    gaps = (unpriced(gap.name) for gap in case.result.gaps)
    return judged("complete", case.rule.clauses["boundary"], gaps, Complete(len(case.result.stages)))


class NoOutput(NamedTuple):
    period: Period


class BeginsLate(NamedTuple):
    first: date
    days: int


class EndsEarly(NamedTuple):
    last: date
    days: int


class Spanned(NamedTuple):
    first: date
    last: date


Span = NoOutput | BeginsLate | EndsEarly | Spanned


def data_span_the_period(case: Case) -> Outcome[Span]:
    """The plant's data, not the product's, which may be made in a few runs."""
    period, clause, first_output = case.period, case.rule.clauses["period"], case.result.first_output
    if first_output is None:
        return Outcome("period", clause, "failed", (NoOutput(period),))
    months = (month_of(line.month).end for line in case.result.lines if line.month)
    days = case.recorded_days or [first_output, max(months, default=first_output)]
    first, last = max(days[0], period.start), min(days[-1], period.end)
    ends = BeginsLate(first, (first - period.start).days), EndsEarly(last, (period.end - last).days)
    return judged("period", clause, (end for end in ends if end.days > LATEST_START_DAYS), Spanned(first, last))


class Unshared(NamedTuple):
    process: str
    items: tuple[str, ...]
    months: tuple[date, ...]
    kgco2e: float
    share: float  # of the product's own burden


class UnsharedWithoutFactor(NamedTuple):
    process: str
    item: str
    quantity: float
    unit: str


class Shared(NamedTuple):
    left_share: float


Allocation = Unshared | UnsharedWithoutFactor | Shared


def burdens_are_allocated(case: Case) -> Outcome[Allocation]:
    """No process has burdens of 1% or more that no output shares."""
    faults: list[Allocation] = []
    burdens: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for process, item, quantity, unit in case.result.unallocated:
        if (factor := _any_price(case, item, unit)) is None:
            faults.append(UnsharedWithoutFactor(process, item, quantity, unit))
        else:
            burdens[process][item] += abs(quantity * factor)
    left = [
        Unshared(
            process=process,
            items=tuple(sorted(items, key=items.__getitem__, reverse=True)),
            months=_months_booked(case, process),
            kgco2e=sum(items.values()),
            share=abs(case.share_of(sum(items.values()) / (case.result.functional_units or 1))),
        )
        for process, items in burdens.items()
    ]
    faults += [one for one in left if comparable(one.share) >= MOST_UNALLOCATED or not case.result.value]
    return judged("unallocated", case.rule.clauses["allocation"], faults, Shared(sum(one.share for one in left)))


def _any_price(case: Case, item: str, unit: str) -> float | None:
    dropped = {case.plant.own_name(one.item or "") for one in case.product.exclusion if one.treatment == "dropped"}
    suppliers = {account.supplier for account in case.books.rows if account.item == item} if case.books else set()
    sizes = tuple(case.plant.sizes(item, unit).items())
    needs = (
        Need(item, unit, supplier, is_gas, sizes) for supplier in ("", *sorted(suppliers)) for is_gas in (False, True)
    )
    prices = (case.known_prices.at(need, day) for need in needs for day in (case.period.end, case.period.start))
    return next((price.value for price in prices if price), 0 if item in dropped else None)


def _months_booked(case: Case, process: str) -> tuple[date, ...]:
    if (books := case.books) is None:
        return ()
    rows = books.owned_by("process", process).values()
    return tuple(month.start for month in case.period.months() if any(row[books.cut(month)].any() for row in rows))


class MeterLacks(NamedTuple):
    meter: str
    item: str
    share: float
    months: tuple[date, ...]


class RecordsLack(NamedTuple):
    share: float
    months: tuple[date, ...]


class Covered(NamedTuple):
    share: float
    meters: int


class NoRecords(NamedTuple):
    """Neither meters nor the books were at hand."""


Coverage = MeterLacks | RecordsLack | Covered | NoRecords


def coverage(case: Case, limit: Limit) -> Outcome[Coverage]:
    """By meters or by bookings. What output lacks of an item is the matter of `bookings.cover_the_output`."""
    found: list[MeterLacks | RecordsLack] = [_meter_coverage(case, meter) for meter in case.result.coverage]
    if case.recorded_days is not None:
        unrecorded = sorted(_unrecorded_days(case, case.recorded_days))
        months = tuple(dict.fromkeys(day.replace(day=1) for day in unrecorded))
        found.append(RecordsLack(1 - len(unrecorded) / case.period.length, months))
    if not found:
        return not_made("coverage", limit.clause, NoRecords())
    lowest = Covered(min(one.share for one in found), len(case.result.coverage))
    return judged("coverage", limit.clause, (one for one in found if comparable(one.share) < limit.value), lowest)


def _meter_coverage(case: Case, name: str) -> MeterLacks:
    """A month in which the meter's item was booked by hand counts as covered."""
    share, item, months = case.result.coverage[name], case.plant.own_name(case.plant.meters[name].item), []
    if books := case.books:
        hours, by_hand = _hours_and_bookings(books, name)
        for month in case.period.months():
            lacking_days = float(np.maximum(24 - hours[books.cut(month)], 0).sum()) / 24
            if by_hand[books.cut(month.whole_months())].any():
                share += lacking_days / case.period.length
            elif lacking_days >= 1:
                months.append(month.start)
    return MeterLacks(name, item, min(share, 1), tuple(months))


def _hours_and_bookings(books: Books, name: str) -> tuple[Days, Days]:
    plant, meter = books.plant, books.plant.meters[name]
    place = meter.owner, meter.item
    earlier = [other for other, one in plant.meters.items() if one.retired and (one.owner, one.item) == place]
    hours = sum((covered_hours(books, other) for other in {name, *earlier}), books.zeros())
    rows = books.owned_by(*meter.owner).items()
    item = plant.own_name(meter.item)
    return hours, sum((row for a, row in rows if a.flow in METERED and a.item == item and not a.via), books.zeros())


def _unrecorded_days(case: Case, recorded: list[date]) -> Iterator[date]:
    """Month by month, as a plant's history is often monthly where its live data are daily."""
    period, known = case.period, set(recorded)
    days_a_month = Counter(map(month_of, recorded))
    latest = max((day for day in recorded if day < period.start), default=period.start - DAY)
    energy = {line.item for line in case.result.lines if line.flow == "energy"}
    stops = [
        entry
        for entry in case.not_used
        if case.plant.own_name(entry.item or "") in energy and entry.start and entry.end
    ]
    for day in period.days():
        if day in known or any(stop.holds_on(day) for stop in stops):
            latest = day
        elif (day - latest).days >= (
            _DAILY_REACH if days_a_month[month_of(latest)] > _FEW_DAYS_A_MONTH else _MONTHLY_REACH
        ):
            yield day


class Sampled(NamedTuple):
    share: float
    enough: bool


class NoSampling(NamedTuple):
    """The plant file states none."""


def sampling(case: Case, limit: Limit) -> Outcome[Sampled | NoSampling]:
    if (stated := case.product.sampling) is None:
        return not_made("sampling", limit.clause, NoSampling())
    share = stated.sampled_capacity / stated.total_capacity
    found = Sampled(share, comparable(share) >= limit.value)
    return Outcome("sampling", limit.clause, "met" if found.enough else "failed", (found,))


class Assured(NamedTuple):
    on: date
    period_end: date


def assurance_follows_the_period(case: Case, on: date) -> Outcome[Assured]:
    return Outcome("assurance", None, "met" if on >= case.period.end else "failed", (Assured(on, case.period.end),))
