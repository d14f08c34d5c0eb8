"""A plant with parts and bills, whose products are one functional unit a piece."""

from datetime import UTC, datetime, timedelta

from pytest import approx

from carbonline.models.footprint import series
from carbonline.models.periods import window
from carbonline.models.recipes.bills import BillLine
from tests.support.method import UNIT_FACTORS, Works, day, made, power, product
from tests.support.plants import factor

FACTORS = (
    *UNIT_FACTORS,
    factor("wafer", 2, "kgCO2e/piece"),
    factor("glass", 3, "kgCO2e/kg", recycled_value=1),
    factor("truck", 0.1, "kgCO2e/t.km"),
)


def line(parent, item, quantity, unit="kg", since=None, until=None, **more):
    return BillLine(
        parent, item, quantity, unit, valid_from=since and day(since), valid_until=until and day(until), **more
    )


def months(year=2024, which=range(1, 13)):
    return [f"{year}-{month:02}-05" for month in which]


def latest_year():
    """The last twelve whole months, for tests whose result must still be in force today."""
    return window((datetime.now(UTC).date() - timedelta(2)).replace(day=1) - timedelta(1))


def running(name="A", pieces=100, kwh=1000, year=2024, which=range(1, 13), **more):
    """Output and power on the 5th of each month."""
    return [
        event
        for time in months(year, which)
        for event in (made(time, pieces, product=name, **more), power(time, kwh, product=name))
    ]


class Factory(Works):
    def __init__(self, bill=(), events=(), *, factors=FACTORS, others=(), parts=(), keys=None, **sections):
        sections.setdefault("products", {name: product() for name in others})
        sections["parts"] = parts if isinstance(parts, dict) else {name: {"name": name} for name in parts}
        super().__init__("pv-export", events, factors, sections=sections, **(keys or {}))
        self.bill = list(bill)

    @property
    def plant(self):
        return super().plant.with_bills(self.bill)

    def result(self, on="2024-12-31", name="A"):
        """The footprint, with which the running sums must agree."""
        found = self.footprint(on, name)
        quick = series(self.books(), self.prices, name, [window(day(on))])
        assert bool(quick.complete[0]) == found.complete
        if found.complete:
            assert {stage: values[0] for stage, values in quick.stages.items()} == approx(found.stages)
        return found

    def by_item(self, on="2024-12-31", name="A"):
        return self.result(on, name).by(lambda one: one.item)
