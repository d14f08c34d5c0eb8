"""The month view's cells as links name them, and the view as JSON."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Annotated, Any

from fastapi import Depends

from carbonline.labeling.months import Months
from carbonline.models.ledger import OwnerKind
from carbonline.models.matching.months import Cell, Row
from carbonline.models.text import NotFound, Text
from carbonline.service.pages import month_words
from carbonline.service.pages.trace import Month
from carbonline.service.web import Word

_GONE = Text(
    "The month view has no such row or month. Open it again, as the data may have changed.",
    "月度数据中没有这一行或这一月份。数据可能已有变化，请重新打开。",
)


@dataclass(frozen=True)
class Address:
    """A cell of the month view, as a link names it."""

    month: Month = None
    owner_kind: OwnerKind = "product"
    owner: Word = None
    flow: Word = None
    item: Word = None
    unit: Word = None
    via: Word = None

    @classmethod
    def of(cls, row: Row, month: date | None = None) -> "Address":
        return cls(month, row.owner_kind, row.owner, row.flow, row.item or None, row.unit or None, row.via or None)

    @property
    def query(self) -> dict[str, str]:
        named = asdict(self) | {"month": self.month and f"{self.month:%Y-%m}"}
        return {name: value for name, value in named.items() if value}

    def find(self, months: Months) -> tuple[Row, Cell]:
        for row in months.view.rows:
            for cell in row.cells if self == Address.of(row, self.month) else ():
                if self.month and cell.month.start.replace(day=1) == self.month.replace(day=1):
                    return row, cell
        raise NotFound(_GONE)


Addressed = Annotated[Address, Depends()]


def document(months: Months) -> dict[str, Any]:
    """For `--json` and the API. A cell's `events` holds the parameters that list them."""
    plant = months.books.plant
    return {
        "product": months.product,
        "rule": months.rule,
        "as_of": months.day,
        "declaration": months.declaration,
        "months": [f"{month.start:%Y-%m}" for month in months.view.months],
        "rows": [
            {
                **{name: getattr(row, name) for name in ("owner_kind", "owner", "flow", "item", "unit", "via")},
                "habit": row.habit,
                "name": month_words.name_of(plant, row),
                "cells": [_cell_document(row, cell) for cell in row.cells],
            }
            for row in months.view.rows
        ],
    }


def _cell_document(row: Row, cell: Cell) -> dict[str, Any]:
    return {**asdict(cell), "month": f"{cell.month.start:%Y-%m}", "events": Address.of(row, cell.month.start).query}
