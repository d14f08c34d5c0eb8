"""Quantities that do not fit their own item's history, and months in which a regular item is missing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from statistics import median

from carbonline.models.alerts import Finding
from carbonline.models.days import DAY
from carbonline.models.periods import add_months
from carbonline.models.review import bookings_sentences as sentences
from carbonline.models.review.history import History, Owner, Track
from carbonline.models.text import Text

SPIKE = 5
# Fortnightly bookings put three in some months and two in the rest.
MONTH_RATIO = 1.6
_DEVIATIONS = 6  # median absolute ones, or about four standard deviations
_REGULAR_SHARE = 0.8
_FEWEST = 5


def outliers(history: History) -> Iterator[Finding]:
    """One finding for each owner and month, as a mistyped output shows in all of its items."""
    causes: dict[tuple[Owner, date], list[Text]] = defaultdict(list)
    outputs = {owner: history.output_of(owner) for owner in {(s.owner_kind, s.owner) for s in history.series}}
    for series in sorted(history.series):
        owner = series.owner_kind, series.owner
        rates = _rates(history, series, outputs[owner])
        spikes = {
            day: usual for day, usual in _spikes(history, series) if not _is_explained(history, series, day, rates)
        }
        for day, usual in spikes.items():
            cause = sentences.spike(history.plant, series, day, quantity=history.series[series][day], usual=usual)
            causes[owner, day.replace(day=1)].append(cause)
        for month, ratio in _odd_months(history, series, rates):
            if month not in {day.replace(day=1) for day in spikes}:
                causes[owner, month].append(sentences.odd_month(history.plant, series, ratio))
    for (owner, month), found in causes.items():
        yield sentences.outlier(owner, month, found)


def _spikes(history: History, series: Track) -> Iterator[tuple[date, float]]:
    """Days far above the series' high days. One in sixty may be wrong; month-end bookings are more than that."""
    daily = history.series[series]
    quantities = sorted((quantity for quantity in daily.values() if quantity > 0), reverse=True)
    if len(quantities) > _FEWEST:
        high = quantities[max(2, len(quantities) // 60)]
        yield from ((day, high) for day in sorted(daily) if day in history.window and daily[day] > SPIKE * high)


def _is_explained(history: History, series: Track, day: date, rates: Mapping[date, float]) -> bool:
    """A large booking is in order where output and use rose together."""
    month = day.replace(day=1)
    if series.flow != "output":
        return month in rates and rates[month] <= 1.1 * median(rates.values())
    burdens = (s for s in history.series if s.flow != "output" and history.serves((s.owner_kind, s.owner), series))
    rises = [history.monthly[s].get(month, 0) / median(history.monthly[s].values()) for s in burdens]
    output = history.monthly[series]
    return bool(rises) and output[month] / median(output.values()) <= MONTH_RATIO * median(rises)


def _rates(history: History, series: Track, output: Mapping[date, float]) -> dict[date, float]:
    """Use for each unit of output, by month, of an item that is booked nearly every month. Else empty."""
    monthly = history.monthly[series]
    if series.flow == "output":
        return {}
    months = [month for month in output if min(monthly) <= month <= max(monthly)]
    rates = {month: monthly[month] / output[month] for month in months if monthly.get(month, 0) > 0}
    return rates if len(rates) >= _REGULAR_SHARE * len(months) else {}


def _odd_months(history: History, series: Track, rates: Mapping[date, float]) -> Iterator[tuple[date, float]]:
    monthly = history.monthly[series]
    # The first month is seldom whole.
    closed = {month: rate for month, rate in rates.items() if history.is_closed(month) and month > min(rates)}
    for month in sorted(filter(history.is_judged, closed)):
        others = [other for other in closed if other != month]
        if len(others) < _FEWEST:
            return
        usual = median(closed[other] for other in others)
        scatter = median(abs(closed[other] - usual) for other in others)
        side = _side(closed[month], usual)
        if not side or abs(closed[month] - usual) <= _DEVIATIONS * scatter:
            continue
        if not _side(closed[month], closed.get(add_months(month, -12), usual)):
            continue
        # Materials follow output. The rest has a base load, so an idle month raises its rate and is no mistake.
        if series.flow == "material" or _side(monthly[month], median(monthly[other] for other in others)) == side:
            yield month, closed[month] / usual


def _side(value: float, usual: float) -> int:
    return (value > usual * MONTH_RATIO) - (value * MONTH_RATIO < usual)


def missing_bookings(history: History) -> Iterator[Finding]:
    """Closed months with output that lack a regular item, and those with materials that lack output."""
    lacking: dict[Owner, list[Text]] = defaultdict(list)
    items: dict[Owner, dict[tuple[str, str], set[date]]] = defaultdict(lambda: defaultdict(set))
    for series, monthly in history.monthly.items():
        if series.flow in ("energy", "material"):
            items[series.owner_kind, series.owner][series.flow, series.item].update(monthly)
    unmetered = {(s.owner_kind, s.owner, s.flow, s.item) for s in history.series if not s.meter}
    for owner, booked in sorted(items.items()):
        made = set(history.output_of(owner))
        for (flow, item), months in sorted(booked.items()):
            # An item that ends while a new one of its kind begins was replaced.
            replaced = any(f == flow and min(m) >= max(months) - DAY for (f, i), m in booked.items() if i != item)
            due = {month for month in made if month <= max(months) or not replaced}
            if (*owner, flow, item) in unmetered and (absent := _absent(history, months, due)):
                lacking[owner].append(sentences.months_without_item(item, absent))
        consumed = set().union(*(months for (flow, _), months in booked.items() if flow == "material"))
        if owner[0] == "product" and made and (absent := _absent(history, made, consumed)):
            lacking[owner].append(sentences.months_without_output(absent))
    for owner, causes in lacking.items():
        yield sentences.missing_booking(owner, causes)


def _absent(history: History, present: set[date], due: set[date]) -> list[date]:
    """Regularity is judged while the item was booked, so that one which stopped long ago is still missed."""
    due = {month for month in due if month >= min(present) and history.is_closed(month)}
    during = {month for month in due if month <= max(present)}
    if len(present & due) < _FEWEST or len(present & due) < _REGULAR_SHARE * len(during):
        return []
    absent = (month for month in sorted(due - present) if history.is_judged(month))
    # A month that was empty a year earlier too is out of season.
    return [month for month in absent if add_months(month, -12) not in due - present]
