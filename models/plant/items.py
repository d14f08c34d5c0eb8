"""`[items.ID]`."""

from collections.abc import Iterator, Mapping

from carbonline.models.events import Legs
from carbonline.models.fields import Key, Name, Positive, UnitSymbol
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.text import Text
from carbonline.models.units import parse_unit


class Item(Section):
    name: Name | None = None
    name_zh: Name | None = None
    aliases: tuple[Name, ...] = ()
    unit: UnitSymbol | None = None  # the base unit that the next three are of; by default the one booked, or a piece
    mass_kg: Positive | None = None
    area_m2: Positive | None = None
    volume_m3: Positive | None = None
    supplier: Key | None = None  # of every booking and bill line that names none
    legs: Legs = ()  # its way to the plant, where no transport of it is booked
    auxiliary: bool = False  # left out of the mass balance, as water and process gases are

    def sizes(self, unit: str) -> dict[str, float]:
        """One of this base unit, in each base unit that it converts to."""
        stated = {"kg": self.mass_kg, "m2": self.area_m2, "m3": self.volume_m3}
        one = {name: size for name, size in stated.items() if size}
        one[self.unit or ("piece" if unit in (*one, "kg") else unit)] = 1.0
        return {name: size / one[unit] for name, size in one.items()} if unit in one else {unit: 1.0}

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        if self.unit and (base := parse_unit(self.unit).base) != self.unit:
            yield (
                ("unit",),
                Text(
                    f"must be a base unit. Write {base}, with the mass, area or volume of one {base}.",
                    f"必须是基本单位。请填写 {base}，并给出每 {base} 的质量、面积或体积。",
                ),
            )


def alias_mistakes(items: Mapping[str, Item]) -> Iterator[Mistake]:
    owners = {name: name for name in items}
    for name, item in items.items():
        for alias in item.aliases:
            if (other := owners.setdefault(alias, name)) != name:
                cause = Text(
                    f"{alias!r} already means {other}. Keep it in one place.",
                    f"{alias!r} 已表示 {other}，请只保留一处。",
                )
                yield ("items", name, "aliases"), cause
