"""What goes in must come out: mass through the products, and energy through main meters and their sub-meters."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import median

from carbonline.models.alerts import Finding
from carbonline.models.review import bookings_sentences as sentences
from carbonline.models.review.history import History, Owner, Track, by_month
from carbonline.models.rounding import comparable
from carbonline.models.text import Text

MASS_SHORTFALL = 0.10
MASS_EXCESS = 0.25
METER_EXCESS = 0.05
REMAINDER_SHIFT = 0.25
_FEWEST_MONTHS = 3
_FEWEST_DAYS = 7
# A day on which the clocks go forward has 23 hours.
_FULL_DAY_H = 22.99


def mass_balance(history: History) -> Iterator[Finding]:
    """Over the window's closed months, so that stock and work in progress even out."""
    for owners in _groups(history):
        # What a bill calculates is not in the ledger, so the materials would look short.
        if any(kind == "product" and history.plant.bills.of(name) for kind, name in owners):
            continue
        series = [s for s in history.series if s[:2] in owners and not _is_auxiliary(history, s)]
        made = [s for s in series if s.flow == "output"]
        # The first month is left out, as records seldom begin on the same day.
        months = sorted({month for s in made for month in history.monthly[s]})[1:]
        months = [month for month in months if history.is_judged(month) and history.is_closed(month)]
        if len(months) < _FEWEST_MONTHS:
            continue
        months = sorted({m for s in series for m in history.monthly[s] if months[0] <= m <= months[-1]})
        inputs = [_mass(history, s, months) for s in series if s.flow == "material"]
        outputs = [_mass(history, s, months) for s in series if s.flow in ("output", "waste", "byproduct")]
        went_in, came_out = sum(filter(None, inputs)), sum(filter(None, outputs))
        # A mass that is not known can only add to its own side.
        short = None not in inputs and came_out > 0 and comparable(1 - went_in / came_out) > MASS_SHORTFALL
        excess = None not in outputs and went_in > 0 and comparable(1 - came_out / went_in) > MASS_EXCESS
        if (short and inputs) or (excess and _accounts_for_losses(history, series)):
            yield sentences.mass_balance(sorted({s.owner for s in made}), months, went_in=went_in, came_out=came_out)


def _groups(history: History) -> list[set[Owner]]:
    """Products, joined with the processes that book mass for them and so with each other."""
    groups: list[set[Owner]] = [{("product", name)} for name in (*history.plant.products, *history.plant.parts)]
    massive = (s for s in history.series if s.flow in ("material", "waste", "byproduct"))
    for process in sorted({s.owner for s in massive if s.owner_kind == "process" and not _is_auxiliary(history, s)}):
        owner: Owner = ("process", process)
        served = {("product", output.owner) for output in history.outputs if history.serves(owner, output)}
        joined = {owner}.union(*(group for group in groups if group & served))
        groups = [group for group in groups if not group & served] + [joined]
    return groups


def _is_auxiliary(history: History, series: Track) -> bool:
    item = history.plant.items.get(series.item)
    return item is not None and item.auxiliary


def _mass(history: History, series: Track, months: Sequence[date]) -> float | None:
    plant = history.plant
    if series.flow == "output":
        quantities, each = history.pieces(series), plant.maker(series.owner).piece_mass_kg
        below = []
    else:
        quantities, each = history.monthly[series], plant.size_of(series.item, series.unit, "kg")
        below = [sub for name, sub in history.metered.items() if plant.meter_parents.get(name) == series.meter]
    total = sum(quantities.get(m, 0) - sum(history.monthly[sub].get(m, 0) for sub in below) for m in months)
    if total <= 0:
        return 0
    return total * each if each else None


def _accounts_for_losses(history: History, series: Sequence[Track]) -> bool:
    """Without booked waste there is nothing to compare. A bulk product loses much mass as gas and effluent."""
    plant = history.plant
    bulk = any(s.owner in plant.parts or not plant.rule_of(s.owner).specs for s in series if s.flow == "output")
    return not bulk and any(s.flow == "waste" for s in series)


def meter_balance(history: History) -> Iterator[Finding]:
    below = defaultdict(list)
    for name, main in history.plant.meter_parents.items():
        below[main].append(name)
    for main, subs in below.items():
        if causes := list(_imbalances(history, main, subs)):
            yield sentences.meter_balance(main, subs, causes)


def _imbalances(history: History, main: str, subs: Sequence[str]) -> Iterator[Text]:
    def covered(meter: str) -> set[date]:
        return {day for day, hours in history.hours.get(meter, {}).items() if hours >= _FULL_DAY_H}

    def totals(meters: Sequence[str], days: set[date]) -> dict[date, float]:
        dailies = [history.series[history.metered[name]] for name in meters if name in history.metered]
        sums = by_month({day: sum(daily.get(day, 0) for daily in dailies) for day in days})
        counts = by_month(dict.fromkeys(days, 1))
        return {month: total for month, total in sums.items() if counts[month] >= _FEWEST_DAYS}

    # Only days that the meters account for in full can be compared.
    days = covered(main)
    whole, parts = totals([main], days), totals(subs, days)
    days = days.intersection(*(covered(name) for name in subs if not history.plant.meters[name].retired))
    common_parts = totals(subs, days)
    shares = {month: 1 - common_parts[month] / total for month, total in totals([main], days).items() if total > 0}
    unit = history.plant.meters[main].ledger_unit
    for month in sorted(filter(history.is_judged, whole), reverse=True):
        others = [share for other, share in shares.items() if other != month]
        if comparable(parts[month]) > comparable(whole[month] * (1 + METER_EXCESS)):
            yield sentences.sub_meters_exceed(month, main=whole[month], subs=parts[month], unit=unit)
        elif month in shares and len(others) >= _FEWEST_MONTHS and _has_shifted(month, shares, median(others)):
            yield sentences.remainder_shifted(month, share=shares[month], usual_share=median(others))


def _has_shifted(month: date, shares: dict[date, float], usual: float) -> bool:
    last_year = shares.get(month.replace(year=month.year - 1), usual)
    return min(abs(shares[month] - usual), abs(shares[month] - last_year)) > REMAINDER_SHIFT
