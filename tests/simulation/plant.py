"""What a plant really made and used, and the events by which it reports that."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from carbonline.models.periods import Period, window

DAYS = Period(date(2023, 12, 1), date(2026, 2, 28))
ISSUE, LAST = date(2024, 12, 31), date(2025, 12, 31)
# Example values: the event's type, the unit and kgCO2e for one.
ITEMS = {"silicon": ("material", "kg", 10), "film": ("material", "kg", 2), "grid": ("energy", "kWh", 0.6)}
A_PIECE = {"silicon": 1.2, "film": 1.0, "grid": 20}
LINE = "line"


def at(day):
    return (day - DAYS.start).days


def days_of(period):
    return slice(max(at(period.start), 0), at(period.end) + 1)


@dataclass
class Report:
    arrives: date
    fields: dict


class SimulatedPlant:
    """Product A, with B beside it where A shares a line or is made in runs. A line has the power, split by count."""

    def __init__(self, seed, name, *, rule="pv-export", shared=False, in_runs=False):
        self.random, self.rule, self.shared, self.reports = random.Random(f"{seed}/{name}"), rule, shared, []
        self.changes_on = ISSUE + timedelta(self.random.randint(20, 70))
        days = list(DAYS.days())
        working = np.array([day.weekday() < 6 and not (day.month == 10 and day.day <= 7) for day in days])
        self.output = {"A": np.round(self._noise(0.2) * 500 * working)}
        if in_runs:
            self.output["A"] *= [day.month % 4 == 2 and 8 <= day.day <= 22 for day in days]
        if shared or in_runs:
            self.output["B"] = np.round(self._noise(0.2) * (700 + 400 * np.sin(np.arange(len(days)) / 40)) * working)
        self.use = {item: self._made_with(item) * amount * self._noise(0.03) for item, amount in A_PIECE.items()}

    def _noise(self, size):
        return np.array([1 + self.random.uniform(-size, size) for _ in range(DAYS.length)])

    def _made_with(self, item):
        return sum(self.output.values()) if self.shared and item == "grid" else self.output["A"]

    def change(self, item, share, days=None):
        first = at(self.changes_on)
        self.use[item][first : days and first + days] *= 1 + share

    def truth(self, period):
        """kgCO2e a piece of A."""
        made, burden = self.output["A"][days_of(period)].sum(), 0.0
        for month in period.months():
            cut = days_of(month)
            for item, use in self.use.items():
                if sharing := self._made_with(item)[cut].sum():
                    burden += ITEMS[item][2] * use[cut].sum() * self.output["A"][cut].sum() / sharing
        return burden / made if made else None

    def true_end(self):
        """The day on which the rule's trigger first holds on the true use."""
        declared = self.truth(window(ISSUE))
        later = Period(ISSUE + timedelta(1), LAST)
        if self.rule != "polysilicon":
            return next((day for day in later.days() if abs(self.truth(window(day)) / declared - 1) > 0.05), None)
        beyond = 0
        for month in later.months():
            beyond = beyond + 1 if self.truth(month) / declared - 1 > 0.10 else 0
            if beyond == 4:
                return month.start.replace(day=7)
        return None

    def file(self):
        keys = {"rated_power_w": 1000} if self.rule == "pv-export" else {"mass_kg": 1}
        products = {name: {"name": f"Example {name}", "rule": self.rule, **keys} for name in self.output}
        processes = {LINE: {"allocate_by": "count", "products": list(self.output)}} if self.shared else {}
        return {"plant": {"name": "Example Works"}, "products": products, "processes": processes}

    def report(self, what, day, quantity, *, late=0, kind=None, **more):
        """`what` is an item, or a product for its output."""
        if what in self.output:
            fields = {"type": "production", "product": what, "unit": "piece"}
        else:
            owner = {"process": LINE} if self.shared and what == "grid" else {"product": "A"}
            fields = {"type": kind or ITEMS[what][0], **owner, "item": what, "unit": ITEMS[what][1]}
        if quantity or kind:
            fields |= {"id": str(len(self.reports)), "time": f"{day}T18:00:00", "quantity": round(quantity, 3), **more}
            self.reports.append(Report(day + timedelta(late if day > ISSUE else 0), fields))

    def amounts(self, what):
        return self.output[what] if what in self.output else self.use[what]

    def reports_of(self, what, period):
        named = (one for one in self.reports if one.fields.get("item", one.fields.get("product")) == what)
        return [one for one in named if date.fromisoformat(one.fields["time"][:10]) in period]
