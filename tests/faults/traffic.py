"""What the fault run sends, and what that must add up to. The sums here use none of the product's code."""

import json
from collections import Counter
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.support.plants import PLANT

DRIFTING, STEADY = ("M1", "M2"), "M3"
DECLARED_DAYS_AGO = 30
MQTT_TOPIC = "events"

_TOPICS = ("energy", "material", "shipment", "production", "plant")
_READINGS_PER_METER = 20 * 96
_LAST_LOT_DAYS_AGO = 10
# On top of a lot's 20,000 kWh, this raises a year's footprint by over a tenth.
_FURNACE_MWH = 360
_POISON = (
    b"",
    b"\xff\xfe{}",
    b'{"id": "cut", "type": "ener',
    b'{"id": "n\\u0000l", "type": "void", "time": "2025-08-09", "replaces": "x"}',
    b'{"type": "reading", "time": "2025-08-09", "meter": "E0", "value": 1e999999}',
    b'[{"id": "\0"}]',
)


class Message(NamedTuple):
    topic: str  # or "http", or "mqtt"
    value: bytes | None
    is_poison: bool = False


class Traffic:
    def __init__(self, rng, count):
        self._rng, self._count, self._meters = rng, count, max(2, count // 10 // _READINGS_PER_METER)
        self.midnight = datetime.now(ZoneInfo("Asia/Shanghai")).replace(hour=0, minute=0, second=0, microsecond=0)
        self.sums = Counter()  # by day, product, flow, item and meter
        self.events = self.quarantined = 0

    def plant_file(self, mqtt_port):
        product = PLANT[PLANT.index("[products") :]
        meter = '[meters.E{}]\nproduct = "M4"\nitem = "grid"\nunit = "kWh"\nkind = "register"\nmax_per_hour = 500\n'
        products = (product.replace("M1", name) for name in ("M2", "M3", "M4"))
        mqtt = f'[mqtt]\nhost = "127.0.0.1"\nport = {mqtt_port}\ntls = false\n[[mqtt.topics]]\ntopic = "{MQTT_TOPIC}"\n'
        return PLANT + "".join(products) + "".join(map(meter.format, range(self._meters))) + mqtt

    def _event(self, kind, time, product, item, quantity, unit, *, counts=True, **more):
        self.events += 1
        if counts:
            flow, scale = "output" if kind == "production" else kind, 1000 if unit == "MWh" else 1
            self.sums[time.date(), product, flow, item, ""] += Fraction(str(quantity)) * scale
        fields = {"type": kind, "time": time.isoformat(), "product": product, "quantity": quantity, "unit": unit}
        return {"id": f"e{self.events}", **fields, **({"item": item} if item else {}), **more}

    def history(self):
        """Enough for a declaration of each product, and one lot after it."""
        for product in (*DRIFTING, STEADY):
            for days_ago in _LAST_LOT_DAYS_AGO, *range(DECLARED_DAYS_AGO, 400, 30):
                time = self.midnight - timedelta(days_ago)
                yield self._event("production", time, product, "", 1000, "piece")
                yield self._event("material", time, product, "cell", 72_000, "piece")
                yield self._event("energy", time, product, "grid", 20_000, "kWh")

    def messages(self):
        """Every message of the run, with repeats, poison and tombstones, each up to 60 places from its turn."""
        rng, messages, array = self._rng, [], []
        for event in self._live_events():
            array.append(event)
            if len(array) >= 100 or rng.random() < 0.01:
                messages.append(json.dumps(array[0] if len(array) == 1 else array).encode())
                array = []
        messages.append(json.dumps(array).encode() if array else messages[-1])
        sent = []
        for turn, value in enumerate(messages):
            for _ in range(rng.choice([1] * 9 + [2, 3])):
                late = rng.choice([0] * 4 + [rng.randrange(60)])
                sent.append((turn + late, Message(rng.choice([*_TOPICS * 3, "http", "mqtt"]), value)))
            if turn % 10 == 0:
                self.quarantined += 1
                sent.append((turn, Message(rng.choice(_TOPICS), _POISON[turn // 10 % len(_POISON)], is_poison=True)))
            if turn % 100 == 0:
                sent.append((turn, Message(rng.choice(_TOPICS), None)))
        return [message for _, message in sorted(sent, key=lambda pair: pair[0])]

    def _furnace(self, product, **more):
        time = self.midnight - timedelta(_LAST_LOT_DAYS_AGO)
        return self._event("energy", time, product, "grid", _FURNACE_MWH, "MWh", **more)

    def traps(self):
        """Mistakes that would end the steady product. Kafka gets each one's void first, but on another topic.

        So only a worker that judges half of a backlog can see one alone.
        """
        for _ in range(6):
            mistake = self._furnace(STEADY, counts=False)
            self.events += 1
            void = {"id": f"void-{mistake['id']}", "type": "void", "time": mistake["time"], "replaces": mistake["id"]}
            for topic, event in zip(self._rng.sample(_TOPICS, 2), (void, mistake), strict=True):
                yield Message(topic, json.dumps(event).encode())

    def _live_events(self):
        rng, readings, first = self._rng, self._readings(), self.midnight - timedelta(25)
        goal = self.events + self._count
        furnaces = {self._count * n // 4: product for n, product in enumerate(DRIFTING, 1)}
        for step in range(self._count):
            if self.events >= goal and not furnaces:
                return
            time, roll = first + timedelta(seconds=rng.randrange(20 * 86_400)), rng.random()
            # Too little to move a declaration, whatever their number.
            small = (time, rng.choice([*DRIFTING, STEADY]), "grid", rng.randrange(1, 10**4) / 10**6, "kWh")
            if step in furnaces:
                yield self._furnace(furnaces.pop(step))
            elif roll < 0.1 and (reading := next(readings, None)):
                yield reading
            elif 0.1 < roll < 0.1005:
                yield (mistaken := self._event("energy", *small, counts=False))
                yield self._event("energy", *small[:3], 0.5, "kWh", replaces=mistaken["id"])
            elif 0.2 < roll < 0.2005:
                # One id with two contents. Whichever comes second is set aside, and the sum is the same.
                yield (event := self._event("energy", *small))
                yield {**event, "note": "again"}
                self.quarantined += 1
            elif roll > 0.9:
                yield self._event("production", time, "M4", "", rng.randrange(1, 500), "piece")
            else:
                yield self._event("energy", *small)

    def _readings(self):
        """Every quarter of an hour, so that no interval crosses midnight."""
        counts, first = [0] * self._meters, self.midnight - timedelta(25)
        for quarter in range(_READINGS_PER_METER):
            time = first + quarter * timedelta(minutes=15)
            for meter in range(self._meters):
                tenths = self._rng.randrange(1, 1000)
                counts[meter] += tenths
                self.events += 1
                if quarter:
                    day = (time - timedelta(minutes=15)).date()
                    self.sums[day, "M4", "energy", "grid", f"E{meter}"] += Fraction(tenths, 10)
                yield {"type": "reading", "time": time.isoformat(), "meter": f"E{meter}", "value": counts[meter] / 10}
