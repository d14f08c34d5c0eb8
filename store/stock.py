"""Finding the stock counts that bear on a period."""

from collections.abc import Collection

from carbonline.models.footprint.stock import LONGEST_BETWEEN_COUNTS
from carbonline.models.periods import Period
from carbonline.store.database import Connection, Statements

_SQL = Statements("stock")


def counted_span(conn: Connection, plant_id: str, products: Collection[str], period: Period) -> Period:
    """The period, widened to the counts that decide how much of its bookings was used."""
    asked = {"plant": plant_id, "products": list(products), "first": period.start, "last": period.end}
    [(first, last)] = conn.execute(_SQL.counted_span, asked | {"longest": LONGEST_BETWEEN_COUNTS})
    return Period(min(first or period.start, period.start), max(last or period.end, period.end))
