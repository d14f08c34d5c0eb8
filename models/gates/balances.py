"""The material and energy balances of the period. One that is off, or cannot be drawn, is a reservation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import fsum
from typing import NamedTuple

from carbonline.models.footprint import Contribution
from carbonline.models.gates.case import Case, PlantRecords
from carbonline.models.gates.cut_off import dropped_lines
from carbonline.models.gates.inputs import is_of
from carbonline.models.gates.materials import is_auxiliary, mass_of, materials
from carbonline.models.gates.outcome import Outcome, not_made
from carbonline.models.review.balances import MASS_EXCESS, MASS_SHORTFALL, METER_EXCESS
from carbonline.models.rounding import comparable

# A day on which the clocks go forward has 23 hours.
_FULL_DAY_H = 22.99


class Masses(NamedTuple):
    materials_kg: float
    products_kg: float
    byproducts_kg: float
    waste_kg: float

    @property
    def out_kg(self) -> float:
        return self.products_kg + self.byproducts_kg + self.waste_kg


class Unweighed(NamedTuple):
    items: tuple[str, ...]  # without a mass; none where it is the product's own mass or output that is lacking


def masses(case: Case) -> Masses | Unweighed:
    """Without auxiliaries and packaging, which are no part of the product's mass.

    A part whose mass is known goes in whole. Any other is opened into its own materials and waste.
    """
    plant, piece_kg = case.plant, case.product.piece_mass_kg
    whole = {
        use.path: use.quantity * each_kg
        for use in case.result.parts
        if len(use.path) == 1 and (each_kg := plant.size_of(use.path[0], use.unit, "kg"))
    }

    def opened(lines: Iterable[Contribution]) -> list[Contribution]:
        return [line for line in lines if line.path[:1] not in whole and not is_auxiliary(plant, line.item)]

    def out(flow: str) -> float:
        return fsum(mass_of(plant, [line]) or 0 for line in opened(case.result.lines) if line.flow == flow)

    counted = (one for one in materials(case, dropped_lines(case)) if not is_of(case, one, "packaging"))
    by_item = {one.item: mass_of(plant, opened(one.lines)) for one in counted}
    if unknown := tuple(item for item, mass_kg in by_item.items() if mass_kg is None):
        return Unweighed(unknown)
    if not piece_kg or case.result.pieces <= 0:
        return Unweighed(())
    return Masses(
        materials_kg=fsum(filter(None, (*by_item.values(), *whole.values()))),
        products_kg=piece_kg * case.result.pieces,
        byproducts_kg=out("byproduct"),
        waste_kg=out("waste"),
    )


def is_off(case: Case, found: Masses) -> bool:
    """A bulk product loses much mass as gas and effluent, so there only a shortfall counts."""
    if comparable(1 - found.materials_kg / found.out_kg) > MASS_SHORTFALL:
        return True
    return bool(case.rule.specs) and comparable(1 - found.out_kg / found.materials_kg) > MASS_EXCESS


def material_balance(case: Case) -> Outcome[Masses | Unweighed]:
    found, clause = masses(case), case.rule.clauses.get("balances")
    if isinstance(found, Unweighed):
        return not_made("mass_balance", clause, found, reservation=True)
    return Outcome(
        "mass_balance", clause, "reservation" if found.out_kg <= 0 or is_off(case, found) else "met", (found,)
    )


class Metered(NamedTuple):
    main: str
    subs: tuple[str, ...]
    days: int  # that the main meter accounts for in full
    main_use: float
    subs_use: float
    unit: str

    @property
    def is_off(self) -> bool:
        return comparable(self.subs_use) > comparable(self.main_use * (1 + METER_EXCESS))


class NoSubMeters(NamedTuple):
    """No main meter with sub-meters feeds the product."""


def energy_balance(case: Case) -> Outcome[Metered | NoSubMeters]:
    """Where the standard asks for no balance, the lack of sub-meters is no reservation."""
    clause = case.rule.clauses.get("balances")
    found = tuple(_main_meters(case, case.records)) if case.records else ()
    if not found:
        return not_made("energy_balance", clause, NoSubMeters(), reservation=clause is not None)
    return Outcome("energy_balance", clause, "reservation" if any(one.is_off for one in found) else "met", found)


def _main_meters(case: Case, records: PlantRecords) -> Iterator[Metered]:
    below = defaultdict(list)
    for sub, main in case.plant.meter_parents.items():
        below[main].append(sub)
    for main, subs in below.items():
        hours = records.covered_hours.get(main, {})
        days = [day for day in case.period.days() if hours.get(day, 0) >= _FULL_DAY_H]
        use = {meter: fsum(records.metered.get(meter, {}).get(day, 0) for day in days) for meter in (main, *subs)}
        main_use = use.pop(main)
        if any(use.values()) and not case.result.coverage.keys().isdisjoint((main, *subs)):
            yield Metered(
                main=main,
                subs=tuple(subs),
                days=len(days),
                main_use=main_use,
                subs_use=fsum(use.values()),
                unit=case.plant.meters[main].ledger_unit,
            )
