"""What routes share: the database, the caller's language, parameter types, paging and downloads."""

from collections.abc import Container, Sequence
from datetime import date
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Query, Request
from pydantic import BeforeValidator, Field

from carbonline.models.text import Lang
from carbonline.store.database import Database

MAX_PAGE = 500


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


def language_of(request: Request) -> Lang:
    return "zh" if language_among(request, ("zh", "en")) == "zh" else "en"


def language_among(request: Request, offered: Container[str]) -> str:
    """`?lang=`, else the `lang` cookie, else the browser's preference. Most users read Chinese."""
    accepted = []
    for position, entry in enumerate(request.headers.get("accept-language", "").lower().split(",")[:20]):
        tag, _, weight = entry.replace(" ", "").partition(";q=")
        try:
            accepted.append((-float(weight or 1), position, tag.partition("-")[0]))
        except ValueError:
            continue
    browser = [tag for weight, _, tag in sorted(accepted) if weight < 0 and tag not in ("", "*")]
    for choice in (request.query_params.get("lang"), request.cookies.get("lang"), *browser):
        if choice and choice in offered:
            return choice
    return "en" if browser else "zh"


Db = Annotated[Database, Depends(_database)]
Language = Annotated[Lang, Depends(language_of)]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE)]
Offset = Annotated[int, Query(ge=0, le=10**9)]

# A form sends an unfilled field as the empty string.
OrBlank = BeforeValidator(lambda value: None if value == "" else value)
Day = Annotated[Annotated[date, Field(ge=date(1992, 1, 1), le=date(8000, 1, 1))] | None, OrBlank]
Word = Annotated[Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")] | None, OrBlank]
# In the API an empty filter is refused, or a failed scan of a serial would match every label.
Filter = Annotated[str | None, Query(min_length=1, max_length=200, pattern=r"^[^\x00]*$")]
AsOf = Annotated[date | None, Query(ge=date(1990, 1, 1), lt=date(9000, 1, 1), description="Today by default.")]
Number = Annotated[int, Field(ge=1, lt=2**63)]  # of a stored row


def paged(items: Sequence[Any], total: int, limit: int, offset: int) -> dict[str, Any]:
    """The shape of every list under `/v1`."""
    return {"items": list(items), "total": total, "limit": limit, "offset": offset}


def page_of(everything: Sequence[Any], limit: int, offset: int) -> dict[str, Any]:
    return paged(everything[offset : offset + limit], len(everything), limit, offset)


def attachment(name: str) -> dict[str, str]:
    """The headers of a download. The name may hold a user's text."""
    quoted = quote(name, safe="")
    given = f'filename="{name}"' if quoted == name else f"filename*=UTF-8''{quoted}"
    return {
        "Content-Disposition": f"attachment; {given}",
        "Cache-Control": "no-store",
        "X-Content-Type-Options": "nosniff",
    }
