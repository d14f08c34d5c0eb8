"""PACT v3's filters, events and errors.

Based on WBCSD's Technical Specifications for PCF Data Exchange; NOTICE has the attribution.
"""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, TypeVar
from uuid import UUID

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from carbonline.models.text import one_line, shown

PUBLISHED, REQUESTED, FULFILLED, REJECTED = (
    f"org.wbcsd.pact.ProductFootprint.{name}Event.3"
    for name in ("Published", "RequestCreated", "RequestFulfilled", "RequestRejected")
)
Footprint = dict[str, Any]


class PactError(Exception):
    """An answer to another company's program, in the specification's codes."""

    def __init__(self, message: str, code: str = "BadRequest", status: int = 400) -> None:
        super().__init__(message)
        self.message, self.code, self.status = message, code, status


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("holds a control character")
    return text


def _listed(value: object) -> object:
    """An empty value filters nothing."""
    values = [] if value is None else [value] if isinstance(value, str) else value
    return [one for one in values if one != ""] if isinstance(values, list) else values


def _moment(value: object) -> datetime | None:
    if value in (None, ""):
        return None
    try:
        # The + of an offset becomes a space in a query that was not escaped.
        moment = datetime.fromisoformat(value.replace(" ", "+") if isinstance(value, str) else "")
    except ValueError:
        raise ValueError("must be a time such as 2025-04-01T00:00:00Z") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


_Printable = AfterValidator(_printable)
_Values = Annotated[
    list[Annotated[str, Field(max_length=200), _Printable]], Field(max_length=50), BeforeValidator(_listed)
]
_Moment = Annotated[datetime | None, BeforeValidator(_moment)]


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True, defer_build=True)


class Criteria(_Part):
    """A footprint must meet each criterion that is given, with any one of its values."""

    product_id: _Values = []
    company_id: _Values = []
    geography: _Values = []
    classification: _Values = []
    status: _Values = []
    valid_on: _Moment = None
    valid_after: _Moment = None
    valid_before: _Moment = None

    def names(self, footprint: Footprint) -> bool:
        """Whether it is of a product that was asked for."""
        return _any_of(self.product_id, footprint["productIds"])

    def matches(self, footprint: Footprint) -> bool:
        start, end = (datetime.fromisoformat(footprint[key]) for key in ("validityPeriodStart", "validityPeriodEnd"))
        return (
            self.names(footprint)
            and _any_of(self.company_id, footprint["companyIds"])
            and _any_of(self.geography, [footprint["pcf"].get("geographyCountry")])
            and _any_of(self.classification, footprint.get("productClassifications", ()))
            and _any_of(self.status, [footprint["status"]])
            and (self.valid_on is None or start <= self.valid_on <= end)
            and (self.valid_after is None or start > self.valid_after)
            and (self.valid_before is None or end < self.valid_before)
        )


def _any_of(wanted: list[str], held: Iterable[str | None]) -> bool:
    return not wanted or not set(wanted).isdisjoint(held)


class Asked(Criteria):
    comment: Annotated[str, Field(max_length=10_000), AfterValidator(one_line)] | None = None


class Listing(Criteria):
    limit: Annotated[int, Field(ge=1)] | None = None
    after: UUID | None = None  # our paging links name the last footprint of the page before


class Notice(_Part):
    pf_ids: Annotated[list[UUID], Field(min_length=1)]


class Event(_Part):
    type: Annotated[str, Field(max_length=200)]
    specversion: Literal["1.0"]
    id: Annotated[str, Field(min_length=1, max_length=200), _Printable]
    source: Annotated[str, Field(min_length=1, max_length=300), _Printable]
    time: _Moment = None
    data: dict[str, Any]


_Model = TypeVar("_Model", bound=_Part)


def parsed(model: type[_Model], given: bytes | dict[str, Any]) -> _Model:
    try:
        return model.model_validate_json(given) if isinstance(given, bytes) else model.model_validate(given)
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, one['loc'])) or 'The body'}: {one['msg'].removeprefix('Value error, ')}."
            for one in error.errors()[:5]
        )
        raise PactError(" ".join(faults)) from None


def listing_of(query: Iterable[tuple[str, str]]) -> Listing:
    """An unknown filter is refused: to ignore it would answer with other products' footprints."""
    known = {to_camel(name).lower(): to_camel(name) for name in Listing.model_fields}
    given: dict[str, list[str]] = {}
    for name, value in query:
        if name.lower() not in known:
            raise PactError(f"{shown(name)} is no parameter here. Use {', '.join(known.values())}.")
        given.setdefault(known[name.lower()], []).append(value)
    return parsed(Listing, {name: values[0] if len(values) == 1 else values for name, values in given.items()})


def event_of(kind: str, *, event_id: str, source: str, data: dict[str, Any]) -> dict[str, Any]:
    time = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return {"type": kind, "specversion": "1.0", "id": event_id, "source": source, "time": time, "data": data}
