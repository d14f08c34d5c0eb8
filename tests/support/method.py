"""Example plants under each rule, and the method run on their events without a database."""

from collections import defaultdict
from datetime import UTC, date, datetime
from itertools import count

from carbonline.models import gates
from carbonline.models.admission import parse_event
from carbonline.models.days import to_utc
from carbonline.models.declaration import Assurance, Declaration
from carbonline.models.footprint import footprint
from carbonline.models.from_events import books_of
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, window
from carbonline.models.plant import parse_plant
from carbonline.models.postings import Timed, postings
from carbonline.models.pricing import FactorBook
from carbonline.models.rules import RULES
from carbonline.models.rules.groups import MODULE_INPUTS
from carbonline.models.validity import ReportedChange, ValidityInputs, assess
from carbonline.streams.apply import apply_plant
from tests.support.plants import factor, send

NOW = datetime(2031, 1, 1, tzinfo=UTC)
SPAN = Period(date(2022, 1, 1), date(2028, 12, 31))
_ids = count()


def day(text):
    return date.fromisoformat(text)


def scenario(stage, item="nothing", quantity=0, unit="kg", **more):
    return {"stage": stage, "item": item, "quantity": quantity, "unit": unit, **more}


# One piece is one functional unit, and the scenarios add nothing, so results can be worked out in the head.
LATER_STAGES = [scenario("distribution"), scenario("use"), scenario("end_of_life")]
PRODUCTS = {
    "pv-export": {"rated_power_w": 1000},
    "pv-lifecycle": {"rated_power_w": 1000, "scenario": LATER_STAGES},
    "polysilicon": {"mass_kg": 1},
    "led-luminaire": {"luminous_flux_lm": 1000, "rated_life_h": 1000, "scenario": LATER_STAGES},
    "glass-insulator": {"glass_mass_kg": 1000, "scenario": LATER_STAGES},
}
UNIT_FACTORS = (factor("stuff", 1, "kgCO2e/kg"), factor("grid", 1, "kgCO2e/kWh"), factor("nothing", 0, "kgCO2e/kg"))


def product(rule="pv-export", **more):
    return {"name": "Example", "rule": rule, **PRODUCTS[rule], **more}


def event(type, time, quantity=None, unit=None, **more):
    owner = {} if "process" in more and type != "production" else {"product": "A"}
    amount = {} if quantity is None else {"quantity": quantity, "unit": unit}
    when = time if "T" in time else f"{time}T10:00:00"
    return {"id": f"e{next(_ids)}", "type": type, "time": when, **owner, **amount, **more}


def made(time, quantity, unit="piece", **more):
    return event("production", time, quantity, unit, **more)


def used(time, quantity, item="stuff", unit="kg", **more):
    return event("material", time, quantity, unit, item=item, **more)


def power(time, quantity, item="grid", unit="kWh", **more):
    return event("energy", time, quantity, unit, item=item, **more)


def steady(year, months=range(1, 13), stuff=80, grid=20, on=5):
    """100 pieces a month. With UNIT_FACTORS the footprint is stuff + grid."""
    times = [f"{year}-{month:02}-{on:02}" for month in months]
    return [e for t in times for e in (made(t, 100), used(t, round(100 * stuff, 9)), power(t, round(100 * grid, 9)))]


