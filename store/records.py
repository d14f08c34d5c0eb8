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
    span = around(period)
    asked = {"plant": plant.id, "first": span.start, "last": span.end, "flows": list(RECORDED_FLOWS)}
    processes, made = tuple(plant.processes), (*plant.products, *plant.parts)

    def read_days() -> frozenset[date]:
        # Processes first: their meters answer for most days at once.
        owners = {"kinds": ["process"] * len(processes) + ["product"] * len(made), "owners": [*processes, *made]}
        return frozenset(day for (day,) in conn.execute(_SQL.days, {**asked, **owners}))

    days = stamps.remembered(conn, plant.id, span, ("recorded days", processes, made), read_days)
    metered: dict[str, dict[date, float]] = defaultdict(dict)
    hours: dict[str, dict[date, float]] = defaultdict(dict)
    if meters := sorted({*plant.meter_parents, *plant.meter_parents.values()}):
        of_meters = {"meters": meters, "owners": [plant.meters[name].owner[1] for name in meters]}
        for meter, is_hours, day, quantity in conn.execute(_SQL.metered, {**asked, **of_meters}):
            (hours if is_hours else metered)[meter][day] = quantity
    return PlantRecords(days, dict(metered), dict(hours))
