"""A result's bills and parts, as reports and workbooks name them."""

from collections.abc import Iterator
from datetime import date

from carbonline.labeling.reports.subject import Subject
from carbonline.models.days import DAY
from carbonline.models.footprint import Contribution
from carbonline.models.ledger import TRANSPORT
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.recipes.bills import BillLine
from carbonline.models.text import Text

BOOKED, CALCULATED = Text("booked", "记录值"), Text("calculated", "计算值")


def bill_lines(subject: Subject) -> Iterator[tuple[str, Period, BillLine]]:
    """Of the product and its parts: each version that was in force in their periods, with those days."""
    result = subject.result
    periods = {result.product: result.period, **{use.path[-1]: use.period for use in result.parts}}
    for maker, period in periods.items():
        for recipe in subject.plant.bills.of(maker).values():
            for start, stop, line in recipe:
                last = period.end if stop == date.max else min(stop - DAY, period.end)
                if (days := Period(max(start, period.start), last)).length:
                    yield maker, days, line


def path_text(plant: Plant, path: tuple[str, ...]) -> Text:
    return Text.join((plant.parts[part].title for part in path), " > ", " > ")


def origin(line: Contribution) -> Text:
    """Of its quantity."""
    if line.flow == "scenario":
        return Text("assumed", "情景假设")
    if not line.calculated:
        return BOOKED
    if line.path:
        return Text("calculated through a part", "经自制件计算")
    if line.flow in TRANSPORT:
        return Text("calculated from the item's route", "按运输路线计算")
    return Text("calculated from the bill", "按物料清单计算")
