"""One product's footprint over one period.

value = Σ quantity × allocated share × factor ÷ functional units made (or shipped, for distribution)
"""

from collections import defaultdict
from math import fsum

import numpy as np

from carbonline.models.footprint import gaps, quality
from carbonline.models.footprint.books import Books
from carbonline.models.footprint.inventory import Inventory
from carbonline.models.footprint.notes import notes_on
from carbonline.models.footprint.result import Footprint, Unallocated
from carbonline.models.footprint.sheet import Sheet
from carbonline.models.periods import Period
from carbonline.models.pricing import Prices
from carbonline.models.rules import Rule


def footprint(
    books: Books, prices: Prices, product: str, period: Period, rule: Rule | None = None, *, as_given: bool = False
) -> Footprint:
    """Scenarios are priced on the period's last day. The rule is the product's own unless given.

    The period begins at a `production_start` inside it, unless it is to be taken `as_given`, as a declared one is.
    """
    inventory = Inventory(books, product, rule or books.plant.rule_of(product))
    return _result(Sheet(inventory, prices, period if as_given else inventory.product.period_in(period)))


def _result(sheet: Sheet) -> Footprint:
    inventory, books, period = sheet.inventory, sheet.books, sheet.period
    if sheet.units <= 0:
        sheet.lacks(gaps.no_output(inventory.name, period))
    sheet.gather()
    lines, generation = sheet.lines, inventory.product.generation
    filled = {line.stage for line in lines if line.flow != "byproduct"}
    for stage in inventory.required:
        if stage not in filled:
            sheet.lacks(gaps.empty_stage(stage))
    by_stage: dict[str, list[float]] = defaultdict(list)
    by_group: dict[str, list[float]] = defaultdict(list)
    for line in lines:
        by_stage[line.stage].append(line_value := line.value)
        by_group[line.group].append(line_value)
    stages = {stage: fsum(by_stage[stage]) for stage in inventory.stages}
    value = fsum(stages.values()) if sheet.units > 0 else None
    made_on = np.flatnonzero(inventory.units[sheet.cut] > 0)
    meters = [name for name, meter in books.plant.meters.items() if meter.owner in sheet.owners]
    return Footprint(
        product=inventory.name,
        rule=inventory.rule.id,
        unit=inventory.rule.unit,
        period=period,
        value=value,
        stages=stages,
        functional_units=sheet.units,
        pieces=sheet.pieces,
        shipped_units=sheet.shipped,
        first_output=books.day(sheet.cut.start + int(made_on[0])) if made_on.size else None,
        gaps=tuple(sheet.gaps.values()),
        lines=tuple(lines),
        factors=dict(sorted(sheet.factors.items())),
        unallocated=tuple(Unallocated(p, item, q, unit) for (p, item, unit), q in sheet.unallocated.items()),
        groups={key: fsum(by_group[key]) for key in inventory.rule.groups},
        dqr=quality.dqr(lines, sheet.factors),
        primary_share=quality.primary_share(lines, sheet.factors),
        clean_share=quality.clean_share(lines, books.plant),
        coverage=quality.coverage(books, meters, inventory.product.period_in(period)),
        g_per_kwh=1000 * value / generation.kwh_per_kwp if generation and value is not None else None,
        notes=tuple(notes_on(sheet)),
        parts=tuple(sheet.parts),
    )
