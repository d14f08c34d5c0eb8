"""Reading a supplier's PACT file, of version 2 or 3: the fields that a factor needs.

Based on WBCSD's Technical Specifications for PCF Data Exchange; NOTICE has the attribution.
"""

import json
from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)
from pydantic.alias_generators import to_camel

from carbonline.models.events import Moment
from carbonline.models.fields import NonNegative, Positive
from carbonline.models.mistakes import explain
from carbonline.models.text import Refusal, Text, one_line, shown

MOST_BYTES = 2**20
EXAMPLE_MARK = "EXAMPLE DATA, not a real product. "  # how the comment of an example's export begins

UNITS = {
    "kilogram": "kg",
    "piece": "piece",
    "liter": "L",
    "cubic meter": "m3",
    "square meter": "m2",
    "kilowatt hour": "kWh",
    "megajoule": "MJ",
    "ton kilometer": "t.km",
    "hour": "h",
}


def _unit(name: str) -> str:
    if name not in UNITS:
        known = ", ".join(UNITS)
        raise ValueError(
            Text(f"must be one of {known}, not {shown(name)}.", f"必须是 {known} 之一，实际为 {shown(name)}。")
        )
    return name


def _no_flag(value: object) -> object:
    return str(value) if isinstance(value, bool) else value


def _short(text: str) -> str:
    return one_line(text)[:200]


_Number = BeforeValidator(_no_flag)
_Instant = Annotated[
    Moment,
    AfterValidator(lambda moment: moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)),
    PlainSerializer(lambda moment: moment.isoformat(), str),
]
_Emissions = Annotated[float, Field(gt=-1e15, lt=1e15, allow_inf_nan=False), _Number]
_Rating = Annotated[float, Field(ge=1, le=5), _Number]
_Words = Annotated[str, Field(min_length=1), AfterValidator(_short)]


class _Pact(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True, defer_build=True)


class Indicators(_Pact):
    tir: _Rating = Field(alias="temporalDQR")
    ter: _Rating = Field(alias="technologicalDQR")
    ger: _Rating = Field(alias="geographicalDQR")


class CarbonFootprint(_Pact):
    declared_unit_of_measurement: Annotated[str, AfterValidator(_unit)]
    declared_unit_amount: Annotated[Positive, _Number]
    product_mass_per_declared_unit: Annotated[NonNegative, _Number] = 0
    reference_period_start: _Instant
    reference_period_end: _Instant
    pcf_excluding_biogenic_uptake: _Emissions
    geography_country: _Words | None = None
    dqi: Indicators | None = None


class ProductFootprint(_Pact):
    id: UUID
    preceding_pf_ids: Annotated[tuple[UUID, ...], Field(max_length=1000)] | None = None
    status: Literal["Active", "Deprecated"]
    validity_period_start: _Instant | None = None
    validity_period_end: _Instant | None = None
    company_name: _Words
    product_name_company: _Words
    pcf: CarbonFootprint
    comment: Any = Field(None, exclude=True)  # stored fingerprints do not cover it

    @property
    def begins(self) -> datetime:
        return self.validity_period_start or self.pcf.reference_period_end

    @property
    def is_example(self) -> bool:
        return str(self.comment).startswith(EXAMPLE_MARK)

    @property
    def revision(self) -> int | None:
        """Version 3 has none: each change gets a new id."""
        return None


class CarbonFootprint2(CarbonFootprint):
    """Version 2 gives its figures for one declared unit, whatever `unitaryProductAmount` says."""

    declared_unit_of_measurement: Annotated[str, AfterValidator(_unit)] = Field(alias="declaredUnit")
    pcf_excluding_biogenic_uptake: _Emissions = Field(alias="pCfExcludingBiogenic")

    @model_validator(mode="before")
    @classmethod
    def _for_one_unit(cls, given: object) -> object:
        # Its quality ratings run from 1 to 3, and would read too well on our scale of 1 to 5.
        return {**given, "declaredUnitAmount": 1, "dqi": None} if isinstance(given, dict) else given


