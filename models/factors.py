"""Emission factors."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from carbonline.models.fields import Key, Name, Prose, Strict, read_by
from carbonline.models.gases import GWP, gas_name
from carbonline.models.text import Refusal, Text, shown
from carbonline.models.units import parse_unit

_Value = Annotated[float, Field(gt=-1e15, lt=1e15, allow_inf_nan=False)]
_Rating = Annotated[float, Field(ge=1, le=5)]
_MASS_OF_GAS = re.compile(
    r"(mg|kilograms?|kgs?|grams?|g|(?:metric )?tonnes?|(?:metric|short) tons?|t|lbs?|pounds?|千克|公斤|克|吨)"
    r"[\s·-]*(?:of )?(.+)",
    re.IGNORECASE,
)
_PER = re.compile(r"\s*/\s*(?:per )?|\s+per\s+|每", re.IGNORECASE)
_EQUIVALENT = re.compile(r"co2[\s_-]*\(?(?:e|eqv?|equiv|equivalents?|äq|当量)\.?\)?", re.IGNORECASE)
# Which heating value is meant changes the figure, and not the size of the unit.
_HEATING_VALUE = re.compile(r"[\s,]*\(?\b(?:(?:net|gross) ?cv|[ng]cv|[hl]hv)\)?$", re.IGNORECASE)
_TEN_THOUSAND = re.compile(r"^\(?\s*10\^?4\s*")


class FactorUnit(NamedTuple):
    gas: str  # `CO2e`, or one gas of the GWP table
    base: str
    scale: float  # turns a value into kg of the gas per base unit


@lru_cache(maxsize=1024)
def parse_factor_unit(spelling: str) -> FactorUnit:
    """Read a unit such as kgCO2e/kWh, tCO2e/MWh, gCH4/GJ or lb CO2-Eq per mmBtu."""
    above, below = (*_PER.split(unicodedata.normalize("NFKC", spelling), maxsplit=1), "")[:2]
    above = _EQUIVALENT.sub("CO2e", re.sub(r"^\s*MT(?=\s*CO2)", "t", above))
    found = _MASS_OF_GAS.fullmatch(above.strip())
    gas = gas_name(found[2].rstrip(".")) if found else ""
    if not found or gas not in GWP or not below.strip():
        raise Refusal(not_a_factor_unit(spelling))
    below = _HEATING_VALUE.sub("", _TEN_THOUSAND.sub("万", below.strip()))
    # Only American tables give factors by the gallon.
    per = parse_unit("US gal" if below.casefold() in ("gal", "gallon", "gallons") else below)
    return FactorUnit(gas, per.base, float(parse_unit(found[1]).size / per.size))


def not_a_factor_unit(spelling: str) -> Text:
    return Text(
        f"{shown(spelling)} is not a factor's unit. Write one such as kgCO2e/kWh, tCO2e/t or kgCH4/GJ.",
        f"{shown(spelling)} 不是排放因子的单位。请按 kgCO2e/kWh、tCO2e/t 或 kgCH4/GJ 的形式填写。",
    )


def _readable(spelling: str) -> str:
    parse_factor_unit(spelling)
    return spelling


class Factor(Strict):
    """One row of a factor table."""

    item: Key
    value: _Value
    unit: Annotated[Name, read_by(_readable)]
    source: Annotated[Prose, Field(min_length=1)]
    valid_from: date | None = None
    valid_until: date | None = None  # its last day
    boundary: Name = "life-cycle"
    recycled_value: _Value | None = None
    group: Name | None = None
    supplier: Key | None = None  # prices only the events that name this supplier
    tir: _Rating | None = None
    ter: _Rating | None = None
    ger: _Rating | None = None
    data: Literal["primary", "secondary"] = "secondary"  # primary: measured at the plant or its supplier
    uncertainty: Annotated[float, Field(ge=0, le=10)] | None = None  # half the 95% interval, as a share of the value
    upstream: Name | None = None  # the id of the supplier's result or declaration that the value comes from
    name: Name | None = None
    name_zh: Name | None = None
    year: Annotated[int, Field(ge=1900, le=9000)] | None = None
    region: Name | None = None
    evidence: Name | None = None  # whether the figure was read in its publisher's own file; unrelated to `data`
    licence: Prose | None = None
    note: Prose | None = None

    @model_validator(mode="after")
    def _days_are_in_order(self) -> Self:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValueError(
                Text(
                    "valid_until lies before valid_from. Correct one of them.", "valid_until 早于 valid_from，请更正。"
                )
            )
        return self

    @property
    def measure(self) -> FactorUnit:
        return parse_factor_unit(self.unit)

    @property
    def slot(self) -> tuple[object, ...]:
        """A later version in the same slot corrects this one."""
        return self.item, self.supplier, self.valid_from, self.measure.gas, self.measure.base

    @property
    def dqr(self) -> float | None:
        """(TiR + TeR + GeR) / 3"""
        if self.tir is None or self.ter is None or self.ger is None:
            return None
        return (self.tir + self.ter + self.ger) / 3

    @property
    def is_renewable(self) -> bool:
        return (self.group or "").casefold() in ("renewable", "可再生电力", "绿电")

    @property
    def is_generation_only(self) -> bool:
        return re.sub(r"[\s_-]", "", self.boundary).casefold() in ("generationonly", "仅发电", "发电侧")
