"""Phrases that the gates' sentences share."""

from collections.abc import Iterable
from datetime import date

from carbonline.models.gates.case import Case
from carbonline.models.periods import add_months
from carbonline.models.rounding import display
from carbonline.models.text import Text

_MOST_NAMED = 8


def named(case: Case, *items: str) -> Text:
    """As events name them, for the remedy, beside the names that people know."""

    def one(item: str) -> Text:
        name = case.plant.item_name(item)
        return Text(
            item if name.en == item else f"{name.en} ({item})", item if name.zh == item else f"{name.zh}（{item}）"
        )

    listed, more = Text.join(map(one, items[:_MOST_NAMED]), ", ", "、"), len(items) - _MOST_NAMED
    return Text(f"{listed.en} and {more} more", f"{listed.zh} 等 {len(items)} 项") if more > 0 else listed


def months_text(months: Iterable[date]) -> Text:
    """Runs of months are joined: 2025-01 – 2025-03, 2025-07."""
    runs: list[list[date]] = []
    for month in sorted({day.replace(day=1) for day in months}):
        if runs and add_months(runs[-1][-1], 1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    spans = (f"{run[0]:%Y-%m}" + (f" – {run[-1]:%Y-%m}" if run[1:] else "") for run in runs)
    return Text.join(map(Text.same, spans), ", ", "、")


def amount(quantity: float, unit: str) -> Text:
    figure = display(quantity, grouped=True)
    return Text(f"{figure} pieces", f"{figure} 件") if unit == "piece" else Text.same(f"{figure} {unit}")
