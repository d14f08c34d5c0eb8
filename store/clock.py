"""What the stored data say of the date."""

from datetime import date

from carbonline.models.days import DAY, midnight
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.store import stamps
from carbonline.store.database import Connection, Statements

_SQL = Statements("clock")


def output_days(conn: Connection, plant: Plant, period: Period, most: int) -> list[date]:
    """The first days of the period on which any product has output."""

    def read() -> list[date]:
        values = {"plant": plant.id, "first": period.start, "last": period.end, "most": most}
        return [day for (day,) in conn.execute(_SQL.output_days, values | {"products": list(plant.products)})]

    return list(stamps.remembered(conn, plant.id, period, ("output days", most, tuple(plant.products)), read))


def any_booking(conn: Connection, plant: Plant, period: Period) -> bool:
    """Readings are left out, as many are dated by our own clock when they arrive."""
    times = midnight(period.start, plant.zone), midnight(period.end + DAY, plant.zone)
    return conn.execute(_SQL.any_booking, [plant.id, *times]).rowcount > 0


def ended_after(conn: Connection, plant_id: str, product: str, day: date) -> list[str]:
    """The declarations whose recorded end is dated after the day, but for those that were superseded."""
    return [name for (name,) in conn.execute(_SQL.ended_after, [plant_id, product, day])]
