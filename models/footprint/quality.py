"""What is reported beside a footprint: data quality, clean power, meter coverage and material groups."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from carbonline.models.days import DAY, midnight
from carbonline.models.factors import Factor
from carbonline.models.footprint.books import Books, Days
from carbonline.models.footprint.renewables import grids, power_items
from carbonline.models.footprint.result import Contribution
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.rules import Rule
from carbonline.models.rules.groups import material_group


def _weights(lines: Iterable[Contribution], factors: Mapping[int, Factor]) -> list[tuple[list[Factor], float]]:
    """The secondary rows behind each price, with the size of its contribution."""
    # A return lessens its item's weight, while a credit has a weight of its own.
    nets: dict[tuple[tuple[int, ...], str, str], float] = defaultdict(float)
    for line in lines:
        nets[line.versions, line.flow, line.item] += line.value
    sizes: dict[tuple[int, ...], float] = defaultdict(float)
    for (versions, _, _), value in nets.items():
        sizes[versions] += abs(value)
    return [
        ([factors[n] for n in rows if factors[n].data == "secondary"], size) for rows, size in sizes.items() if size
    ]


def dqr(lines: Sequence[Contribution], factors: Mapping[int, Factor]) -> float | None:
    """Σ DQRi × |contribution i| ÷ Σ |contribution i| over the secondary factors. Of rows per gas, the worst counts."""
    weighted = total = 0.0
    for rows, size in _weights(lines, factors):
        ratings = [rating for factor in rows if (rating := factor.dqr) is not None]
        if len(ratings) < len(rows):
            return None
        if ratings:
            weighted += max(ratings) * size
            total += size
    return weighted / total if total else None


def primary_share(lines: Sequence[Contribution], factors: Mapping[int, Factor]) -> float:
    """Of the footprint, the part that is measured directly or priced with a primary factor, and neither assumed
    nor calculated.
    """
    total = sum(size for _, size in _weights(lines, factors))
    booked = (line for line in lines if line.flow != "scenario" and not line.calculated)
    measured = (line for line in booked if line.priced_as == line.item)
    return min(sum(size for rows, size in _weights(measured, factors) if not rows) / total, 1) if total else 0


def clean_share(lines: Sequence[Contribution], plant: Plant) -> float:
    items, renewable = power_items(plant), grids(plant)
    power = [line for line in lines if line.flow == "energy" and line.unit == "kWh" and line.item in items]
    total = sum(line.quantity for line in power)
    return sum(line.quantity for line in power if line.item in renewable) / total if total > 0 else 0


def covered_hours(books: Books, meter: str) -> Days:
    rows = books.owned_by(*books.plant.meters[meter].owner)
    return sum((days for a, days in rows.items() if a.flow == "covered" and a.via == meter), books.zeros())


def meters_of(plant: Plant, product: str, processes: Sequence[str]) -> list[str]:
    owners = {("product", product), *(("process", process) for process in processes)}
    return [name for name, meter in plant.meters.items() if meter.owner in owners]


def coverage(books: Books, meters: Sequence[str], period: Period) -> dict[str, float]:
    """The share of the period that each meter accounts for, together with retired ones that it took over from."""
    plant, cut = books.plant, books.cut(period)
    hours = {name: covered_hours(books, name)[cut] for name in meters}
    place = {name: (plant.meters[name].owner, plant.meters[name].item) for name in meters}
    retired = [name for name in meters if plant.meters[name].retired]
    in_use = {place[name] for name in meters if name not in retired}
    period_hours = (midnight(period.end + DAY, plant.zone) - midnight(period.start, plant.zone)).total_seconds() / 3600
    shares = {}
    for name in meters:
        own, days = hours[name], np.flatnonzero(hours[name])
        if name not in retired:
            together = sum((hours[other] for other in retired if place[other] == place[name]), own)
            before = int(days[0]) + 1 if days.size else len(own)
            covered = np.maximum(own, np.minimum(together, 24))[:before].sum() + own[before:].sum()
            shares[name] = min(float(covered) / period_hours, 1)
        elif days.size and place[name] not in in_use:
            # Nothing took over, so what it measured has stopped: it answers for the days up to its last.
            shares[name] = min(float(own.sum()) / (24 * (int(days[-1]) + 1)), 1)
    return shares


def group_of(stated: str | None, rule: Rule) -> str:
    key = material_group(stated)
    return key if key and key in rule.groups else "other"
