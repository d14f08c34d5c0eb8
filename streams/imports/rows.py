"""An event as it is compared with those of other sheets, and the part of a plant's data that a sheet speaks for."""

import json
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from carbonline.models.days import DAY, TICK, midnight
from carbonline.models.names import visible
from carbonline.models.plant import Plant
from carbonline.models.units import parse_unit
from carbonline.streams.identity import distinction_of


class Series(NamedTuple):
    type: str
    owner: str
    item: str  # a shipment's begins with its direction


class Row(NamedTuple):
    series: Series
    time: datetime
    first_day: date
    last_day: date
    amount: Decimal
    unit: str
    source: str
    document: str  # or its own id
    batch: str
    is_correction: bool

    @property
    def is_reading(self) -> bool:
        return self.series.type == "reading"


def row_of(plant: Plant, source: str, event_id: str, time: datetime, start: datetime | None, body: str) -> Row | None:
    """From an event's stored form. None for one without an amount."""
    fields = json.loads(body)
    kind, item = fields["type"], plant.own_name(visible(fields.get("item") or fields.get("gas") or ""))
    amount, unit = fields.get("quantity", fields.get("value")), fields.get("unit")
    if kind == "shipment":
        amount, unit, item = fields["mass_kg"], "kg", f"{fields['direction']} {item}".strip()
    elif kind == "reading" and unit is None and fields["meter"] in plant.meters:
        unit = plant.meters[fields["meter"]].unit
    if amount is None or unit is None:
        return None
    is_span, measure = start is not None and start < time, parse_unit(unit)
    last_day = plant.day_of(time - TICK if is_span else time)
    return Row(
        series=Series(kind, fields.get("meter") or fields.get("product") or fields.get("process"), item),
        time=time,
        first_day=plant.day_of(start) if start and is_span else last_day,
        last_day=last_day,
        amount=measure.to_base(Decimal(amount)),
        unit=measure.base,
        source=source,
        document=distinction_of(event_id),
        batch=fields.get("batch", ""),
        is_correction="replaces" in fields,
    )


@dataclass
class Reach:
    """What a sheet takes the place of when it replaces: its series, from its first day to its last."""

    plant: Plant
    series: set[Series] = field(default_factory=set)
    first_day: date = date.max
    last_day: date = date.min
    stamps: dict[str, tuple[datetime, datetime]] = field(default_factory=dict)  # each meter's first and last

    def add(self, row: Row) -> None:
        self.series.add(row.series)
        self.first_day, self.last_day = min(self.first_day, row.first_day), max(self.last_day, row.last_day)
        if row.is_reading:
            first, last = self.stamps.get(row.series.owner, (row.time, row.time))
            self.stamps[row.series.owner] = min(first, row.time), max(last, row.time)

    def covers(self, row: Row) -> bool:
        if row.series not in self.series:
            return False
        if not row.is_reading:
            return self.first_day <= row.first_day and row.last_day <= self.last_day
        # A midnight lies between two days, so at either end it is left to the sheet that has it.
        (first, last), day_of, zone = self.stamps[row.series.owner], self.plant.day_of, self.plant.zone
        is_after_start = row.time >= first or row.time > midnight(day_of(first), zone)
        return is_after_start and (row.time <= last or row.time < midnight(day_of(last - TICK) + DAY, zone))

    def to_json(self) -> dict[str, Any]:
        return {
            "series": sorted(self.series),
            "days": [self.first_day.isoformat(), self.last_day.isoformat()],
            "stamps": {meter: [stamp.isoformat() for stamp in ends] for meter, ends in self.stamps.items()},
        }

    @classmethod
    def from_json(cls, plant: Plant, content: dict[str, Any]) -> "Reach":
        first_day, last_day = map(date.fromisoformat, content["days"])
        moment = datetime.fromisoformat
        stamps = {meter: (moment(first), moment(last)) for meter, (first, last) in content["stamps"].items()}
        return cls(plant, set(map(Series._make, content["series"])), first_day, last_day, stamps)
