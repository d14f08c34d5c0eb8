"""The two effects, each a share of the declared value, and the items behind them.

activity effect = (a period at issue factors − the frozen window at issue factors) ÷ declared value
factor effect   = (the frozen window at a day's factors − the frozen window at issue factors) ÷ declared value
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from math import fsum
from typing import NamedTuple

from carbonline.models.declaration import Declaration
from carbonline.models.footprint import Footprint, Series, footprint, series
from carbonline.models.matching.scope import Scope
from carbonline.models.periods import Period
from carbonline.models.pricing import FactorBook, FixedPrices, Need, Price, Prices, shared_book
from carbonline.models.rounding import comparable
from carbonline.models.text import Text
from carbonline.models.validity.breach import Cause
from carbonline.models.validity.breach_sentences import cause_texts
from carbonline.models.validity.holds import Holds, holds_on
from carbonline.models.validity.inputs import ValidityInputs
from carbonline.models.validity.matched import MatchedEffects

_MOST_CAUSES = 5
_LEAST_CAUSE = 0.0005
# Keeps the effects finite for a result that credits bring to exactly nothing.
_LEAST_DECLARED = 1e-9


class Movement(NamedTuple):
    """One item's way from the declared value to today's, in the rule's unit: declared + activity + factors = today."""

    item: str
    declared: float
    activity: float
    factors: float
    today: float


class IssuePrices(FixedPrices):
    """The factors of the day of issue. An item, or a supplier, that had none of its own then takes its current one."""

    def __init__(self, then: tuple[FactorBook, date], now: tuple[FactorBook, date]) -> None:
        super().__init__(then, now)
        self._own = FixedPrices(now)

    def at(self, need: Need, day: date) -> Price | None:
        prices = super().at(need, day), self._own.at(need, day) if need.supplier else None
        own = (price for price in prices if price and any(factor.supplier for factor in price.rows.values()))
        return next(own, prices[0])


