"""The plants that are simulated. Each is run steady, and again with a real rise."""

from dataclasses import dataclass, field

from tests.simulation import ways
from tests.simulation.plant import A_PIECE, DAYS, SimulatedPlant
from tests.simulation.ways import bills, daily, deliveries, month_end, month_start, spans, then


@dataclass(frozen=True)
class Scenario:
    booked: dict = field(default_factory=dict)  # the way of each item or product; daily unless given
    mistake: object = None
    rises: str = "silicon"
    keys: dict = field(default_factory=dict)

    def plant(self, seed, name, rise):
        plant = SimulatedPlant(seed, name, **self.keys)
        # Half the burden rises by half, so a year passes 5% after ten weeks, and a month passes 10% at once.
        plant.change(self.rises, 0.5 * rise)
        for what in (*plant.output, *A_PIECE):
            self.booked.get(what, daily)(plant, what, DAYS)
        if self.mistake:
            self.mistake(plant)
        return plant


SHARED, POLYSILICON = {"shared": True}, {"rule": "polysilicon"}
SCENARIOS = {
    "shared line, daily meter": Scenario(rises="grid", keys=SHARED),
    "shared line, bills in the next month": Scenario({"grid": bills}, rises="grid", keys=SHARED),
    "shared line, runs, bills with a start": Scenario({"grid": spans}, rises="grid", keys=SHARED | {"in_runs": True}),
    "shared line, the other product's output mistyped": Scenario(mistake=ways.mistyped("B", 100), keys=SHARED),
    "runs, month-end postings": Scenario({"silicon": month_end}, keys={"in_runs": True}),
    "polysilicon, daily": Scenario(keys=POLYSILICON),
    "polysilicon, bills in the next month": Scenario({"grid": bills}, rises="grid", keys=POLYSILICON),
    "polysilicon, deliveries": Scenario({"silicon": deliveries}, keys=POLYSILICON),
    "polysilicon, monthly output": Scenario({"A": month_end, "silicon": month_end}, keys=POLYSILICON),
    "monthly output, daily use": Scenario({"A": month_end}),
    "output with a start, daily use": Scenario({"A": spans}),
    "booked the next day": Scenario({"silicon": ways.next_day, "film": ways.weekly}),
    "deliveries, counted monthly": Scenario({"silicon": ways.counted_monthly}),
    "daily, then month-end": Scenario({"silicon": then(daily, month_end)}),
    "daily, then weekly": Scenario({"silicon": then(daily, ways.weekly)}),
    "daily, then deliveries": Scenario({"silicon": then(daily, deliveries)}),
    "month-end, then daily": Scenario({"silicon": then(month_end, daily)}),
    "month-end, then the month's first day": Scenario({"silicon": then(month_end, month_start)}),
    "deliveries, then month-end": Scenario({"silicon": then(deliveries, month_end)}),
    "bills, then a daily meter": Scenario({"grid": then(bills, daily)}, rises="grid"),
    "daily output, then monthly": Scenario({"A": then(daily, month_end)}),
    "a month posted twice": Scenario({"silicon": month_end}, ways.mistyped("silicon", 2)),
    "a month's decimal slipped": Scenario({"silicon": month_end}, ways.mistyped("silicon", 10)),
    "a month in tonnes": Scenario({"silicon": month_end}, ways.mistyped("silicon", 0.001)),
    "a month's output mistyped": Scenario({"A": month_end, "silicon": month_end}, ways.mistyped("A", 10)),
    "a mistake reversed in red ink": Scenario(mistake=ways.reversed_later("silicon")),
    "a month's posting two months late": Scenario({"silicon": month_end}, ways.held_back("silicon", days=31)),
    "output late under month-end postings": Scenario(
        {"silicon": month_end, "grid": bills}, ways.held_back("A", days=45)
    ),
    "one shift's output late": Scenario(mistake=ways.held_back("A", days=45, share=0.5)),
    "five weeks booked in one lump": Scenario(mistake=ways.caught_up("silicon", 35)),
}
