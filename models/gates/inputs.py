"""Whether the inputs that a rule expects are there: named groups, packaging, chemicals and inbound transport."""

import re
from collections.abc import Iterable
from datetime import date
from math import fsum
from typing import NamedTuple

import numpy as np

from carbonline.models.gates.case import Case
from carbonline.models.gates.materials import Material, materials, notable, part_group
from carbonline.models.gates.outcome import Outcome, State, judged, not_made
from carbonline.models.rules.groups import material_group

# Few plants give groups to chemicals and packaging, so their names count too.
_NAMES = {
    "chlorides": re.compile(r"chlor|\b(hcl|cl2|tcs|stc|sicl4|sihcl3)\b|氯|盐酸"),
    "hydrogen": re.compile(r"hydrogen(?!.?(chlor|fluor|perox))|\bh2\b|氢气|^氢$"),
    "packaging": re.compile(r"packag|packing|carton|pallet|包装|包材|纸箱|木箱|托盘"),
}


class Absent(NamedTuple):
    group: str


class Present(NamedTuple):
    groups: tuple[str, ...]
    not_used: tuple[str, ...]


class NoGroups(NamedTuple):
    """No material has a group, so none can be recognised."""


Named = Absent | Present | NoGroups


def named_inputs(case: Case) -> Outcome[Named]:
    clause = case.rule.clauses.get("inputs", case.rule.clauses["boundary"])
    of_parts = (case.plant.parts[use.path[-1]].group for use in case.result.parts)
    if not any((*of_parts, *(one.stated_group for one in materials(case)))):
        return not_made("named_inputs", clause, NoGroups())
    return _groups(
        "named_inputs", clause, case, case.rule.named_inputs, "reservation" if case.plant.site.example else "failed"
    )


def packaging(case: Case) -> Outcome[Named]:
    """One that is listed as left out has been weighed by the cut-off."""
    return _groups("packaging", case.rule.clauses["boundary"], case, ("packaging",), "reservation", may_drop=True)


def named_chemicals(case: Case) -> Outcome[Named]:
    return _groups("chemicals", case.rule.cut_off.clause, case, case.rule.named_chemicals, "reservation")


def _groups(
    code: str, clause: str, case: Case, groups: tuple[str, ...], otherwise: State, *, may_drop: bool = False
) -> Outcome[Named]:
    found = materials(case)
    made_here = {part_group(case, use.path[-1]) for use in case.result.parts}
    booked = tuple(group for group in groups if group in made_here or any(is_of(case, one, group) for one in found))
    dropped = [name for one in case.product.exclusion if may_drop for name in (one.name, one.item or "")]
    excused = tuple(g for g in groups if g not in booked and (_is_not_used(case, g) or _names(dropped, g)))
    absent = (Absent(group) for group in groups if group not in (*booked, *excused))
    return judged(code, clause, absent, Present(booked, excused), otherwise=otherwise)


def is_of(case: Case, material: Material, group: str) -> bool:
    if material.group not in (None, "other"):
        return material.group == group
    name = case.plant.item_name(material.item)
    return _names((material.item, name.en, name.zh), group)


def _names(names: Iterable[str], group: str) -> bool:
    return group in _NAMES and any(_NAMES[group].search(name.casefold().replace("_", " ")) for name in names)


def _is_not_used(case: Case, group: str) -> bool:
    """On every day of output."""
    entries = [
        entry
        for entry in case.not_used
        if group in (entry.group, material_group(case.known_prices.group(entry.item or "") or entry.item))
        or _names([entry.item or ""], group)
    ]
    return bool(entries) and all(any(entry.holds_on(day) for entry in entries) for day in _days_of_output(case))


def _days_of_output(case: Case) -> Iterable[date]:
    if (books := case.books) is None:
        return case.period.days()
    rows = books.owned_by("product", case.result.product).items()
    made = sum((row for account, row in rows if account.flow == "output"), books.zeros())
    return (day for day in map(books.day, np.flatnonzero(made > 0).tolist()) if day in case.period)


class Ungrouped(NamedTuple):
    items: tuple[str, ...]
    share: float  # of the result


class Grouped(NamedTuple):
    materials: int


def materials_have_groups(case: Case) -> Outcome[Ungrouped | Grouped]:
    """What goes into a part falls under the part's group."""
    found = notable(case)
    lacking = [
        one
        for one in found
        if not one.stated_group and not all(any(part_group(case, part) for part in line.path) for line in one.lines)
    ]
    fault = Ungrouped(tuple(one.item for one in lacking), case.share_of(fsum(one.value for one in lacking)))
    clause = case.rule.clauses.get("inputs", case.rule.clauses["boundary"])
    return judged("groups", clause, [fault] if lacking else [], Grouped(len(found)), otherwise="reservation")


class Uncarried(NamedTuple):
    items: tuple[str, ...]
    months: tuple[date, ...]
    share: float  # of these materials' burden


class Carried(NamedTuple):
    materials: int


class LoadsNotNamed(NamedTuple):
    items: tuple[str, ...]


class NoMaterials(NamedTuple):
    """There is nothing to carry."""


Transport = Uncarried | Carried | LoadsNotNamed | NoMaterials


def inbound_transport(case: Case) -> Outcome[Transport]:
    """Each notable material, in each month and from each supplier. A shipment that names no load proves nothing."""
    clause, found = case.rule.clauses["boundary"], notable(case)
    if not found:
        return not_made("transport", clause, NoMaterials())
    legs = [line for line in case.result.lines if line.flow == "inbound"]
    carried = {(case.plant.own_name(leg.via), leg.month, leg.supplier) for leg in legs}
    unnamed = {leg.month for leg in legs if not leg.via}
    lacking: dict[tuple[date, ...], list[tuple[Material, float]]] = {}
    unsure = []
    for material in found:
        lines = [
            line
            for line in material.lines
            if line.quantity > 0 and not _is_carried(carried, line.item, line.month, line.supplier)
        ]
        if bare := [line for line in lines if line.month not in unnamed]:
            months = tuple(sorted({line.month for line in bare if line.month}))
            lacking.setdefault(months, []).append((material, fsum(line.value for line in bare)))
        elif lines:
            unsure.append(material.item)
    faults = [
        Uncarried(
            items=tuple(material.item for material, _ in some),
            months=months,
            share=fsum(value for _, value in some) / (fsum(material.value for material, _ in some) or 1),
        )
        for months, some in lacking.items()
    ]
    if unsure and not faults:
        return not_made("transport", clause, LoadsNotNamed(tuple(unsure)))
    return judged("transport", clause, faults, Carried(len(found)), otherwise="reservation")


def _is_carried(carried: set[tuple[str, date | None, str]], item: str, month: date | None, supplier: str) -> bool:
    if not supplier:
        return any(leg[:2] == (item, month) for leg in carried)
    return (item, month, supplier) in carried or (item, month, "") in carried
