"""Attachments, and the verifier's download."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Query, UploadFile
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from carbonline.labeling.evidence import attaching
from carbonline.labeling.evidence.dossier import Dossier
from carbonline.labeling.plant_scope import current_plant, plant_transaction
from carbonline.models.attachments import Kind, Target
from carbonline.models.callers import Token
from carbonline.models.text import Lang
from carbonline.service.access import Manager, Viewer, require
from carbonline.service.pages.audit_words import ACTIONS
from carbonline.service.pages.evidence import MOST_BODY_BYTES, uploads_of
from carbonline.service.web import Db, Filter, Limit, Number, Offset, attachment, page_of

router = APIRouter(prefix="/v1", tags=["evidence"])
BODY_LIMITS = {"/v1/attachments": MOST_BODY_BYTES}

_SUBJECT = "An import's `id`, a factor's `version`, a renewable proof's `reference` or a declaration's `id`."
# Should a browser open the file in spite of its type, it could run nothing.
_INERT = {"Content-Security-Policy": "default-src 'none'; sandbox"}


class Removing(BaseModel, extra="forbid"):
    reason: str


@router.post("/attachments")
def attach(
    database: Db,
    caller: Manager,
    kind: Kind,
    subject: Annotated[str, Query(max_length=200, description=_SUBJECT)],
    file: UploadFile,
    note: Annotated[str, Form()] = "",
) -> dict[str, Any]:
    """Attach a file of at most 32 MiB. Sending the same content again adds nothing."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        return attaching.attach(conn, plant, Target(kind, subject), uploads_of([file]), caller.actor, note)[0].to_json()


@router.get("/attachments")
def list_attachments(
    database: Db,
    caller: Viewer,
    kind: Kind | None = None,
    subject: Filter = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """Newest first. One that was taken off has a `removal`."""
    with database.connection() as conn:
        entries = attaching.listed(conn, caller.plant_id, kind, subject)
    return page_of([entry.to_json() for entry in entries], limit, offset)


@router.get("/attachments/{number}/file", response_class=StreamingResponse)
def download_attachment(database: Db, caller: Viewer, number: Number) -> StreamingResponse:
    """Byte for byte, and always as a download."""
    one, pieces = attaching.attached_file(database, caller.plant_id, number)
    headers = {**attachment(one.file), **_INERT, "Content-Length": str(one.size)}
    return StreamingResponse(pieces, headers=headers, media_type="application/octet-stream")


@router.post("/attachments/{number}/remove")
def remove_attachment(database: Db, caller: Manager, number: Number, removing: Removing) -> dict[str, Any]:
    """Later declarations leave it out. Those that rest on it keep it."""
    with database.transaction() as conn:
        return attaching.remove(conn, caller.plant_id, number, removing.reason, caller.actor).to_json()


@router.get("/evidence/{declaration}", response_class=StreamingResponse)
def download_evidence(
    database: Db,
    caller: Annotated[Token, Depends(require("verifier", "manager"))],
    declaration: str,
    lang: Annotated[Lang | None, Query(description="The plant's language by default.")] = None,
) -> StreamingResponse:
    """One zip for a verifier: the report, the workbook, source files, attachments and an extract of the audit log."""
    plant = current_plant(database, caller.plant_id)
    dossier = Dossier.of(database, plant, declaration, lang or plant.site.language, actions=ACTIONS, with_shared=False)
    return StreamingResponse(dossier.chunks(), headers=attachment(dossier.name), media_type="application/zip")
