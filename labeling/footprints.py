"""A product's footprint from the database."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Any

from carbonline.models.factors import Factor
from carbonline.models.footprint import Footprint, footprint
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.pricing import FactorBook
from carbonline.store import books, factors
from carbonline.store.database import Connection


def today(plant: Plant, now: datetime | None = None) -> date:
    return plant.day_of(now or datetime.now(UTC))


def prices_of(conn: Connection, plant: Plant, supposed: Sequence[Factor] = ()) -> FactorBook:
    """The plant's factors, as if `supposed` had been loaded after them."""
    return FactorBook.of(plant, [*factors.all_factors(conn, plant.id), *supposed])


def footprint_of(
    conn: Connection, plant: Plant, product: str, when: date | Period | None = None, rule: str | None = None
) -> Footprint:
    """Over a period, or the window of a day. Today's by default."""
    chosen = plant.rule_of(product, rule)
    period = when if isinstance(when, Period) else window(when or today(plant))
    return footprint(books.load(conn, plant, [product], period), prices_of(conn, plant), product, period, chosen)


def footprint_json(result: Footprint) -> dict[str, Any]:
    """As the command and the API give it."""
    items = [{"item": item, "value": value} for item, value in result.by(lambda line: line.item).items()]
    parts = [use._asdict() for use in result.parts]
    return {**result.summary(), "hot_spots": items[:10], "gaps": result.gaps, "notes": result.notes, "parts": parts}