class ProductFootprint2(ProductFootprint):
    pcf: CarbonFootprint2
    version: Annotated[int, Field(ge=0, lt=2**31), _Number] = Field(0, exclude=True)

    @property
    def revision(self) -> int:
        return self.version


def read_footprint(content: bytes, wanted: str | None = None) -> ProductFootprint:
    """One footprint or a list: bare, under `data` as PACT's API answers, or in the event that answers a request."""
    found = _parsed(content)
    found = found.get("data", found) if isinstance(found, dict) else found
    if isinstance(found, dict) and "pcf" not in found:
        found = _in_event(found)
    listed = [one for one in (found if isinstance(found, list) else [found]) if isinstance(one, dict)]
    if not listed:
        raise Refusal(
            Text("holds no ProductFootprint. Ask for a PACT file.", "不含 ProductFootprint。请索取 PACT 文件。")
        )
    return chosen_footprint(listed, wanted)


def _in_event(data: dict[str, Any]) -> Any:
    if "pfIds" in data:
        raise Refusal(
            Text(
                "is a notice that names footprints and holds none. Fetch them, or ask for their files.",
                "只是一条列出碳足迹 id 的通知，不含数据。请从供应商的接口获取，或索取相应文件。",
            )
        )
    if isinstance(error := data.get("error"), dict):
        said = shown(error.get("message"))
        raise Refusal(
            Text(
                f"is the supplier's rejection of a request: {said}. Ask the supplier.",
                f"是供应商对请求的拒绝：{said}。请联系供应商。",
            )
        )
    return data.get("pfs", data)


def label_of(footprint: dict[str, Any]) -> str:
    return f"{shown(footprint.get('id'))} {shown(footprint.get('productNameCompany'))}"


def chosen_footprint(listed: list[dict[str, Any]], wanted: str | None = None) -> ProductFootprint:
    """The one with this id, or the only one. Of a version 2 footprint that is listed several times, the latest."""
    chosen = [one for one in listed if wanted is None or str(one.get("id")).lower() == wanted.lower()]
    if len({str(one.get("id")).lower() for one in chosen}) == 1:
        found = [checked_footprint(one) for one in chosen]
        if len(found) == len({one.revision for one in found}):
            return max(found, key=lambda one: one.revision or 0)
    names = ", ".join(map(label_of, listed[:20]))
    raise Refusal(Text(f"Choose one footprint by its id: {names}.", f"请按 id 选择其中一条碳足迹：{names}。"))


def checked_footprint(given: dict[str, Any]) -> ProductFootprint:
    version = given.get("specVersion")
    models: dict[str, type[ProductFootprint]] = {"2.": ProductFootprint2, "3.": ProductFootprint}
    if (model := models.get(str(version).strip()[:2])) is None:
        cause = Text(
            f"is {shown(version)}, and only PACT versions 2 and 3 are read. Ask the supplier for one of them.",
            f"为 {shown(version)}，目前仅支持 PACT 第 2 版和第 3 版。请向供应商索取其中之一。",
        )
        raise Refusal(cause.at("specVersion"))
    try:
        return model.model_validate(given)
    except ValidationError as error:
        raise Refusal(*explain(error, model)[:20]) from None


def _parsed(content: bytes) -> Any:
    if len(content) > MOST_BYTES:
        raise Refusal(
            Text("is larger than 1 MiB. Save the one footprint alone.", "超过 1 MiB。请单独保存所需的那条碳足迹。")
        )
    try:
        return json.loads(content)
    except UnicodeDecodeError:
        raise Refusal(
            Text("is not UTF-8 or UTF-16. Save it as UTF-8.", "不是 UTF-8 或 UTF-16 编码。请另存为 UTF-8。")
        ) from None
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise Refusal(
            Text(
                f"line {line} is not valid JSON. Ask for the file again.",
                f"第 {line} 行不是有效的 JSON。请重新索取文件。",
            )
        ) from None
