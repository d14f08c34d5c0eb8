"""A product's footprint today, as the monitor stores it."""

from datetime import date

import numpy as np

from carbonline.models.footprint import Books, footprint, series
from carbonline.models.periods import window
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule
from carbonline.store.footprints import Current


def current_footprint(books: Books, prices: Prices, product: str, rule: Rule, day: date) -> Current:
    plant, period = books.plant, window(day)
    totals = series(books, prices, product, [period], rule)
    # The full result costs several times as much, and is needed only to name gaps and to find the clean share.
    full = footprint(books, prices, product, period, rule) if plant.renewables or not totals.complete[0] else None
    booked = np.flatnonzero(np.any([books.zeros(), *books.owned_by("product", product).values()], axis=0))
    return Current(
        product=product,
        rule=rule.id,
        name=plant.products[product].title(plant.site.language),
        unit=rule.unit,
        day=day,
        value=float(totals.value[0]) if totals.functional_units[0] > 0 else None,
        complete=bool(totals.complete[0]),
        missing=full.missing if full else [],
        stages={stage: float(values[0]) for stage, values in totals.stages.items()},
        functional_units=float(totals.functional_units[0]),
        clean_share=full.clean_share if full else 0,
        last_data_day=books.day(int(booked[-1])) if booked.size else None,
    )
