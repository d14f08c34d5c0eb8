"""The quarantine of the token's plant."""

from datetime import datetime
from itertools import chain
from typing import Annotated, Literal

from fastapi import APIRouter
from fastapi.responses import Response, StreamingResponse
from pydantic import BaseModel, Field

from carbonline.labeling.plant_scope import current_plant
from carbonline.models.text import Text
from carbonline.service.access import Manager, Viewer
from carbonline.service.web import Db, Language, Limit, Number, Offset, attachment
from carbonline.store import quarantine
from carbonline.store.quarantine import PREVIEW_BYTES, State
from carbonline.streams import quarantine as actions
from carbonline.streams.ingest import Tally
from carbonline.streams.quarantine_export import MEDIA_TYPES, Format, entries_to_export, exported

router = APIRouter(prefix="/v1/quarantine", tags=["quarantine"])


class QuarantineEntry(BaseModel):
    id: int
    state: State
    received_at: datetime
    origin: str
    reason: Text
    size: int = Field(description="In bytes.")
    raw: str = Field(description=f"As printable text. In a list, the first {PREVIEW_BYTES} bytes.")


class QuarantinePage(BaseModel):
    items: list[QuarantineEntry]
    total: int
    limit: int
    offset: int


class Selection(BaseModel, extra="forbid"):
    entries: Annotated[list[Number], Field(max_length=10_000)] | Literal["all"] = Field(
        description="Entry numbers, or `all` for every open one."
    )

    @property
    def ids(self) -> list[int] | None:
        return None if self.entries == "all" else self.entries


class Discarding(Selection):
    note: str = Field("", max_length=actions.MAX_NOTE, description="Why, for the audit log.")


@router.get("")
def list_entries(
    token: Viewer, database: Db, state: State | Literal["all"] = "open", limit: Limit = 100, offset: Offset = 0
) -> QuarantinePage:
    """Oldest first."""
    wanted = None if state == "all" else state
    with database.snapshot() as conn:
        found, total = actions.listed(conn, token.plant_id, state=wanted, limit=limit, offset=offset)
    items = [QuarantineEntry(**entry.to_json()) for entry in found]
    return QuarantinePage(items=items, total=total, limit=limit, offset=offset)


@router.get("/export", response_class=Response)
def export_entries(
    token: Viewer, database: Db, lang: Language, format: Format = "xlsx", state: State | Literal["all"] = "open"
) -> Response:
    """A sheet to read, or JSON Lines to correct and send again."""
    _, entries = entries_to_export(database, token.plant_id, None if state == "all" else state)
    chunks = exported(entries, format, current_plant(database, token.plant_id).zone, lang)
    first = next(chunks, b"")  # now, while a refusal can still be the answer
    return StreamingResponse(
        chain([first], chunks), headers=attachment(f"quarantine.{format}"), media_type=MEDIA_TYPES[format]
    )


@router.post("/replay")
def replay_entries(token: Manager, database: Db, selection: Selection) -> Tally:
    """Try entries again after the plant file was fixed. Needs the role `admin`."""
    return actions.replay(database, token.plant_id, selection.ids, token.actor)


@router.post("/discard")
def discard_entries(token: Manager, database: Db, selection: Discarding) -> dict[str, int]:
    """Close entries that do not belong in the ledger. Needs the role `admin`."""
    return {"discarded": actions.discard(database, token.plant_id, selection.ids, token.actor, selection.note)}


@router.get("/{entry}")
def show_entry(token: Viewer, database: Db, entry: Number) -> QuarantineEntry:
    with database.connection() as conn:
        return QuarantineEntry(**quarantine.get(conn, token.plant_id, entry).to_json())


@router.get("/{entry}/raw", response_class=Response)
def download_entry(token: Viewer, database: Db, entry: Number) -> Response:
    """The exact bytes."""
    with database.connection() as conn:
        raw = quarantine.get(conn, token.plant_id, entry).raw
    return Response(raw, headers=attachment(f"quarantine-{entry}.bin"), media_type="application/octet-stream")
