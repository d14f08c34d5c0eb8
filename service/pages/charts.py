"""Where a chart's marks go, in percent of its box. `templates/charts.html` draws them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from carbonline.models.periods import Period
from carbonline.models.text import Text
from carbonline.models.validity import Movement
from carbonline.store.history import Point

_MOST_PROBES = 100
_MOST_STEPS = 5  # of each kind in a waterfall
_BOOKED_REACH = 0.1  # beyond the limits and the judged line, as a share of them
_LABEL_HEIGHT = 7  # percent of the lowest chart
_NOISE = 1e-7  # as a share of the declared value


@dataclass(frozen=True)
class Scale:
    """Values to heights, with round ticks at both ends."""

    low: float
    high: float
    step: float

    @classmethod
    def over(cls, values: Iterable[float]) -> "Scale":
        known = list(values) or [0]
        low, high = min(known), max(known)
        if high - low <= abs(high) / 100:
            margin = abs(high) / 100 or 1
            low, high = low - margin if low else 0, high + margin
        power = 10 ** math.floor(math.log10((high - low) / 5))
        step = next(size * power for size in (1, 2, 5, 10) if size * power * 5 >= (high - low) * 0.999)
        return cls(math.floor(low / step) * step, math.ceil(high / step) * step, step)

    def y(self, value: float) -> float:
        return round(100 * (self.high - value) / (self.high - self.low), 2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        values = (self.low + n * self.step for n in range(round((self.high - self.low) / self.step) + 1))
        return [(self.y(value), _short(round(value / self.step) * self.step)) for value in values]


def _short(value: float) -> str:
    size, suffix = next(((s, x) for s, x in ((1e9, "G"), (1e6, "M"), (1e3, "k")) if abs(value) >= 10 * s), (1, ""))
    return f"{value / size:.6g}{suffix}"


class Band(NamedTuple):
    """A declared value and its limits, over the days that it was the latest. None leaves that side open."""

    days: Period
    value: float
    low: float | None
    high: float | None


class Judged(NamedTuple):
    """The declared value moved by the matched effect, with the margin on either side."""

    day: date
    value: float
    margin: float


@dataclass(frozen=True)
class Timeline:
    period: Period
    points: Sequence[Point]
    bands: Sequence[Band]
    scale: Scale
    is_monthly: bool
    judged: Sequence[Judged] = ()

    @classmethod
    def of(
        cls,
        period: Period,
        points: Sequence[Point],
        bands: Iterable[Band],
        *,
        is_monthly: bool,
        judged: Iterable[Judged] = (),
    ) -> "Timeline":
        """Beside a judged line, a booked value that is far off leaves the chart, or one typo would flatten it."""
        shown = [band for band in bands if band.days.end >= period.start]
        edges = [edge for band in shown for edge in band[1:] if edge is not None]
        matched = [one for one in judged if one.day in period]
        edges += [one.value + side * one.margin for one in matched for side in (-1, 1)]
        values = [point.value for point in points]
        if matched:
            reach = _BOOKED_REACH * max(map(abs, edges))
            values = [min(max(value, min(edges) - reach), max(edges) + reach) for value in values]
        return cls(period, points, shown, Scale.over([*values, *edges]), is_monthly, matched)

    def x(self, day: date, later: float = 0) -> float:
        return round(min(max(100 * ((day - self.period.start).days + later) / self.period.length, 0), 100), 2)

    def at(self, point: Point | Judged) -> float:
        return self.x(point.day, 15 if self.is_monthly else 0.5)

    def path(self, complete: bool) -> str:
        """The line is broken where there was no output. A stretch is complete if both of its ends are."""
        near, parts, pen = timedelta(31 if self.is_monthly else 1), [], None
        for one, other in pairwise(self.points):
            if other.day - one.day <= near and (one.complete and other.complete) == complete:
                lift = "" if pen is one else f"M{self.at(one)} {self.scale.y(one.value)}"
                parts.append(f"{lift}L{self.at(other)} {self.scale.y(other.value)}")
                pen = other
        return "".join(parts)

    def _judged_runs(self) -> list[list[Judged]]:
        runs: list[list[Judged]] = []
        for one in self.judged:
            if runs and (one.day - runs[-1][-1].day).days <= (31 if self.is_monthly else 1):
                runs[-1].append(one)
            else:
                runs.append([one])
        return runs

    def _along(self, run: Sequence[Judged], side: int) -> str:
        return "L".join(f"{self.at(one)} {self.scale.y(one.value + side * one.margin)}" for one in run)

    @property
    def judged_path(self) -> str:
        return "".join(f"M{self._along(run, 0)}" for run in self._judged_runs())

    @property
    def margin_path(self) -> str:
        return "".join(f"M{self._along(run, 1)}L{self._along(run[::-1], -1)}z" for run in self._judged_runs())

    @cached_property
    def judged_on(self) -> dict[date, Judged]:
        return {one.day: one for one in self.judged}

    @property
    def probes(self) -> list[tuple[float, float, Point]]:
        """The points that can be pointed at, each with the left edge and width of its strip."""
        chosen = self.points[:: -math.ceil(len(self.points) / _MOST_PROBES) or 1][::-1]
        edges = [0, *((self.at(one) + self.at(other)) / 2 for one, other in pairwise(chosen)), 100]
        return [(round(a, 2), round(b - a, 2), point) for (a, b), point in zip(pairwise(edges), chosen, strict=False)]

    @property
    def edge_labels(self) -> list[tuple[float, float, str]]:
        """The latest band's figures, each with its height and kind. A limit's gives way to the declared value's."""
        labels = []
        for band in self.bands[:1]:
            labels.append((middle := self.scale.y(band.value), band.value, "declared"))
            for limit in (band.low, band.high):
                if limit is not None:
                    away = self.scale.y(limit) - middle
                    height = middle + math.copysign(max(abs(away), _LABEL_HEIGHT), band.value - limit)
                    labels.append((round(height, 2), limit, "limit"))
        return labels

    @property
    def ticks(self) -> list[tuple[float, str]]:
        if self.period.length <= 62 and not self.is_monthly:
            days = list(self.period.days())[:: math.ceil(self.period.length / 6)]
            return [(self.x(day, 0.5), f"{day:%m-%d}") for day in days]
        months = [month.start for month in self.period.months() if month.start.day == 1]
        later = 15 if self.is_monthly else 0
        return [(self.x(month, later), f"{month:%Y-%m}") for month in months[:: math.ceil(len(months) / 7)]]


