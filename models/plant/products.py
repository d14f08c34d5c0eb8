"""`[products.ID]`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from math import prod
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from carbonline.models.fields import Name, NonNegative, Positive, Share, Stage, Strict, UnitSymbol, read_by
from carbonline.models.periods import Period
from carbonline.models.plant.exclusions import Exclusion
from carbonline.models.plant.not_used import NotUsed
from carbonline.models.plant.section import Mistake, Names, Section
from carbonline.models.plant.serials import SerialPattern
from carbonline.models.rounding import comparable, percent
from carbonline.models.rules import RULES, Rule, get_rule
from carbonline.models.rules.names import STAGES
from carbonline.models.text import Text, shown
from carbonline.models.units import parse_unit


def _gtin(text: str) -> str:
    """As 14 digits, the form that a GS1 Digital Link takes."""
    # biip loads all of its tables on import, which only a plant with a GTIN should wait for.
    from biip.checksums import gs1_standard_check_digit

    if not re.fullmatch(r"[0-9]{8}|[0-9]{12,14}", text):
        raise ValueError(
            Text(
                f"{shown(text)} is not a GTIN. Write its 8, 12, 13 or 14 digits, in quotes.",
                f"{shown(text)} 不是有效的 GTIN。请填写 8、12、13 或 14 位数字，并加引号。",
            )
        )
    if (expected := gs1_standard_check_digit(text[:-1])) != int(text[-1]):
        raise ValueError(
            Text(
                f"{shown(text)} has a wrong check digit: the other digits give {expected}. Look for a typing mistake.",
                f"{shown(text)} 的校验码有误，按其余数字应为 {expected}。请检查是否输错。",
            )
        )
    return text.zfill(14)


Gtin = Annotated[Name, AfterValidator(_gtin)]


RuleId = Annotated[Name, read_by(lambda name: get_rule(name).id)]
_Limit = Annotated[float, Field(gt=0, le=1)]


class Scenario(Strict):
    stage: Stage
    item: Name
    quantity: NonNegative
    unit: UnitSymbol
    distance_km: NonNegative | None = None
    share: Share | None = None  # of the pieces that go this way
    per_kg: bool = False  # of the product's mass; multiplied out when the file is read


class Sampling(Strict):
    """Where only some lines are measured: their capacity and that of all lines, in any one unit."""

    sampled_capacity: Positive
    total_capacity: Positive


class Generation(Strict):
    """What a PV module will generate, for the footprint per kWh."""

    first_year_kwh_per_kwp: Positive
    years: Annotated[int, Field(ge=1, le=100)]
    yearly_degradation: Annotated[float, Field(ge=0, lt=1)] = 0

    @property
    def kwh_per_kwp(self) -> float:
        return sum(self.first_year_kwh_per_kwp * (1 - self.yearly_degradation) ** year for year in range(self.years))


class Product(Section):
    name: Name
    name_zh: Name | None = None
    family: Name | None = None
    rule: RuleId
    also_rules: tuple[RuleId, ...] = ()
    gtin: Gtin | None = None
    serial_pattern: SerialPattern | None = None
    mass_kg: Positive | None = None
    rated_power_w: Positive | None = None
    luminous_flux_lm: Positive | None = None
    rated_life_h: Positive | None = None
    use_electricity: Name | None = None
    standby_power_w: Positive | None = None
    standby_hours: Positive | None = None  # over the whole life
    glass_mass_kg: Positive | None = None
    route: Literal["siemens", "fluidised_bed"] | None = None
    price: Positive | None = None
    production_start: date | None = None
    include_stages: tuple[Stage, ...] = ()
    valid_months: Annotated[int, Field(ge=1)] | None = None
    drift_limit_up: _Limit | None = None
    drift_limit_down: _Limit | None = None
    sampling: Sampling | None = None
    generation: Generation | None = None
    scenario: tuple[Scenario, ...] = ()
    exclusion: tuple[Exclusion, ...] = ()
    not_used: tuple[NotUsed, ...] = ()

    @property
    def title(self) -> Text:
        return Text(self.name, self.name_zh or self.name)

    @property
    def rules(self) -> tuple[str, ...]:
        """The rules under which it is followed, its own first."""
        return tuple(dict.fromkeys((self.rule, *self.also_rules)))

    def period_in(self, days: Period) -> Period:
        """A product that was begun within these days has the period from that day."""
        begun = self.production_start
        return Period(begun, days.end) if begun and begun in days else days

    def fits(self, rule: Rule) -> bool:
        return rule.id == self.rule or (rule.family is not None and rule.family == RULES[self.rule].family)

    def stages(self, rule: Rule) -> tuple[Stage, ...]:
        chosen = {*rule.stages, *(stage for stage in self.include_stages if stage in rule.optional_stages)}
        return tuple(sorted(chosen, key=list(STAGES).index))

    def units_per_piece(self, rule: Rule) -> float:
        """Functional units in one piece. A bulk product's piece is a kilogram."""
        return float(prod(getattr(self, spec) or 0 for spec in rule.specs)) / rule.divisor

    def pieces_per(self, base_unit: str) -> float | None:
        """Pieces in one base unit of output, or None where the product cannot be counted in it."""
        rule = RULES[self.rule]
        if not rule.specs:
            return {"kg": 1.0, "piece": self.mass_kg}.get(base_unit)
        if base_unit == "kW":
            return 1000 / self.rated_power_w if rule.by_power and self.rated_power_w else None
        return {"piece": 1.0, "kg": 1 / self.mass_kg if self.mass_kg else None}.get(base_unit)

    @property
    def piece_mass_kg(self) -> float | None:
        return self.mass_kg if RULES[self.rule].specs else 1.0

    @property
    def output_units(self) -> frozenset[str]:
        """The base units in which this product's output and shipments can be counted."""
        return frozenset(unit for unit in ("piece", "kg", "kW") if self.pieces_per(unit))

    def mistakes(self, names: Names) -> Iterator[Mistake]:
        rule = RULES[self.rule]
        yield from (((key,), cause) for key, cause in (*self._lacking(rule), *self._out_of_place(rule)))
        yield from self._scenario_mistakes()
        for index, exclusion in enumerate(self.exclusion):
            yield from ((("exclusion", index, key), cause) for key, cause in exclusion.mistakes(rule))

    def _lacking(self, rule: Rule) -> Iterator[tuple[str, Text]]:
        needed = dict.fromkeys(rule.specs, rule.id)
        for given, key in (
            ("use_electricity", "rated_power_w"),
            ("standby_power_w", "standby_hours"),
            ("standby_power_w", "use_electricity"),
            ("standby_hours", "standby_power_w"),
        ):
            if getattr(self, given):
                needed.setdefault(key, given)
        if any(scenario.per_kg for scenario in self.scenario):
            needed.setdefault("mass_kg", "per_kg")
        for key, by in needed.items():
            if getattr(self, key) is None:
                yield key, Text(f"is required with {by}. Add it.", f"使用 {by} 时为必填项，请补充。")

    def _out_of_place(self, rule: Rule) -> Iterator[tuple[str, Text]]:
        drift = rule.trigger("drift")
        own_limits = drift is not None and drift.clause is None
        allowed = {
            "also_rules": all(self.fits(RULES[other]) for other in self.also_rules),
            "include_stages": set(self.include_stages) <= {*rule.stages, *rule.optional_stages},
            "drift_limit_up": own_limits,
            "drift_limit_down": own_limits,
            "generation": rule.by_power,
            "use_electricity": rule.powered_use,
        }
        for key, is_allowed in allowed.items():
            if getattr(self, key) and not is_allowed:
                yield key, Text(f"{rule.id} does not allow this. Remove it.", f"{rule.id} 不允许此设置，请删除。")
        if (self.valid_months or 0) > (most := 12 * rule.term_years):
            yield (
                "valid_months",
                Text(f"can only shorten the term. Use {most} or less.", f"只能缩短有效期，请填写不超过 {most} 的数。"),
            )
        if self.glass_mass_kg and self.mass_kg and self.glass_mass_kg > self.mass_kg:
            yield "glass_mass_kg", Text("is more than mass_kg. Correct one of them.", "大于 mass_kg，请更正。")
        if self.sampling and self.sampling.sampled_capacity > self.sampling.total_capacity:
            yield "sampling", Text("samples more than the total capacity. Correct it.", "抽样产能大于总产能，请更正。")

    def _scenario_mistakes(self) -> Iterator[Mistake]:
        shares: dict[str, float] = defaultdict(float)
        for index, scenario in enumerate(self.scenario):
            if scenario.distance_km is not None and parse_unit(scenario.unit).base != "kg":
                cause = Text("must be a mass where distance_km is given.", "填写 distance_km 时必须是质量单位。")
                yield ("scenario", index, "unit"), cause
            if scenario.per_kg and self.mass_kg:
                cause = Text(
                    "needs true, the quantity and mass_kg without quotes.", "per_kg、quantity 和 mass_kg 均不能加引号。"
                )
                yield ("scenario", index, "per_kg"), cause
            if scenario.share is not None:
                shares[scenario.stage] += scenario.share
        # More than the whole is fine: a route of two legs states its share twice.
        for stage, total in shares.items():
            if comparable(total) < 1:
                cause = Text(
                    f"the shares of {stage} add up to {percent(total)}. Account for every piece.",
                    f"{stage} 的比例合计仅 {percent(total)}，请补足至 100%。",
                )
                yield ("scenario",), cause
