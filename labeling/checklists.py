"""The checklist of a result, with all that its gates need from the database. Nothing here writes."""

from dataclasses import replace
from datetime import date
from functools import cached_property

from carbonline.labeling.exchange.cycles import cycles_in
from carbonline.labeling.footprints import prices_of
from carbonline.models import gates
from carbonline.models.footprint import Books, footprint
from carbonline.models.periods import window
from carbonline.models.plant import Plant
from carbonline.models.rules import Rule
from carbonline.models.text import Text
from carbonline.store import books, confirmations, records
from carbonline.store.database import Connection


class Examiner:
    """Of the window that ends on one day. What its products share is read once."""

    def __init__(self, conn: Connection, plant: Plant, day: date, assured_on: date | None = None) -> None:
        self.conn, self.plant, self.window, self.assured_on = conn, plant, window(day), assured_on
        self.prices = prices_of(conn, plant)
        self.confirmations = confirmations.all_for(conn, plant.id)

    @cached_property
    def records(self) -> gates.PlantRecords:
        return records.load(self.conn, self.plant, self.window)

    def examine(self, product: str, rule: Rule) -> tuple[gates.Checklist, Books]:
        loaded = books.load(self.conn, self.plant, [product], self.window)
        result = footprint(loaded, self.prices, product, self.window, rule)
        found = gates.checklist(
            self.plant,
            rule,
            result,
            books=loaded,
            prices=self.prices,
            confirmations=self.confirmations,
            records=self.records,
            assured_on=self.assured_on,
        )
        if cycles := tuple(cycles_in(self.conn, self.plant.id, result)):
            title = Text("No upstream result rests on this product", "上游结果未循环引用本产品")
            found = replace(found, checks=(*found.checks, gates.Check("upstream_cycle", None, title, False, cycles)))
        return found, loaded
