"""`[printers.ID]`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from carbonline.models.fields import Host, Name, Port
from carbonline.models.plant.labels import Dpi, LabelLanguage, Layout, Occasion
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text

Commands = Literal["zpl", "tspl"]


class Printer(Section):
    host: Host
    port: Port = 9100
    commands: Commands = "zpl"
    ask: bool = True  # how it is, before each label
    dpi: Dpi = 203
    layout: Layout | None = None  # the stock that is loaded
    language: LabelLanguage | None = None
    timeout_s: Annotated[float, Field(ge=0.1, le=120)] = 15
    # Which automatically issued labels it prints. An empty list of products or processes means all.
    automatic: tuple[Occasion, ...] = ()
    products: tuple[Name, ...] = ()
    processes: tuple[Name, ...] = ()

    def takes(self, occasion: Occasion, product: str, process: str | None) -> bool:
        return (
            occasion in self.automatic
            and (not self.products or product in self.products)
            and (not self.processes or process in self.processes)
        )

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("products", "products", self.products)
        yield from names.check("processes", "processes", self.processes)
        if self.automatic and self.layout == "pallet":
            yield (
                ("automatic",),
                Text(
                    "events give labels for pieces, not pallets. Remove it, or choose another layout.",
                    "事件只生成单件标签，不生成托盘标签。请删除此项，或改用其他版式。",
                ),
            )
