"""What the handling of one scan works with, and the checks and labels that every kind of scan shares."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from carbonline.labeling import validity
from carbonline.labeling.labels.cover import Cover
from carbonline.labeling.labels.issuing import Issued, try_issue, valid_assessment
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.station.codes import Thing
from carbonline.labeling.station.setup import Setup
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal
from carbonline.store import declarations, labels
from carbonline.store.database import Connection
from carbonline.store.labels import Label


@dataclass
class Bench:
    """A refusal is not rolled back, as its check may have recorded an end. So each step refuses before it writes."""

    conn: Connection
    plant: Plant
    setup: Setup
    actor: str
    now: datetime
    for_browser: list[Issued] = field(default_factory=list)

    def lock(self, product: str) -> None:
        validity.lock_product(self.conn, self.plant.id, product)

    def locked(self, thing: Thing) -> Thing:
        """Another station may have labelled it in the meantime."""
        self.lock(thing.product)
        label = thing.label or labels.by_serial(self.conn, self.plant.id, thing.product, [thing.serial]).get(
            thing.serial
        )
        return thing._replace(label=label)

    def rule_of(self, thing: Thing) -> str:
        if thing.label:
            return declarations.get(self.conn, self.plant.id, thing.label.declaration).declaration.rule.id
        return self.plant.rule_of(thing.product, self.setup.rule).id

    def check(self, label: Label) -> None:
        """Refuse a label that could not be printed today."""
        rule = self.rule_of(Thing(label.product, label.serial, label))
        cover = Cover(self.conn, self.plant, valid_assessment(self.conn, self.plant, label.product, rule, self.now))
        if objection := next(cover.objections([label]), None):
            raise Refusal(objection)

    def issue(self, order: Order) -> Issued:
        issued = try_issue(self.conn, self.plant, order, self.actor, clock=lambda: self.now)
        if isinstance(issued, Refusal):
            raise issued
        if order.printer is None:
            self.for_browser.append(issued)
        return issued

    def label(self, thing: Thing) -> Issued:
        order = self.setup.order(thing.product, "piece", thing.serial)
        return self.issue(replace(order, batch=self.setup.batch, rule=self.setup.rule))

    def reprint(self, label: Label) -> Issued:
        order = self.setup.order(label.product, label.kind, label.serial)
        return self.issue(replace(order, batch=label.batch or None))
