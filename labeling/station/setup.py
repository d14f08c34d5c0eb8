"""What an operator chooses once, before scanning."""

from typing import Annotated

from pydantic import ConfigDict, Field

from carbonline.labeling.labels import links
from carbonline.labeling.labels.orders import Order, layout_of
from carbonline.models.fields import Name, Strict
from carbonline.models.plant import Plant
from carbonline.models.text import Refusal
from carbonline.store.labels import Kind
from carbonline.store.packs import PackKind

MOST_MEMBERS = 1000


class Setup(Strict):
    model_config = ConfigDict(defer_build=False)

    station: Annotated[Name, Field(max_length=40)] = Field(description="Its open pack is kept under this name.")
    product: Name | None = Field(None, description="Without it, each scan chooses the product.")
    rule: Name | None = None
    batch: Name | None = None
    printer: Name | None = Field(None, description="For pieces. Without it, the answer holds the label as SVG.")
    pack: PackKind | None = None
    count: int | None = Field(None, ge=1, le=MOST_MEMBERS, description="Of pieces or cartons, at which a pack closes.")
    pack_printer: Name | None = None

    def order(self, product: str, kind: Kind, name: str) -> Order:
        """For one label, on the printer that is meant for its kind."""
        if kind == "piece":
            return Order(product, [name] if name else [], printer=self.printer)
        if kind == "carton":
            return Order(product, carton=name, printer=self.pack_printer)
        return Order(product, pallet=name, printer=self.pack_printer)

    def check(self, plant: Plant) -> None:
        """Refuse now what would otherwise show only when the first pack is full."""
        if self.product:
            plant.rule_of(self.product, self.rule)
        if self.batch and (objection := links.objection(links.BATCH, self.batch, in_gs1_link=False)):
            raise Refusal(objection)
        layout_of(plant, self.order("", "piece", ""))
        if self.pack:
            layout_of(plant, self.order("", self.pack, ""))
