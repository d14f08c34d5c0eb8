"""An example plant and its events, the same for every contender."""

import json
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import islice

from tests.support.plants import factor, set_up

PRODUCTS, METERS = 20, 2000
MATERIALS = ("cell", "glass", "frame", "film", "box")
TOPICS = ("energy", "material", "production")

_PRODUCT = '[products.M{0}]\nname = "Example M{0}"\nrule = "pv-export"\nrated_power_w = 600\nmass_kg = 32\n'
_METER = '[meters.E{0}]\nprocess = "line"\nitem = "grid"\nunit = "kWh"\nkind = "register"\nmax_per_hour = 5000\n'


def set_up_plant(database, *, meters=0):
    sections = [
        '[plant]\nname = "Example Works"\ntimezone = "Asia/Shanghai"\npublic_url = "https://carbon.example.com"\n',
        '[processes.line]\nallocate_by = "count"\n',
        *map(_PRODUCT.format, range(PRODUCTS)),
        *map(_METER.format, range(meters)),
    ]
    factors = [factor("grid", 0.6, "kgCO2e/kWh"), *(factor(item, 2, "kgCO2e/kg") for item in MATERIALS)]
    factors += [factor(mode, 0.05, "kgCO2e/t.km") for mode in ("ship", "truck")]
    return set_up(database, "".join(sections), factors)


class PlainEvents:
    """Energy, material and output in time order, 20 a second and ending now. `total` sums what was made so far."""

    topics, meters = TOPICS, 0

    def __init__(self, count):
        self.count, self.total = count, Decimal(0)

    def __iter__(self):
        pick, first = random.Random(1).randrange, datetime.now(UTC) - timedelta(seconds=self.count / 20)
        for number in range(self.count):
            topic, hundredths = TOPICS[number // 100 % 3], pick(1, 100_000)
            event = {
                "id": f"mes-{number:010}",
                "type": topic,
                "time": _stamp(first + timedelta(seconds=number / 20)),
                "product": f"M{pick(PRODUCTS)}",
            }
            if topic == "production":
                hundredths *= 100
                event |= {"quantity": hundredths // 100, "unit": "piece"}
            else:
                item, unit = ("grid", "kWh") if topic == "energy" else (MATERIALS[pick(5)], "kg")
                event |= {"item": item, "quantity": hundredths / 100, "unit": unit}
            self.total += Decimal(hundredths) / 100
            yield topic, None, event


class Readings:
    """Gateways of 100 registers each, read every 15 minutes and ending now. Readings carry no id."""

    topics, meters = ("plant",), METERS

    def __init__(self, count):
        self.rounds, self.total = max(2, count // METERS), Decimal(0)
        self.count = self.rounds * METERS

    def __iter__(self):
        pick, first = random.Random(1).randrange, datetime.now(UTC) - timedelta(minutes=15 * self.rounds)
        counts = [pick(10**8) for _ in range(METERS)]
        for turn in range(self.rounds):
            for meter in range(METERS):
                hundredths = pick(1, 100_000)
                counts[meter] += hundredths
                self.total += Decimal(hundredths if turn else 0) / 100
                time = (first + timedelta(minutes=15 * turn, seconds=meter // 100)).isoformat(timespec="seconds")
                event = {"type": "reading", "time": time, "meter": f"E{meter}", "value": counts[meter] / 100}
                yield "plant", f"gateway-{meter // 100}", event


class MixedTraffic:
    """Equal fifths: output in new batches, energy over a shift, material with two legs, shipments, and readings.

    `total` sums all that they book: quantities, t.km and metered use.
    """

    topics, meters = (*TOPICS, "shipment", "plant"), METERS

    def __init__(self, count):
        self._readings = Readings(count // 5)
        self.count, self._others = 5 * self._readings.count, Decimal(0)

    @property
    def total(self):
        return self._others + self._readings.total

    def __iter__(self):
        pick, readings = random.Random(2).randrange, iter(self._readings)
        first = datetime.now(UTC) - timedelta(seconds=self.count / 20)
        for number in range(self.count):
            kind = ("production", "energy", "material", "shipment", "reading")[number // 100 % 5]
            if kind == "reading":
                yield next(readings)
                continue
            time, amount, km = first + timedelta(seconds=number / 20), pick(1, 1000), pick(1, 2000)
            event = {"id": f"mes-{number:010}", "type": kind, "time": _stamp(time), "product": f"M{pick(PRODUCTS)}"}
            if kind == "production":
                event |= {"unit": "piece", "batch": f"B{number}"}
            elif kind == "energy":
                event |= {"item": "grid", "unit": "kWh", "start": _stamp(time - timedelta(hours=8))}
            elif kind == "material":
                legs = [{"mode": "ship", "distance_km": km}, {"mode": "truck", "distance_km": 40}]
                event |= {"item": MATERIALS[pick(5)], "unit": "kg", "legs": legs}
                self._others += Decimal(amount * (km + 40)) / 1000
            else:
                route = {"direction": "outbound", "mode": "truck", "distance_km": km}
                event |= {"unit": "piece", "mass_kg": 32 * amount, **route}
                self._others += Decimal(32 * amount * km) / 1000
            self._others += amount
            yield kind, None, event | {"quantity": amount}


class YearSpans(PlainEvents):
    """The plain events, each spread over the 365 days before its own time."""

    def __iter__(self):
        for topic, key, event in super().__iter__():
            yield topic, key, event | {"start": _stamp(datetime.fromisoformat(event["time"]) - timedelta(days=365))}


def _stamp(time):
    return time.isoformat(timespec="milliseconds")


def load(publisher, events, per_message):
    """Publish triples of topic, key and event. They come in runs of 100 with one topic and key."""
    events = iter(events)
    while some := list(islice(events, 30_000)):
        by_topic = {}
        for at in range(0, len(some), per_message):
            topic, key, event = some[at]
            value = event if per_message == 1 else [event for _, _, event in some[at : at + per_message]]
            by_topic.setdefault(topic, []).append((key, json.dumps(value).encode()))
        for topic, messages in by_topic.items():
            publisher.publish(topic, messages)


def booked(database):
    with database.connection() as conn:
        return conn.execute("SELECT coalesce(sum(quantity), 0) FROM ledger WHERE flow <> 'covered'").fetchone()[0]
