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
from carbonline.models.pricing import FactorBook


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
        return footprint(self.books, self.prices, product, period, rule, as_given=True)

    @classmethod
    def of(cls, books: Books, prices: FactorBook, result: Footprint) -> "Frozen":
        items = {name for line in result.lines for name in (line.item, line.priced_as, line.via, gas_name(line.item))}
        factors = {version: factor for item in items for version, factor in prices.rows(item)}
        span = result.period.whole_months()
        cut = books.cut(span)
        rows = {account: days[cut] for account, days in books.rows.items() if days[cut].any()}
        return cls(Books(books.plant, span, rows), dict(sorted(factors.items())))

    def to_json(self) -> dict[str, Any]:
        return {
            "plant": self.plant.to_json(),
            "factors": {str(n): f.model_dump(mode="json", exclude_defaults=True) for n, f in self.factors.items()},
            "span": [self.books.span.start.isoformat(), self.books.span.end.isoformat()],
            "ledger": [[*account, days.tolist()] for account, days in sorted(self.books.rows.items())],
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Frozen":
        rows = {Account._make(row[:-1]): np.array(row[-1], dtype=float) for row in content["ledger"]}
        books = Books(Plant.model_validate(content["plant"]), Period(*map(date.fromisoformat, content["span"])), rows)
        return cls(books, {int(n): Factor.model_validate(factor) for n, factor in content["factors"].items()})
