"""How far late data and corrected factors have moved the declared window's own result."""

from dataclasses import dataclass, replace
from datetime import date
from math import fsum

from carbonline.models.factors import Factor
from carbonline.models.footprint import Contribution, Footprint, footprint
from carbonline.models.pricing import FactorBook
from carbonline.models.rounding import comparable
from carbonline.models.rules.rule import Trigger
from carbonline.models.validity.breaches import on_activity
from carbonline.models.validity.effects import Effects

# Where a rule has no limit in one direction.
DEFAULT_LIMIT = 0.05


@dataclass(frozen=True)
class Restatement:
    """Shares of the declared value."""

    by_data: float
    by_factors: float
    hides_drift: bool  # the rates that later days are held to are in doubt themselves

    @property
    def effect(self) -> float:
        return comparable(self.by_data + self.by_factors)


def restatement(effects: Effects, triggers: dict[str, Trigger]) -> Restatement | None:
    """None while it stays within the limit on activity."""
    trigger = on_activity(triggers)

    def passes(effect: float) -> bool:
        effect = comparable(effect)
        return trigger.passed_by(effect) if trigger and trigger.limit(effect) else abs(effect) > DEFAULT_LIMIT

    matched, corrected, declaration = effects.matched, by_corrected_factors(effects), effects.declaration
    moves = matched.restated_as_booked, matched.restated
    if not any(passes(move) or passes(move + corrected) for move in moves):
        return None
    period, rule = declaration.period, declaration.rule
    as_booked = _by_data(
        effects, footprint(effects.books, effects.issue, declaration.product, period, rule, as_given=True)
    )
    # As its own gate sees it. Later bookings may reach back into the window, which is only timing.
    alone = replace(matched, scope=replace(matched.scope, day=period.end, unheard={}))
    as_matched = min((_by_data(effects, one.footprint(period, as_given=True)) for one in (matched, alone)), key=abs)
    by_data = max(as_booked, as_matched, key=lambda move: abs(move + corrected))
    if not passes(by_data + corrected) and not passes(as_matched):
        return None
    return Restatement(by_data, corrected, hides_drift=passes(as_matched))


def _by_data(effects: Effects, now: Footprint) -> float:
    """Piece for piece and without scenarios, as a change of the product in the plant file is activity."""
    frozen = effects.declaration.result
    scenarios = [line for line in frozen.lines if line.flow == "scenario"]
    prices = [effects.issue.at(line.need, effects.day) for line in scenarios]
    assumed = fsum(
        line.quantity / line.divisor * price.value for line, price in zip(scenarios, prices, strict=True) if price
    )
    booked = fsum(line.value for line in now.lines if line.flow != "scenario")
    if now.pieces > 0:
        booked *= (now.functional_units / now.pieces) / (frozen.functional_units / frozen.pieces)
    return (booked - (fsum(effects.baseline.values()) - assumed)) / effects.scale


def by_corrected_factors(effects: Effects) -> float:
    """A version loaded since is a correction if it begins no later than the one that was used. Else it is an update."""
    declaration, plant = effects.declaration, effects.books.plant
    known, used = declaration.factor_version, declaration.result.factors
    versions = dict(enumerate(effects.situation.factors, 1))
    begun: dict[str, date] = {}
    for factor in used.values():
        item = plant.own_name(factor.item)
        begun[item] = max(begun.get(item, date.min), _begins(factor))
    corrections = {
        number: factor
        for number, factor in versions.items()
        if number > known
        and plant.own_name(factor.item) in begun
        and _begins(factor) <= begun[plant.own_name(factor.item)]
    }
    if not corrections:
        return 0
    then = {number: factor for number, factor in versions.items() if number <= known}
    corrected = FactorBook(then | corrections, declaration.gwp, plant.aliases)

    def moved(line: Contribution) -> float:
        first = max(
            line.month or declaration.period.end, *(_begins(used[number]) for number in line.versions), date.min
        )
        price = corrected.at(line.need, first)
        return line.quantity / line.divisor * price.of(line.flow) - line.value if price else 0

    return fsum(map(moved, declaration.result.lines)) / effects.scale


def _begins(factor: Factor) -> date:
    return factor.valid_from or date.min