class Works:
    """A plant whose product `A` follows one rule."""

    def __init__(self, rule="pv-export", events=(), factors=UNIT_FACTORS, *, site=None, sections=None, **keys):
        self.events, self.factors, self.entries = list(events), list(factors), []
        self.last_heard, self.last_read, self.confirmations = {}, {}, []
        self.file = {"plant": {"name": "Example Works", "settle_days": 0, **(site or {})}, **(sections or {})}
        self.file["products"] = {"A": product(rule, **keys), **self.file.get("products", {})}

    @property
    def plant(self):
        return parse_plant(self.file)

    def books(self):
        plant, sums = self.plant, defaultdict(float)
        for fields in self.events:
            read = parse_event(fields)
            timed = Timed("", read.id, to_utc(read.time, plant.zone), None, read)
            if fields.get("start"):
                timed = timed._replace(start=to_utc(read.start, plant.zone))
            for line, quantity in postings(timed, plant.zone):
                sums[line] += float(quantity)
        entries = [*(Entry(*line, quantity) for line, quantity in sums.items()), *self.entries]
        return books_of(plant, SPAN, entries)

    @property
    def prices(self):
        return FactorBook.of(self.plant, self.factors)

    def unreserved(self, mass_kg=80):
        """Settle every reservation of a module that is made of this much `stuff`, without changing its result."""
        absent = [{"group": group, "reason": "example"} for group in (*MODULE_INPUTS, "packaging")]
        self.file["products"]["A"] |= {"mass_kg": mass_kg, "not_used": absent}
        self.file["report"] = {"secondary_reason": "example"}
        self.factors = [
            one.model_copy(update={"group": "other"}) if one.item == "stuff" else one for one in self.factors
        ]
        self.factors.append(factor("barrow", 0, "kgCO2e/t.km"))
        legs = {"legs": [{"mode": "barrow", "distance_km": 1}]}
        self.events = [one | legs if one["type"] == "material" else one for one in self.events]
        return self

    def meter(self, name, first, last, kwh=0.0, hours=24.0):
        """What a meter books for each of these days."""
        meter = self.plant.meters[name]
        for one in Period(day(first), day(last)).days():
            owner = one, *meter.owner, meter.process or ""
            self.entries.append(Entry(*owner, "energy", "", meter.item, "kWh", "", name, kwh))
            self.entries.append(Entry(*owner, "covered", "", meter.item, "h", "", name, hours))
        self.last_read[name] = datetime.fromisoformat(f"{last}T23:59:59+08:00")

    def footprint(self, on="2024-12-31", name="A", rule=None):
        period = on if isinstance(on, Period) else window(day(on))
        return footprint(self.books(), self.prices, name, period, self.plant.rule_of(name, rule))

    def checklist(self, on="2024-12-31"):
        plant, books, prices = self.plant, self.books(), self.prices
        result = footprint(books, prices, "A", window(day(on)))
        return gates.checklist(
            plant, plant.rule_of("A"), result, books=books, prices=prices, confirmations=self.confirmations
        )

    def check(self, code, on="2024-12-31"):
        return next(check for check in self.checklist(on).checks if check.code == code)

    def failed(self, on="2024-12-31"):
        return [check.code for check in self.checklist(on).checks if check.blocks]

    def declare(self, on="2024-12-31"):
        self.declaration = Declaration.of(
            self.plant,
            self.plant.rule_of("A"),
            self.checklist(on),
            id="D1",
            at=NOW,
            by="test",
            assurance=Assurance(),
            predecessor=None,
            plant_version=1,
            factor_version=len(self.factors),
            known_changes=(),
        )
        return self

    def look(self, on, recorded=None):
        changes = [
            ReportedChange(e["id"], day(e["time"][:10]), e["kind"], e["substantial"], e.get("note", ""))
            for e in self.events
            if e["type"] == "change"
        ]
        situation = ValidityInputs(self.books(), self.factors, NOW, changes, self.last_heard, self.last_read)
        return assess(self.declaration, situation, day(on), recorded)

    def status(self, on):
        look = self.look(on)
        return look.status if look.end is None else (look.trigger, str(look.since))

    def warnings(self, on):
        look = self.look(on)
        assert look.status == "valid", look.explanation.en
        return {finding.code: finding for finding in look.warnings}


def attested(until="2030-01-01"):
    """Every basic requirement of the low-carbon verdict."""
    names = RULES["pv-export"].requirements
    return {name: {"requirement": name, "reference": "example", "valid_until": until} for name in names}


def store(database, works):
    """Put a plant, its factors and its events into the database."""
    apply_plant(database, works.plant, works.factors, "test")
    if works.events:
        add(database, works, works.events)
    return works.plant


def add(database, works, events):
    assert {fate.status for fate in send(database, *events, plant=works.plant.id)} == {"accepted"}
