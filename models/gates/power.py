"""Whether electricity is priced as the standards ask."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from math import fsum
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.footprint import Contribution
from carbonline.models.footprint.renewables import grids
from carbonline.models.gates.case import Case
from carbonline.models.gates.outcome import Outcome, judged, not_made
from carbonline.models.rounding import comparable

# kgCO2e/kWh. In the factor library the cleanest provincial grid has 0.1333, and no renewable source has over 0.0545.
LEAST_GRID_FACTOR = 0.08
_WATT_HOURS = re.compile(r"w[\s·.*-]*h|度|瓦时", re.IGNORECASE)
_LIFE_CYCLE = re.compile(r"life.?cycle|cradle|生命周期|摇篮|^lca$", re.IGNORECASE)
_WHOLE_COUNTRY = re.compile(r"[a-z]{2}|chn|china|national|glo(bal)?|world|row|中国|全国|全球", re.IGNORECASE)


def is_power(case: Case, line: Contribution) -> bool:
    """The ledger keeps heat and fuel in kWh too. Their factors are per joule."""
    return line.unit == "kWh" and any(_WATT_HOURS.search(factor.unit) for factor in case.factors_of(line))


class Priced(NamedTuple):
    """The use of one item that is at fault."""

    item: str
    months: tuple[date, ...]
    kwh: float
    factor: float  # kgCO2e/kWh, on average
    boundary: str


class Powered(NamedTuple):
    clean_share: float


class NoPower(NamedTuple):
    """No electricity is counted."""


Power = Priced | Powered | NoPower


def _priced(case: Case, at_fault: Callable[[Contribution, Factor], bool]) -> list[Priced]:
    found: dict[tuple[str, str], list[Contribution]] = defaultdict(list)
    for line in case.result.lines:
        if factor := next((one for one in case.factors_of(line) if at_fault(line, one)), None):
            found[line.item, factor.boundary].append(line)
    return [
        Priced(
            item=item,
            months=tuple(sorted({line.month for line in lines if line.month})),
            kwh=(kwh := fsum(line.quantity for line in lines)),
            factor=fsum(line.kgco2e for line in lines) / kwh if kwh else lines[0].factor or 0,
            boundary=boundary,
        )
        for (item, boundary), lines in sorted(found.items())
    ]


def _judged(
    code: str, clause: str | None, case: Case, faults: list[Priced], *, blocking: bool = True
) -> Outcome[Power]:
    if not faults and not any(is_power(case, line) for line in case.result.lines):
        return not_made(code, clause, NoPower())
    return judged(
        code, clause, faults, Powered(case.result.clean_share), otherwise="failed" if blocking else "reservation"
    )


def life_cycle_factor(case: Case) -> Outcome[Power]:
    def is_partial(line: Contribution, factor: Factor) -> bool:
        if is_power(case, line):
            return not _LIFE_CYCLE.search(factor.boundary)
        return line.unit == "kWh" and factor.is_generation_only

    return _judged("electricity", case.rule.life_cycle_electricity, case, _priced(case, is_partial))


def clean_power_has_evidence(case: Case) -> Outcome[Power]:
    """A factor far below any grid's is a renewable one, whatever its item is called."""
    backed = grids(case.plant)

    def is_unbacked(line: Contribution, factor: Factor) -> bool:
        if line.flow not in ("energy", "material") or line.item in backed:
            return False
        is_low = is_power(case, line) and comparable(line.factor or 0) < LEAST_GRID_FACTOR
        return is_low or (line.flow == "energy" and factor.is_renewable)

    return _judged("renewables", case.rule.clauses.get("renewables"), case, _priced(case, is_unbacked))


def regional_grid_factor(case: Case) -> Outcome[Power]:
    backed = grids(case.plant)

    def is_not_regional(line: Contribution, factor: Factor) -> bool:
        is_grid = line.flow == "energy" and is_power(case, line) and line.item not in backed
        return is_grid and factor.data == "secondary" and bool(_WHOLE_COUNTRY.fullmatch(factor.region or "world"))

    return _judged("regional_grid", case.rule.regional_grid, case, _priced(case, is_not_regional), blocking=False)
