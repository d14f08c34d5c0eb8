"""What a product rule can say. Each standard is one `RULE` of this shape."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from carbonline.models.fields import Stage
from carbonline.models.rules.names import CRADLE_TO_GRAVE
from carbonline.models.text import Text

TriggerName = Literal["drift", "sustained_drift", "change", "factor_update", "expiry"]
Treatment = Literal["dropped", "proxy", "conservative"]
Substance = Literal["toxic", "precious_metal", "electronic_part"]
Reason = Literal["secondary", "boundary", "allocation"]

FIVE_STAGES: tuple[Stage, ...] = ("raw_materials", "production", "distribution", "use", "end_of_life")


@dataclass(frozen=True)
class Trigger:
    """Something that ends a declaration. Limits are shares of the declared value; None leaves that way open."""

    name: TriggerName
    clause: str | None  # None where the standard is silent and the trigger is our own
    up: float | None = None
    down: float | None = None
    inclusive: bool = False  # reaching the limit is enough
    kinds: tuple[str, ...] = ()  # of `change` events

    def limit(self, effect: float) -> float | None:
        return self.up if effect >= 0 else self.down

    def passed_by(self, effect: float) -> bool:
        limit = self.limit(effect)
        return limit is not None and (abs(effect) >= limit if self.inclusive else abs(effect) > limit)


@dataclass(frozen=True)
class CutOff:
    clause: str
    text: Text
    of: Literal["stage", "total", "input"]  # what one dropped flow is measured against
    inclusive: bool  # whether exactly `each` may be dropped
    counted: tuple[Treatment, ...] = ("dropped",)  # towards `together`
    never: tuple[Substance, ...] = ()
    each: float = 0.01
    together: float = 0.05
    dropped_together: float | None = None  # where dropped flows have a limit of their own


@dataclass(frozen=True)
class Limit:
    value: float
    clause: str


@dataclass(frozen=True)
class Rule:
    id: str
    name: Text
    standard: Text  # its title; the English of a title that has none is our translation
    number: Text
    functional_unit: Text
    unit: str
    unit_text: Text  # `unit`, spelt out where the symbol alone could mislead
    boundary: Text
    stages: tuple[Stage, ...]
    term_years: int
    cut_off: CutOff
    triggers: tuple[Trigger, ...]
    # functional_unit, boundary, period, allocation and data; maybe renewables, requirements, balances, inputs, use
    clauses: dict[str, str]
    # Functional units in one piece: the product of these keys of the product, over `divisor`. Without any, a kilogram.
    specs: tuple[str, ...] = ()
    divisor: float = 1
    family: str | None = None  # a product may be assessed under every rule of its own rule's family
    optional_stages: tuple[Stage, ...] = ()
    by_power: bool = False  # output may be counted in kW
    flash_power: bool = False  # measured power replaces rated power
    powered_use: bool = False  # the use stage is rated power over rated life
    credits_byproducts: bool = False
    reports_gate: bool = False  # cradle to gate, beside the total
    groups: dict[str, Text] = field(default_factory=dict)  # of raw materials
    life_cycle_electricity: str | None = None  # the clause that demands it
    max_dqr: Limit | None = None
    min_coverage: Limit | None = None
    min_sampling: Limit | None = None
    low_carbon: Limit | None = None
    requirements: dict[str, tuple[str, Text]] = field(default_factory=dict)  # of the verdict: clause and wording
    named_inputs: tuple[str, ...] = ()  # groups of materials that every product has
    named_chemicals: tuple[str, ...] = ()  # groups that belong inside the boundary, whatever their size
    regional_grid: str | None = None  # the clause that asks for a regional factor
    reasons: dict[Reason, str] = field(default_factory=dict)  # what must be justified in writing, by which clause

    def trigger(self, name: str) -> Trigger | None:
        return next((trigger for trigger in self.triggers if trigger.name == name), None)

    def boundary_of(self, stages: Iterable[str]) -> Text:
        """The rule's own, unless a product opted in to more stages."""
        added = set(stages).difference(self.stages)
        if not added:
            return self.boundary
        if added == set(self.optional_stages):
            return CRADLE_TO_GRAVE
        en, zh = ("distribution", "分销") if "distribution" in added else ("end of life", "生命末期")
        return Text(f"{self.boundary.en}, with {en}", f"{self.boundary.zh}（含{zh}）")

    def cite(self, clause: str | None) -> str | None:
        """Such as `led-luminaire 9.1`."""
        return f"{self.id} {clause}" if clause else None
