"""The activity effect as it is judged: with bookings matched to their output, and a margin for their timing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from carbonline.models.days import DAY
from carbonline.models.declaration import Declaration
from carbonline.models.footprint import Books, Footprint, Series, footprint, series
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.matching import Matching
from carbonline.models.matching.scope import Scope
from carbonline.models.periods import Period, month_of, window
from carbonline.models.pricing import Prices
from carbonline.models.rounding import comparable


class Matched(NamedTuple):
    """One period. Effects and the margin are shares of the declared value."""

    period: Period
    effect: float | None  # None without output, or where a shared line cannot be split
    margin: float
    highest: float | None  # the most that the effect may turn out to be; None while an item lacks its factor
    value: float
    functional_units: float

    @property
    def likely(self) -> float:
        """The effect, or zero for a fall that cannot be judged."""
        return 0 if self.effect is None or (self.effect < 0 and self.highest is None) else self.effect

    @property
    def proven(self) -> float:
        """What is left of the effect once the margin is taken off."""
        if self.likely >= 0:
            return comparable(max(self.likely - self.margin, 0))
        return comparable(min((self.highest or 0) + self.margin, 0))


@dataclass(frozen=True, eq=False)
class MatchedEffects:
    declaration: Declaration
    booked: Books
    prices: Prices
    scope: Scope
    baseline: float  # the frozen window at these prices
    scale: float

    @cached_property
    def matching(self) -> Matching:
        return Matching(self.booked, self.prices, self.declaration.product, self.declaration.rule, self.scope)

    def supposing(self, confirmations: Sequence[Confirmation]) -> "MatchedEffects":
        return replace(self, scope=replace(self.scope, confirmations=[*self.scope.confirmations, *confirmations]))

    def footprint(self, period: Period, *, as_given: bool = False) -> Footprint:
        product, rule = self.declaration.product, self.declaration.rule
        return footprint(self.matching.books, self.prices, product, period, rule, as_given=as_given)

    def _series(self, books: Books, periods: Sequence[Period], *, as_given: bool = False) -> Series:
        return series(books, self.prices, self.declaration.product, periods, self.declaration.rule, as_given=as_given)

    def _declared_window(self, books: Books) -> float:
        return (
            float(self._series(books, [self.declaration.period], as_given=True).value[0] - self.baseline) / self.scale
        )

    @cached_property
    def restated_as_booked(self) -> float:
        """How far the declared window's own result has moved."""
        return self._declared_window(self.booked)

    @cached_property
    def restated(self) -> float:
        books = self.matching.books
        return self.restated_as_booked if books is self.booked else self._declared_window(books)

    @cached_property
    def timing(self) -> float:
        """What the timing of bookings put into the declared value. It is no change of the process."""
        return float(np.clip(self.restated - self.restated_as_booked, min(self.restated, 0), max(self.restated, 0)))

    def of_value(self, value: float) -> float:
        return comparable((value - self.baseline) / self.scale - self.timing)

    def of(self, periods: Sequence[Period]) -> list[Matched]:
        if not periods:
            return []
        matching = self.matching
        found = self._series(matching.books, periods)
        at_most = found if matching.books_at_most is matching.books else self._series(matching.books_at_most, periods)
        is_judged = found.functional_units > 0
        if not found.complete[is_judged].all() and self._cannot_be_split(found):
            is_judged &= found.complete
        columns = found.value, at_most.value, matching.margins(found.periods), found.functional_units
        return [
            Matched(
                period=period,
                effect=self.of_value(value) if judged else None,
                margin=comparable(margin / self.scale),
                highest=self.of_value(max(value, most)) if complete else None,
                value=value,
                functional_units=units,
            )
            for period, judged, complete, value, most, margin, units in zip(
                periods, is_judged.tolist(), found.complete.tolist(), *(one.tolist() for one in columns), strict=True
            )
        ]

    def _cannot_be_split(self, found: Series) -> bool:
        """A wrong split can raise a result, while whatever else it lacks can only lower it."""
        cut = self.matching.books.cut(self.scope.days)
        keys = {
            key for one in self.matching.inventories for pool in one.pools.values() for key in pool.lacking_keys(cut)
        }
        last = found.periods[int(np.flatnonzero(~found.complete & (found.functional_units > 0))[-1])]
        return bool(keys) and not keys.isdisjoint(self.footprint(last).missing)

    @cached_property
    def _years(self) -> dict[date, Matched]:
        last = min(self.scope.day, self.declaration.valid_until)
        days = list(dict.fromkeys([*Period(self.declaration.issued_on + DAY, last).days(), self.scope.day]))
        return dict(zip(days, self.of([window(day) for day in days]), strict=True))

    def year(self, day: date) -> Matched:
        """The rolling window that ends on a day."""
        return self._years.get(day) or self.of([window(day)])[0]

    def months(self, through: date, *, running: bool = False) -> list[Matched]:
        """The whole months after the declared window that have output, and if asked the one so far."""
        after = Period(month_of(self.declaration.issued_on).end + DAY, through)
        periods = [month for month in after.months() if running or month == month_of(month.start)]
        return [month for month in self.of(periods) if month.functional_units > 0]
