"""Whether a result could be true of the product that the plant file describes."""

from collections.abc import Iterator
from datetime import date
from math import fsum, isclose
from typing import NamedTuple

from carbonline.models.gates import balances
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.gates.power import LEAST_GRID_FACTOR
from carbonline.models.rounding import comparable

LEAST_MASS_SHARE = 0.8
FLASH_TOLERANCE = 0.1


class Valued(NamedTuple):
    value: float | None


def above_zero(case: Case) -> Outcome[Valued]:
    if (value := case.result.value) is None:
        return not_made("positive", None, Valued(None))
    return Outcome("positive", None, "met" if value > 0 else "failed", (Valued(value),))


class Weighed(NamedTuple):
    materials_kg: float  # for one piece
    product_kg: float
    enough: bool


def materials_make_the_mass(case: Case) -> Outcome[Weighed | balances.Unweighed]:
    masses = balances.masses(case)
    if isinstance(masses, balances.Unweighed):
        return not_made("mass", None, masses)
    enough = comparable(masses.materials_kg / masses.products_kg) >= LEAST_MASS_SHARE
    found = Weighed(masses.materials_kg / case.result.pieces, masses.products_kg / case.result.pieces, enough)
    return Outcome("mass", None, "met" if enough else "failed", (found,))


class Flashed(NamedTuple):
    mean_w: float
    rated_w: float
    months: tuple[date, ...]  # that are off; none where all are within the tolerance


def flash_power(case: Case) -> Outcome[Flashed] | None:
    """Month by month, so that one wrong batch is not lost in a year. None without flash tests."""
    rated_w, tested = case.product.rated_power_w or 0, list(_flash_tests(case))
    if not tested or not rated_w:
        return None
    off = [one for one in tested if comparable(abs(one[2] / one[1] / rated_w - 1)) > FLASH_TOLERANCE]
    shown = off or tested
    mean_w = fsum(watts for _, _, watts in shown) / fsum(pieces for _, pieces, _ in shown)
    found = Flashed(mean_w, rated_w, tuple(month for month, _, _ in off))
    return judged("flash_power", case.rule.clauses["functional_unit"], [found] if off else [], found)


def _flash_tests(case: Case) -> Iterator[tuple[date, float, float]]:
    """A month, the pieces tested in it and their watts."""
    result, books = case.result, case.books
    if books is None:
        if result.pieces > 0 and not isclose(
            result.functional_units, result.pieces * case.product.units_per_piece(case.rule)
        ):
            yield case.period.start, result.pieces, 1000 * result.functional_units
        return
    rows = books.owned_by("product", result.product).items()
    tested = sum(
        (row * (case.product.pieces_per(a.unit) or 0) for a, row in rows if a.flow == "flashed"), books.zeros()
    )
    power_kw = sum((row for account, row in rows if account.flow == "flash_power"), books.zeros())
    for month in case.period.months():
        if (pieces := float(tested[books.cut(month)].sum())) > 0:
            yield month.start, pieces, 1000 * float(power_kw[books.cut(month)].sum())


class TooLittleUse(NamedTuple):
    kwh: float  # for one piece
    rated_kwh: float


class UseTooClean(NamedTuple):
    item: str
    factor: float
    rated_kwh: float


class Used(NamedTuple):
    kwh: float
    rated_kwh: float


class NotRated(NamedTuple):
    """The product has no rated power, or no output."""


Use = TooLittleUse | UseTooClean | Used | NotRated


def use_is_as_rated(case: Case) -> Outcome[Use]:
    """No less than rated power over rated life, at a grid's factor: the plant's own evidence backs no buyer's power."""
    product, result, clause = case.product, case.result, case.rule.clauses.get("use")
    if not (product.rated_power_w and product.rated_life_h and result.pieces > 0):
        return not_made("use", clause, NotRated(), reservation=result.pieces > 0)
    rated_kwh = product.rated_power_w * product.rated_life_h / 1000
    lines = [line for line in result.lines if line.stage == "use" and line.unit == "kWh"]
    clean = [line for line in lines if line.factor is not None and comparable(line.factor) < LEAST_GRID_FACTOR]
    kwh = fsum(line.quantity for line in lines) / result.pieces
    grid_kwh = kwh - fsum(line.quantity for line in clean) / result.pieces
    faults: list[Use] = []
    if comparable(kwh / rated_kwh) < 1:
        faults.append(TooLittleUse(kwh, rated_kwh))
    elif comparable(grid_kwh / rated_kwh) < 1:
        faults.append(UseTooClean(clean[0].item, clean[0].factor or 0, rated_kwh))
    return judged("use", clause, faults, Used(kwh, rated_kwh))