class Effects:
    def __init__(self, declaration: Declaration, situation: ValidityInputs, day: date) -> None:
        self.declaration, self.books = declaration, situation.books
        plant = self.books.plant
        self.current = shared_book(situation.factors, plant.gwp, plant.aliases, day)
        self.situation, self.day = situation, day
        known_then = shared_book(situation.factors[: declaration.factor_version], declaration.gwp, plant.aliases, day)
        self.issue = IssuePrices((known_then, declaration.issued_on), (self.current, day))
        self.scale = max(abs(declaration.value), _LEAST_DECLARED)
        # The frozen window as amounts per functional unit, each with the factor that it was declared at.
        self._amounts: dict[tuple[str, str, Need], float] = defaultdict(float)
        self._declared_factors: dict[tuple[str, str, Need], float] = {}
        as_declared = FixedPrices((known_then, declaration.issued_on), (self.current, day))
        for line in declaration.result.lines:
            key = plant.own_name(line.item), line.flow, line.need
            self._amounts[key] += line.quantity / line.divisor
            self._declared_factors[key] = line.factor or 0
        for item, flow, need in self._amounts:
            if price := as_declared.at(need, day):
                self._declared_factors[item, flow, need] = price.of(flow)
        self.baseline = self._frozen_by_item(self.issue, day)
        self._baseline_total = fsum(self.baseline.values())
        self._declared = self._frozen_by_item(as_declared, day)

    def _frozen_by_item(self, prices: Prices, day: date) -> dict[str, float]:
        """An item that has lost its factor keeps the one at issue."""
        by_item: dict[str, float] = defaultdict(float)
        for (item, flow, need), amount in self._amounts.items():
            price = prices.at(need, day)
            by_item[item] += amount * (price.of(flow) if price else self._declared_factors[item, flow, need])
        return by_item

    @cached_property
    def holds(self) -> Holds:
        return holds_on(self.situation, self.declaration.product, self.day)

    @cached_property
    def matched(self) -> MatchedEffects:
        scope = Scope(
            reference=self.declaration.period,
            day=self.day,
            settle_days=self.books.plant.site.settle_days,
            confirmations=self.situation.confirmations,
            unheard=self.holds.unheard,
        )
        return MatchedEffects(self.declaration, self.books, self.issue, scope, self._baseline_total, self.scale)

    def of_value(self, value: float) -> float:
        return comparable((value - self._baseline_total) / self.scale)

    def footprint(self, period: Period, *, as_given: bool = False) -> Footprint:
        """At the issue factors."""
        return footprint(
            self.books, self.issue, self.declaration.product, period, self.declaration.rule, as_given=as_given
        )

    def activity(self, result: Footprint) -> float | None:
        return self.of_value(result.value) if result.complete and result.value is not None else None

    def series(self, periods: Sequence[Period]) -> Series:
        """At the issue factors."""
        return series(self.books, self.issue, self.declaration.product, periods, self.declaration.rule)

    def activities(self, found: Series) -> list[float | None]:
        pairs = zip(found.value.tolist(), found.complete.tolist(), strict=True)
        return [self.of_value(value) if complete else None for value, complete in pairs]

    def highest_rolling_value(self, rolling: Footprint) -> float:
        """As booked or as matched, so that late bookings do not make a result look low."""
        books, value = self.matched.matching.books, rolling.value or 0
        if books is self.books:
            return value
        matched = series(books, self.current, rolling.product, [rolling.period], self.declaration.rule)
        return max(value, float(matched.value[0]))

    def factor(self, day: date) -> float:
        then, now = self._declared, self._frozen_by_item(self.current, day)
        return comparable((fsum(now.values()) - fsum(then.values())) / self.scale)

    def factor_days(self, through: date) -> list[date]:
        """The days on which the factor effect can take a new value."""
        issued_on = self.declaration.issued_on
        days = {day for _, _, need in self._amounts for day in self.current.changes(need.item)}
        return sorted(day for day in {issued_on, *days} if issued_on <= day <= through)

    def activity_moves(self, result: Footprint) -> tuple[Cause, ...]:
        return self._largest(self.baseline, result.by(lambda line: self.books.plant.own_name(line.item)))

    def factor_moves(self, day: date) -> tuple[Cause, ...]:
        return self._largest(self._declared, self._frozen_by_item(self.current, day))

    def _largest(self, before: Mapping[str, float], after: Mapping[str, float]) -> tuple[Cause, ...]:
        ways = ((item, before.get(item, 0), after.get(item, 0)) for item in sorted({*after, *before}))
        causes = [
            Cause(item, old, new, share) for item, old, new in ways if (share := comparable((new - old) / self.scale))
        ]
        largest = sorted(causes, key=lambda cause: -abs(cause.share))[:_MOST_CAUSES]
        return tuple([cause for cause in largest if abs(cause.share) >= _LEAST_CAUSE] or largest)

    def activity_causes(self, result: Footprint) -> tuple[Text, ...]:
        return cause_texts(self.activity_moves(result), self.books.plant, self.declaration.unit)

    def factor_causes(self, day: date) -> tuple[Text, ...]:
        return cause_texts(self.factor_moves(day), self.books.plant, self.declaration.unit)

    def movements(self, at_issue: Footprint, rolling: Footprint) -> tuple[Movement, ...]:
        """Largest first. `factors` is all that activity does not explain, so the steps add up exactly."""
        own_name = self.books.plant.own_name
        declared, fixed, today = (
            result.by(lambda line: own_name(line.item)) for result in (self.declaration.result, at_issue, rolling)
        )
        moves = []
        for item in sorted({*declared, *today}):
            before, after = declared.get(item, 0), today.get(item, 0)
            activity = fixed.get(item, 0) - self.baseline.get(item, 0)
            moves.append(Movement(item, before, activity, after - before - activity, after))
        return tuple(sorted(moves, key=lambda move: -abs(move.activity) - abs(move.factors)))
