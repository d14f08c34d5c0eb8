"""Field types shared by events, factors and the plant file."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from carbonline.models.exact import EXACT, LARGEST, QUANTUM, ZERO
from carbonline.models.text import Refusal, Text
from carbonline.models.units import parse_unit

Stage = Literal["raw_materials", "production", "utilities", "distribution", "use", "end_of_life"]

# No control characters: PostgreSQL cannot store NUL, and the rest break logs, headers and labels.
_LINE = r"^[^\x00-\x1f\x7f]*$"
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=_LINE)]
# The names of a ledger line share one index entry, which PostgreSQL limits to 2,704 bytes.
Key = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120, pattern=_LINE)]
Prose = Annotated[str, StringConstraints(max_length=4000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$")]
Positive = Annotated[float, Field(gt=0, lt=1e15, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, lt=1e15, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]
Day = Annotated[date, Field(ge=date(1990, 1, 1), le=date(2200, 1, 1))]
Port = Annotated[int, Field(ge=1, le=65535)]


def _plain(number: Decimal) -> Decimal:
    """One spelling for each number, so that 300, 300.0 and 3e2 are the same content."""
    # Adding zero writes out an exponent, and takes the sign off a zero.
    return number.quantize(QUANTUM, None, EXACT).normalize(EXACT) + ZERO


Amount = Annotated[Decimal, Field(ge=0, lt=LARGEST), AfterValidator(_plain)]
SignedAmount = Annotated[Decimal, Field(gt=-LARGEST, lt=LARGEST), AfterValidator(_plain)]


def matching(pattern: str, otherwise: Text) -> BeforeValidator:
    # The value is never quoted back, as it may be a secret that was pasted in the wrong place.
    def check(value: Any) -> str:
        if not isinstance(value, str) or len(value) > 254 or not re.fullmatch(pattern, value, re.ASCII):
            raise ValueError(otherwise)
        return value

    return BeforeValidator(check)


DOMAIN = r"[\w-]{1,63}(\.[\w-]{1,63})*"
_NOT_A_HOST = Text(
    "must be a host name or an IP address alone. The port and credentials are set apart from it.",
    "只能填写主机名或 IP 地址，端口和凭据请另行设置。",
)
Host = Annotated[str, matching(rf"{DOMAIN}\.?|[0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f:.]*", _NOT_A_HOST)]


def read_by(read: Callable[[str], str]) -> AfterValidator:
    """A validator from a function that refuses what it cannot read."""

    def check(value: str) -> str:
        try:
            return read(value)
        except Refusal as refusal:
            raise ValueError(refusal.text) from None

    return AfterValidator(check)


UnitSymbol = Annotated[str, StringConstraints(max_length=40), read_by(lambda spelling: parse_unit(spelling).symbol)]


class Strict(BaseModel):
    """A misspelt key is a mistake. A validator reports one with `ValueError(Text(...))`."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True)