class Spark(NamedTuple):
    line: str
    declared: float | None  # heights, as are the band's edges
    top: float
    bottom: float


def sparkline(values: Sequence[float], declared: float | None, down: float | None, up: float | None) -> Spark | None:
    """At least 6% is shown, so that noise looks like noise."""
    if len(values) < 2:
        return None
    low, high = (None, None) if declared is None else limits_of(declared, down, up)
    known = [*values, *(edge for edge in (declared, low, high) if edge is not None)]
    middle = (min(known) + max(known)) / 2
    half = max(max(known) - middle, 0.03 * abs(middle)) or 1
    y = Scale(middle - half, middle + half, half).y
    line = " ".join(f"{100 * n / (len(values) - 1):.1f},{y(value)}" for n, value in enumerate(values))
    return Spark(
        line, None if declared is None else y(declared), 0 if high is None else y(high), 100 if low is None else y(low)
    )


def limits_of(value: float, down: float | None, up: float | None) -> tuple[float | None, float | None]:
    return None if down is None else value - down * abs(value), None if up is None else value + up * abs(value)


class Step(NamedTuple):
    kind: str  # `activity` or `factors`
    item: str | None  # None for the rest of its kind
    change: float
    start: float  # in percent of the width
    end: float


class Waterfall(NamedTuple):
    start: float
    steps: list[Step]
    end: float
    totals: dict[str, float]  # by kind


def waterfall(declared: float, movements: Sequence[Movement]) -> Waterfall:
    """Activity first, then factors. The axis spans the way travelled, not the whole value."""
    moves: list[tuple[str, str | None, float]] = []
    totals = {}
    for kind in ("activity", "factors"):
        changes = sorted(((move.item, getattr(move, kind)) for move in movements), key=lambda pair: -abs(pair[1]))
        changes = [(item, change) for item, change in changes if abs(change) > _NOISE * abs(declared)]
        named = changes if len(changes) <= _MOST_STEPS + 1 else changes[:_MOST_STEPS]
        moves += [(kind, item, change) for item, change in named]
        if rest := changes[len(named) :]:
            moves.append((kind, None, math.fsum(change for _, change in rest)))
        totals[kind] = math.fsum(change for _, change in changes)
    levels = list(accumulate((change for *_, change in moves), initial=0.0))
    width = max(levels) - min(levels)
    places = [round(12 + 86 * (level - min(levels)) / width, 2) if width else 60 for level in levels]
    steps = [Step(*move, *ends) for move, ends in zip(moves, pairwise(places), strict=True)]
    return Waterfall(places[0], steps, places[-1], totals)


class Column(NamedTuple):
    name: str
    total: float
    boxes: list[tuple[int, float, float]]  # the series' number, top and height


def columns(names: Sequence[str], series: Sequence[tuple[Text, Sequence[float]]]) -> tuple[Scale, list[Column]]:
    """Stacked from zero. A main meter's remainder can be negative for a moment, which is counted but not drawn."""
    stacks = [[values[at] for _, values in series] for at in range(len(names))]
    tops = [list(accumulate((max(value, 0) for value in stack), initial=0.0)) for stack in stacks]
    scale = Scale.over([0, *(top[-1] for top in tops)])
    found = []
    for name, stack, top in zip(names, stacks, tops, strict=True):
        edges = enumerate(pairwise(map(scale.y, top)))
        boxes = [(n, above, round(below - above, 2)) for n, (below, above) in edges if above < below]
        found.append(Column(name, sum(stack), boxes))
    return scale, found
