"""Books for days still to come, on the assumption that the plant goes on as it has."""

from dataclasses import replace
from datetime import date

import numpy as np

from carbonline.models.days import DAY
from carbonline.models.footprint.books import Books
from carbonline.models.periods import Period, window


def projected(books: Books, product: str, today: date, through: date) -> Books:
    """The latest year over again, or for a younger product the days since its first output."""
    year = books.cut(window(today))
    output = [days for account, days in books.owned_by("product", product).items() if account.flow == "output"]
    made = np.flatnonzero(sum(output, books.zeros())[: year.stop])
    first = max(year.start, int(made[0]) if made.size else 0)
    span = Period(books.span.start, max(through, books.span.end)).whole_months()
    days, known = np.arange(span.length), books.index(today + DAY)
    source = np.where(days < known, days, first + (days - first) % (known - first))
    rows = {account: quantities[source] for account, quantities in books.rows.items()}
    return replace(books, span=span, rows=rows)
