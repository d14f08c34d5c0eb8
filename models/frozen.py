"""The data that are frozen with a declaration, from which it can be computed again."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from carbonline.models.declaration import Declaration
from carbonline.models.factors import Factor
from carbonline.models.footprint import Books, Footprint, footprint
from carbonline.models.footprint.books import Account
from carbonline.models.gases import gas_name
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.pricing import FactorBook, Need, Price
from carbonline.models.recipes.bills import BillLine


@dataclass(frozen=True)
class Frozen:
    """All that a declared result is computed from."""

    books: Books
    factors: dict[int, Factor]

    @property
    def plant(self) -> Plant:
        return self.books.plant

    @property
    def prices(self) -> FactorBook:
        return FactorBook.of(self.plant, self.factors)

    def recompute(self, declaration: Declaration) -> Footprint:
        product, period, rule = declaration.product, declaration.period, declaration.rule
        book = FactorBook if any(line.sizes for line in declaration.result.lines) else _InBookedUnits
        return footprint(self.books, book.of(self.plant, self.factors), product, period, rule, as_given=True)

    @classmethod
    def of(cls, books: Books, prices: FactorBook, result: Footprint) -> "Frozen":
        items = {name for line in result.lines for name in (line.item, line.priced_as, line.via, gas_name(line.item))}
        items |= {use.path[-1] for use in result.parts}
        factors = {version: factor for item in items for version, factor in prices.rows(item)}
        first = min([result.period.start, *(use.period.start for use in result.parts)])
        span = Period(first, result.period.end).whole_months()
        cut = books.cut(span)
        rows = {account: days[cut] for account, days in books.rows.items() if days[cut].any()}
        kept = Books(books.plant, span, rows)
        if books.plant.bills:
            makers = {result.product, *(use.path[-1] for use in result.parts)}
            months = {
                key: month for key, month in books.first_months.items() if key[0] == "process" or key[1] in makers
            }
            kept = Books(books.plant.with_bills(_bills_behind(kept, makers)), span, rows, months)
        return cls(kept, dict(sorted(factors.items())))

    def to_json(self) -> dict[str, Any]:
        months = sorted((self.books.booked_from or {}).items())
        bills = {
            "bills": [line.to_json() for line in self.plant.bills.lines],
            "booked_from": [[kind, owner, *key, month.isoformat()] for (kind, owner, key), month in months],
        }
        return {
            **(bills if self.plant.bills else {}),
            "plant": self.plant.to_json(),
            "factors": {str(n): f.model_dump(mode="json", exclude_defaults=True) for n, f in self.factors.items()},
            "span": [self.books.span.start.isoformat(), self.books.span.end.isoformat()],
            "ledger": [[*account, days.tolist()] for account, days in sorted(self.books.rows.items())],
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Frozen":
        rows = {Account._make(row[:-1]): np.array(row[-1], dtype=float) for row in content["ledger"]}
        plant = Plant.model_validate(content["plant"]).with_bills(map(BillLine.from_json, content.get("bills", ())))
        months = {
            (kind, owner, (flow, item)): date.fromisoformat(month)
            for kind, owner, flow, item, month in content.get("booked_from", ())
        }
        books = Books(plant, Period(*map(date.fromisoformat, content["span"])), rows, months if plant.bills else None)
        return cls(books, {int(n): Factor.model_validate(factor) for n, factor in content["factors"].items()})


class _InBookedUnits(FactorBook):
    """For a result that was priced without the items' masses, areas and volumes, whatever its plant file states."""

    def at(self, need: Need, day: date) -> Price | None:
        return super().at(need._replace(sizes=()), day)


def _bills_behind(books: Books, makers: set[str]) -> list[BillLine]:
    """The whole bills of these makers, and of the others only what splits the items booked on shared processes."""
    plant, bills = books.plant, books.plant.bills
    booked = [account for account in books.rows if account.owner_kind == "process"]
    split = {key for a in booked for key in (bills.key(a.flow, a.item), bills.key("material", a.via))}
    whole: dict[str, bool] = {}
    for maker in {*makers, *(account.owner for account in books.rows if account.flow == "output")}:
        for parent in filter(None, (maker, plant.products[maker].family if maker in plant.products else None)):
            whole[parent] = whole.get(parent, False) or maker in makers
    return [
        line
        for parent in sorted(whole)
        for line in bills.stated(parent)
        if whole[parent] or bills.input_of(line) in split
    ]
