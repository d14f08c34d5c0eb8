"""A plant's factors, and what loading a table would do to its declarations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.footprints import today
from carbonline.models.alerts import Finding
from carbonline.models.declaration import End, Standing
from carbonline.models.factors import Factor
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.validity import ValidityInputs
from carbonline.models.validity.effects import Effects
from carbonline.models.validity.triggers import factor_update
from carbonline.store import books, factors
from carbonline.store.database import Connection


@dataclass(frozen=True)
class Change:
    factor: Factor
    replaces: Factor | None  # the one that it corrects, or else follows


@dataclass(frozen=True)
class Impact:
    """On one valid declaration. Effects are shares of the declared value."""

    product: str
    rule: str
    declaration: str
    factor_effect_now: float
    factor_effect: float  # once every new factor is in force
    end: End | None  # which may lie ahead, on the day that a factor takes effect
    pauses: tuple[Finding, ...] = ()  # those that would begin, as when a correction moves the declared result


class FactorVersion(NamedTuple):
    number: int
    factor: Factor
    is_corrected: bool  # by a later version for the same days


def versions(conn: Connection, plant_id: str) -> list[FactorVersion]:
    """By item, supplier and first day."""
    numbered = list(enumerate(factors.all_factors(conn, plant_id), 1))
    latest = {factor.slot: number for number, factor in numbered}
    found = (FactorVersion(number, factor, latest[factor.slot] != number) for number, factor in numbered)
    return sorted(
        found, key=lambda one: (one.factor.item, one.factor.supplier or "", one.factor.valid_from or date.min)
    )


def listed(conn: Connection, plant: Plant, search: str | None) -> list[tuple[int, Factor]]:
    """With their version numbers, by item. Versions that were corrected later are left out."""
    wanted = (search or "").strip().casefold()
    standing = (one for one in versions(conn, plant.id) if not one.is_corrected)
    return [(one.number, one.factor) for one in standing if wanted in _names(plant, one.factor).casefold()]


def _names(plant: Plant, factor: Factor) -> str:
    item = plant.items.get(factor.item)
    known = factor.item, factor.name, factor.name_zh, factor.supplier, *((item.name, item.name_zh) if item else ())
    return "\n".join(filter(None, known))


def changes_of(conn: Connection, plant: Plant, table: Sequence[Factor]) -> list[Change]:
    """The rows that say something new."""
    known = sorted(factors.all_factors(conn, plant.id), key=lambda factor: factor.valid_from or date.min)
    in_slot = {factor.slot: factor for factor in known}
    newest = {(factor.item, factor.supplier, factor.measure[:2]): factor for factor in known}
    return [
        Change(new, in_slot.get(new.slot) or newest.get((new.item, new.supplier, new.measure[:2])))
        for new in table
        if new != in_slot.get(new.slot)
    ]


def impacts_of(conn: Connection, plant: Plant, changes: Sequence[Change], now: datetime) -> list[Impact]:
    """Those that would end or pause first, then the largest effects."""
    day, supposed = today(plant, now), [change.factor for change in changes]
    valid = [one for one in validity.latest(conn, plant) if one.status_on(day) == "valid"] if supposed else []
    if not valid:
        return []
    start = min(validity.span_of(one.declaration, day).start for one in valid)
    loaded = books.load(conn, plant, {one.declaration.product for one in valid}, Period(start, day))
    known = ValidityInputs(loaded, factors.all_factors(conn, plant.id), now)
    found = [impact for one in valid for impact in _impact(conn, known, one, supposed)]
    return sorted(found, key=lambda one: (one.end is None, not one.pauses, -abs(one.factor_effect), one.product))


def _impact(conn: Connection, known: ValidityInputs, standing: Standing, new: list[Factor]) -> Iterator[Impact]:
    plant, declaration = known.books.plant, standing.declaration
    day = today(plant, known.now)
    last = max([day, *(f.valid_from for f in new if f.valid_from and f.valid_from <= declaration.valid_until)])
    before = Effects(declaration, known, day)
    after = Effects(declaration, replace(known, factors=[*known.factors, *new]), day)
    trigger = declaration.rule.trigger("factor_update")
    end = factor_update(after, trigger, last) if trigger else None
    is_moved = after.factor(last) != before.factor(last)
    # Drift is judged at the issue factors. New ones touch it only where they price an item or supplier that had none.
    prices_anew = max(after.footprint(validity.span_of(declaration, day)).factors, default=0) > len(known.factors)
    pauses: tuple[Finding, ...] = ()
    if is_moved or prices_anew:
        assessment = validity.assess_standing(conn, plant, standing, supposed=new, now=known.now)
        end = assessment.end or end
        if assessment.paused and not end:
            already = {pause.code for pause in validity.assess_standing(conn, plant, standing, now=known.now).pauses}
            pauses = tuple(pause for pause in assessment.pauses if pause.code not in already)
    if end or pauses or is_moved:
        yield Impact(
            product=declaration.product,
            rule=declaration.rule.id,
            declaration=declaration.id,
            factor_effect_now=before.factor(day),
            factor_effect=after.factor(last),
            end=end,
            pauses=pauses,
        )
