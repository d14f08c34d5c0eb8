"""What the whole plant recorded around a period, for the gates of a declaration."""

from collections import defaultdict
from datetime import date

from carbonline.models.gates.case import RECORDED_FLOWS, PlantRecords, around
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.store import stamps
from carbonline.store.database import Connection, Statements

_SQL = Statements("records")


def load(conn: Connection, plant: Plant, period: Period) -> PlantRecords:
    span, meters = around(period), sorted({*plant.meter_parents, *plant.meter_parents.values()})
    metered = tuple((name, plant.meters[name].owner) for name in meters)
    question = "records", tuple(plant.processes), tuple(plant.products), tuple(plant.parts), metered
    return stamps.remembered(conn, plant.id, span, question, lambda: _read(conn, plant, span, meters))


def _read(conn: Connection, plant: Plant, span: Period, meters: list[str]) -> PlantRecords:
    asked = {"plant": plant.id, "first": span.start, "last": span.end, "flows": list(RECORDED_FLOWS)}
    # Processes first: their meters answer for most days at once.
    made = [*plant.products, *plant.parts]
    owners = {
        "kinds": ["process"] * len(plant.processes) + ["product"] * len(made),
        "owners": [*plant.processes, *made],
    }
    days = frozenset(day for (day,) in conn.execute(_SQL.days, {**asked, **owners}))

    metered: dict[str, dict[date, float]] = defaultdict(dict)
    hours: dict[str, dict[date, float]] = defaultdict(dict)
    if meters:
        of_meters = {"meters": meters, "owners": [plant.meters[name].owner[1] for name in meters]}
        for meter, is_hours, day, quantity in conn.execute(_SQL.metered, {**asked, **of_meters}):
            (hours if is_hours else metered)[meter][day] = quantity
    return PlantRecords(days, dict(metered), dict(hours))
