"""An example plant's events. They are a function of time alone, so history and live events join without a seam."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from math import pi, sin
from typing import Any
from zlib import crc32

from carbonline.models.days import DAY, midnight
from carbonline.service.demo.examples import Example, Recipe, Use
from carbonline.service.demo.habits import Booking, Calendar, bookings

Fields = dict[str, Any]

_HOURLY_DAYS = 7
# Output swings with the hour, the week and the season: (period in days, share of the mean).
_SWINGS = ((1, 0.2), (7, 0.08), (365.25, 0.1))
_USE_SWING = 0.012


class Simulation:
    def __init__(self, example: Example, started: datetime) -> None:
        self.plant, self.behaviour, self.started = example.plant, example.behaviour, started
        self._midnight = midnight(self.plant.day_of(started), self.plant.zone)
        self._begin = self._midnight - self.behaviour.days * DAY
        self._calendar = Calendar(self.plant.zone, self._begin)
        self.polled: set[str] = set()  # meters that a collector reads, and that send nothing themselves
        # The ends of the spans that have been booked.
        self.marks = sorted({*self._every(self.behaviour.step_days * DAY, self._begin), self._midnight, started})

    def history(self) -> Iterator[Fields]:
        for start, end in pairwise(self.marks):
            yield from self._made(start, end)
        yield from self._booked_apart(self._begin, self.started)
        hourly = self._every(timedelta(hours=1), self._midnight - _HOURLY_DAYS * DAY)
        for moment in sorted({*self._every(DAY, self._begin), *hourly, self.started}):
            yield from self._readings(moment)

    def advance(self, now: datetime) -> list[Fields]:
        """What has happened since the last call."""
        if now <= self.marks[-1]:
            return []
        self.marks.append(now)
        return [*self._made(*self.marks[-2:]), *self._booked_apart(*self.marks[-2:]), *self._readings(now)]

    def _every(self, step: timedelta, first: datetime) -> Iterator[datetime]:
        return (first + n * step for n in range((self.started - first) // step + 1))

    def _worked_days(self, moment: datetime) -> float:
        days = (moment - self._begin) / DAY
        return days - sum(share * period / (2 * pi) * sin(2 * pi * days / period) for period, share in _SWINGS)

    def _pieces(self, recipe: Recipe, start: datetime, end: datetime) -> int:
        first = self._midnight - recipe.days * DAY if recipe.days else self._begin
        before, after = (int(recipe.per_day * self._worked_days(max(moment, first))) for moment in (start, end))
        return after - before

    def _made(self, start: datetime, end: datetime) -> Iterator[Fields]:
        for product, recipe in self.behaviour.products.items():
            if not recipe.by_month:
                yield from self.made_of(product, start, end)

    def made_of(self, product: str, start: datetime, end: datetime) -> Iterator[Fields]:
        """Output, and what is booked together with it."""
        recipe = self.behaviour.products[product]
        count = self._pieces(recipe, start, end)
        if count <= 0:
            return
        batch = f"{product}-{start.astimezone(self.plant.zone):%Y%m%d}"
        shared = {"plant": self.plant.id, "product": product, "batch": batch, "start": start, "time": end}
        for name, fields in self._lines(product, recipe, count, start):
            yield {"id": f"{product}-{end.timestamp():.3f}-{name}", **shared, **fields}

    def _lines(self, product: str, recipe: Recipe, count: int, start: datetime) -> Iterator[tuple[str, Fields]]:
        amount = {"quantity": count, "unit": recipe.unit}
        yield "made", {"type": "production", **amount}
        if recipe.route:
            legs = [{"mode": mode, "distance_km": km} for mode, km in recipe.route.items()]
            mass_kg = round(count * (self.plant.products[product].mass_kg or 1), 3)
            yield "sent", {"type": "shipment", "direction": "outbound", "mass_kg": mass_kg, "legs": legs, **amount}
        for use in recipe.uses:
            if use.booked == "with_output":
                yield use.item, self._fields(use, count * self._rate(use, start))

    def _booked_apart(self, after: datetime, until: datetime) -> Iterator[Fields]:
        """Monthly output, month-end postings, bills, deliveries and stock counts, as they arrive."""
        recipes = self.behaviour.products
        for product, recipe in recipes.items():
            for month in self._calendar.months(after, until, timedelta()) if recipe.by_month else ():
                yield from self.made_of(product, *month)
            for use in recipe.uses:
                yield from self._bookings({"product": product}, use, [recipe], after, until)
        for process, uses in self.behaviour.processes.items():
            sharing = [recipes[product] for product in self.plant.processes[process].products]
            for use in uses:
                yield from self._bookings({"process": process}, use, sharing, after, until)

    def _bookings(
        self, owner: dict[str, str], use: Use, recipes: Sequence[Recipe], after: datetime, until: datetime
    ) -> Iterator[Fields]:
        if use.booked == "with_output":
            return
        if use.stopped_days_ago:
            until = min(until, self.started - use.stopped_days_ago * DAY)
        for one in bookings(use, partial(self._used, use, recipes), self._calendar, after, until):
            name = "-".join([*owner.values(), f"{one.time:%Y%m%d}", use.item, "count" if one.is_count else use.booked])
            yield {"id": name, "plant": self.plant.id, **owner, "time": one.time, **self._booking(use, one)}

    def _booking(self, use: Use, booking: Booking) -> Fields:
        if booking.is_count:
            return {"type": "stock", "item": use.item, "quantity": round(booking.quantity), "unit": use.unit}
        return self._fields(use, booking.quantity) | ({"start": booking.start} if booking.start else {})

    def _used(self, use: Use, recipes: Sequence[Recipe], start: datetime, end: datetime) -> float:
        # Steps of one fixed grid, so that the uses of two spans add up to that of both.
        step = 7 * DAY
        grid = range((start - self._begin) // step, -((self._begin - end) // step))
        return sum(
            self._rate(use, first)
            * sum(self._pieces(one, max(first, start), min(first + step, end)) for one in recipes)
            for first in (self._begin + n * step for n in grid)
        )

    def _rate(self, use: Use, moment: datetime) -> float:
        days_ago = (self.started - moment) / DAY
        scale = 1 + _USE_SWING * sin(days_ago / 45 + crc32(use.item.encode()) % 7)
        return use.quantity * (scale + (use.rise if days_ago <= use.rise_days_ago else 0))

    def _fields(self, use: Use, used: float) -> Fields:
        fields = use.model_dump(include={"type", "supplier", "recycled_share", "stage"}, exclude_none=True)
        fields["gas" if use.type == "emission" else "item"] = use.item
        quantity = round(used, 0 if use.unit == "piece" else 3)
        if use.truck_km:
            fields["legs"] = [{"mode": "truck", "distance_km": use.truck_km}]
            if piece_kg := self.plant.items[use.item].mass_kg:
                fields["mass_kg"] = round(quantity * piece_kg, 3)
        return {**fields, "quantity": quantity, "unit": use.unit}

    def _readings(self, moment: datetime) -> Iterator[Fields]:
        for name in self.behaviour.meters:
            if name not in self.polled:
                value = self.displayed(name, moment)
                yield {"type": "reading", "plant": self.plant.id, "meter": name, "time": moment, "value": value}

    def displayed(self, meter: str, moment: datetime) -> float:
        used = self.behaviour.meters[meter] * self._worked_days(moment)
        return round(used / float(self.plant.meters[meter].multiplier), 4)
