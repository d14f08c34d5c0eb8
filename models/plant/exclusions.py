"""`[[products.ID.exclusion]]`: what is left out of a footprint, or priced with a stand-in."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from carbonline.models.fields import Key, Name, NonNegative, Prose, Stage, Strict, UnitSymbol
from carbonline.models.rules.rule import Rule, Substance, Treatment
from carbonline.models.text import Text


class Exclusion(Strict):
    name: Name
    reason: Annotated[Prose, Field(min_length=1)]
    treatment: Treatment = "dropped"
    stage: Stage = "raw_materials"
    item: Key | None = None  # as events name it
    like: Key | None = None  # the item whose factor stands in for a proxy's
    estimate_kgco2e: NonNegative | None = None  # of a dropped flow, per functional unit
    quantity: NonNegative | None = None  # of a dropped flow, per piece
    unit: UnitSymbol | None = None
    input: Literal["material", "energy"] = "material"
    substance: Substance | None = None

    def mistakes(self, rule: Rule) -> Iterator[tuple[str, Text]]:
        if self.treatment != "dropped":
            needed = ["item"]
        else:
            needed = ["quantity", "unit"] if rule.cut_off.of == "input" else ["estimate_kgco2e"]
        clause = rule.cite(rule.cut_off.clause)
        for key in needed:
            if getattr(self, key) is None:
                yield key, Text(f"is needed to check {clause}. Add it.", "核对取舍准则需要此项，请补充。")
        if self.like and self.treatment != "proxy":
            yield (
                "like",
                Text('applies to treatment = "proxy" only. Remove it.', '仅适用于 treatment = "proxy"，请删除。'),
            )
