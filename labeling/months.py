"""A product's data month by month, from the database."""

from datetime import date
from typing import NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.footprints import prices_of, today
from carbonline.models.footprint import Books
from carbonline.models.matching.months import MonthView, month_view
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import books, confirmations
from carbonline.store.database import Connection


class Months(NamedTuple):
    product: str
    rule: str
    day: date
    declaration: str | None  # whose period the habits are learnt from; without one, the year to `day`
    view: MonthView
    books: Books


def months_of(conn: Connection, plant: Plant, product: str, day: date | None = None, rule: str | None = None) -> Months:
    """From the start of the declared period, or over the year that a declaration of that day would cover."""
    chosen, latest = plant.rule_of(product, rule), today(plant)
    day = day or latest
    if day > latest:
        raise Refusal(
            Text(
                f"{day} is in the future. Choose {latest} or earlier.",
                f"{day} 尚未到来。请选择 {latest} 或更早的日期。",
            )
        )
    standing = validity.latest_under(conn, plant, product, chosen.id, day)
    # Once a declaration has ended for good, the data that matter are those of its successor.
    declaration = standing.declaration if standing and standing.status_on(day) in ("valid", "invalid") else None
    if declaration and day > declaration.valid_until:
        declaration = None
    reference = declaration.period if declaration else window(day)
    loaded = books.load(conn, plant, [product], Period(reference.start, day))
    view = month_view(
        loaded,
        prices_of(conn, plant),
        product,
        chosen,
        reference=reference,
        day=day,
        confirmations=confirmations.all_for(conn, plant.id),
    )
    return Months(product, chosen.id, day, declaration.id if declaration else None, view, loaded)
