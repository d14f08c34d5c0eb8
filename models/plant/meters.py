"""`[meters.ID]`."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from carbonline.models.fields import Amount, Key, Name, Stage, UnitSymbol
from carbonline.models.ledger import OwnerKind
from carbonline.models.plant.poll import Poll
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text
from carbonline.models.units import parse_unit

_AboveZero = Annotated[Amount, Field(gt=0)]


class Meter(Section):
    name: Name | None = None
    product: Name | None = None
    process: Name | None = None
    item: Key
    unit: UnitSymbol
    kind: Literal["register", "interval", "power"]
    type: Literal["energy", "material", "waste"] = "energy"
    stage: Stage | None = None
    supplier: Key | None = None
    parent: Name | None = None
    multiplier: _AboveZero = Decimal(1)
    rollover: _AboveZero | None = None
    max_per_hour: _AboveZero | None = None
    interval_minutes: Annotated[float, Field(ge=0.01, le=46_080)] | None = None
    stamps: Literal["start", "end"] = "end"
    retired: bool = False  # its history stays, and its silence is expected
    poll: Poll | None = None

    @property
    def owner(self) -> tuple[OwnerKind, str]:
        return ("product", self.product) if self.product else ("process", self.process or "")

    @property
    def ledger_unit(self) -> str:
        return "kWh" if self.kind == "power" else parse_unit(self.unit).base

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("products", "product", self.product)
        yield from names.check("processes", "process", self.process)
        yield from names.check("meters", "parent", self.parent)
        if (self.product is None) == (self.process is None):
            yield (), Text("needs a product or a process, and not both.", "需要填写 product 或 process，二者取其一。")
        if (self.kind == "power") != (parse_unit(self.unit).base == "kW"):
            cause = Text(
                "a power meter needs a unit of power such as kW; other meters need a quantity such as kWh.",
                "功率表须使用 kW 等功率单位，其他计量表须使用 kWh 等数量单位。",
            )
            yield ("unit",), cause
        if self.rollover is not None and self.kind != "register":
            yield ("rollover",), Text("applies to registers only. Remove it.", "仅适用于累计读数表，请删除。")
        if self.poll:
            yield from ((("poll", *key), cause) for key, cause in self.poll.mistakes(kind=self.kind, unit=self.unit))


def hierarchy_mistakes(meters: Mapping[str, Meter]) -> Iterator[Mistake]:
    for name, meter in meters.items():
        place = ("meters", name, "parent")
        main = meters.get(meter.parent or "")
        if main and main.ledger_unit != meter.ledger_unit:
            cause = Text(
                f"{meter.parent} measures {main.ledger_unit}, this meter {meter.ledger_unit}. Name another main meter.",
                f"{meter.parent} 计量 {main.ledger_unit}，而本表计量 {meter.ledger_unit}。请指定其他总表。",
            )
            yield place, cause
        for _ in meters:
            if main is None or main is meter:
                break
            main = meters.get(main.parent or "")
        if main is meter:
            yield place, Text("leads back to this meter. Remove one parent.", "总表关系形成循环，请删除一处 parent。")
