"""`[parts.ID]`: what is made in the plant and used in other products."""

from carbonline.models.fields import Name, Positive, UnitSymbol
from carbonline.models.plant.section import Section
from carbonline.models.text import Text
from carbonline.models.units import parse_unit


class Part(Section):
    """Its "piece" is one base unit, such as a piece or a kilogram, as a bulk product's is."""

    name: Name
    name_zh: Name | None = None
    unit: UnitSymbol = "piece"
    mass_kg: Positive | None = None
    price: Positive | None = None
    group: Name | None = None  # of raw materials, where the rule has groups

    @property
    def title(self) -> Text:
        return Text(self.name, self.name_zh or self.name)

    @property
    def base_unit(self) -> str:
        return parse_unit(self.unit).base

    @property
    def piece_mass_kg(self) -> float | None:
        return 1.0 if self.base_unit == "kg" else self.mass_kg

    def pieces_per(self, base_unit: str) -> float | None:
        if base_unit == self.base_unit:
            return 1.0
        if self.base_unit == "kg":
            return self.mass_kg if base_unit == "piece" else None
        return 1 / self.mass_kg if base_unit == "kg" and self.mass_kg else None

    @property
    def output_units(self) -> frozenset[str]:
        return frozenset(unit for unit in (self.base_unit, "piece", "kg") if self.pieces_per(unit))
