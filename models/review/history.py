"""The ledger as the review reads it: a series of daily quantities for each track."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from carbonline.models.days import DAY
from carbonline.models.ledger import FlowKind, OwnerKind
from carbonline.models.periods import Period, add_months, month_of, window
from carbonline.models.plant import Plant
from carbonline.models.text import Text

CLAUSE = "pv-lifecycle 6.4"
# Books for a month are often closed some weeks after it. Until then, too little proves nothing.
CLOSING_DAYS = 31

Daily = Mapping[date, float]
Owner = tuple[OwnerKind, str]


class Track(NamedTuple):
    """What one series of quantities is of."""

    owner_kind: OwnerKind
    owner: str
    flow: FlowKind
    item: str
    unit: str
    meter: str  # for output, the process that it named

    @property
    def name(self) -> Text:
        if self.flow == "output":
            return Text("output", "产量")
        return Text.same(f"{self.item} ({self.meter})" if self.meter else self.item)


def reach(today: date) -> Period:
    """The months of the window and the year before them, so that a season can be told from an outlier."""
    return Period(add_months(window(today).start.replace(day=1), -12), today)


def by_month(daily: Daily) -> dict[date, float]:
    """Under each month's first day."""
    months: dict[date, float] = defaultdict(float)
    for day, quantity in daily.items():
        months[day.replace(day=1)] += quantity
    return dict(months)


class History:
    """Main meters are as measured, with their sub-meters' use still in them."""

    def __init__(self, plant: Plant, today: date, lines: Iterable[tuple[Track, Daily]]) -> None:
        self.plant, self.today, self.window = plant, today, window(today)
        self.series: dict[Track, dict[date, float]] = {}
        for series, daily in lines:
            flow: FlowKind = "material" if series.flow == "recycled" else series.flow
            merged = self.series.setdefault(series._replace(flow=flow, item=plant.own_name(series.item)), {})
            for day, quantity in daily.items():
                merged[day] = merged.get(day, 0) + quantity
        self.hours = {series.meter: daily for series, daily in self.series.items() if series.flow == "covered"}
        self.series = {series: daily for series, daily in self.series.items() if series.flow != "covered"}
        self.monthly = {series: by_month(daily) for series, daily in self.series.items()}
        self.outputs = [series for series in self.series if series.flow == "output"]
        self.metered = {series.meter: series for series in self.series if series.meter and series.flow != "output"}

    def is_judged(self, month: date) -> bool:
        """Whether a month touches the window."""
        return month_of(month).end >= self.window.start

    def is_closed(self, month: date) -> bool:
        return month_of(month).end + CLOSING_DAYS * DAY <= self.today

    def serves(self, owner: Owner, output: Track) -> bool:
        """Whether an owner's burdens fall on this output."""
        kind, name = owner
        if kind == "product":
            return output.owner == name
        listed = self.plant.processes[name].products
        return output.owner in listed if listed else output.meter == name

    def pieces(self, output: Track) -> dict[date, float]:
        """By month."""
        per_unit = self.plant.maker(output.owner).pieces_per(output.unit) or 0
        return {month: quantity * per_unit for month, quantity in self.monthly[output].items()}

    def output_of(self, owner: Owner) -> dict[date, float]:
        """By month: in kilograms where several products all state their mass, else in pieces."""
        served = [output for output in self.outputs if self.serves(owner, output)]
        masses = {output.owner: self.plant.maker(output.owner).piece_mass_kg for output in served}
        by_mass = len(masses) > 1 and all(masses.values())
        total: dict[date, float] = defaultdict(float)
        for output in served:
            for month, pieces in self.pieces(output).items():
                total[month] += pieces * ((masses[output.owner] or 1) if by_mass else 1)
        return {month: quantity for month, quantity in total.items() if quantity > 0}
