"""`[label]`."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from carbonline.models.fields import Name, Strict, matching
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text

Layout = Literal["nameplate", "carton", "pallet"]
LabelLanguage = Literal["zh", "en", "both"]
Dpi = Literal[203, 300, 600]
Occasion = Literal["production", "shipment"]

Millimetres = Annotated[float, Field(ge=10, le=300)]
SIZES_MM: dict[Layout, tuple[float, float]] = {"nameplate": (60, 40), "carton": (100, 70), "pallet": (100, 150)}
_NOT_A_PREFIX = Text(
    "must be the 4 to 12 digits that GS1 gave the company, in quotes.",
    "须为 GS1 分配的 4 至 12 位厂商识别代码，并加引号。",
)


class Size(Strict):
    width_mm: Millimetres
    height_mm: Millimetres


class Certificate(Strict):
    """The mark of a certificate that the plant holds for one product."""

    artwork: Name
    valid_until: date


class Labels(Section):
    language: LabelLanguage = "both"
    layout: Literal["nameplate", "carton"] = "nameplate"
    dpi: Dpi = 300
    logo: Name | None = None
    nameplate: Size | None = None
    carton: Size | None = None
    pallet: Size | None = None
    certificates: dict[Name, Certificate] = {}
    automatic: tuple[Occasion, ...] = ("production", "shipment")
    call: Name | None = None  # whom a packing station names when labels stop
    gs1_company_prefix: Annotated[str, matching("[0-9]{4,12}", _NOT_A_PREFIX)] | None = None
    sscc_extension: Annotated[int, Field(ge=0, le=9)] = 0

    def size_mm(self, layout: Layout) -> tuple[float, float]:
        size: Size | None = getattr(self, layout)
        return (size.width_mm, size.height_mm) if size else SIZES_MM[layout]

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        yield from names.check("products", "certificates", self.certificates)
