"""The page of attached files, and what the attachment control sends."""

from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile

from carbonline.labeling.declaration_records import latest_states
from carbonline.labeling.evidence import attaching, sentences
from carbonline.models.attachments import KINDS, Kind, Target
from carbonline.models.text import Refusal
from carbonline.service.pages.audit_words import actor_namer
from carbonline.service.pages.evidence import MOST_BODY_BYTES, uploads_of
from carbonline.service.pages.page_context import Managing, Viewing, local_path
from carbonline.service.web import Number, Offset, OrBlank

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/evidence": MOST_BODY_BYTES}

_ROWS = 50
_Field = Annotated[str, Form()]


@router.get("/evidence")
def evidence_page(page: Viewing, kind: Annotated[Kind | None, OrBlank] = None, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        entries, states = attaching.listed(conn, page.plant.id, kind), latest_states(conn, page.plant)
        who = actor_namer(conn)
    return page.render(
        "evidence.html",
        entries=entries[offset : offset + _ROWS],
        paging=(len(entries), _ROWS, offset),
        who=who,
        kind=kind,
        kinds=KINDS,
        proofs=attaching.proofs(page.plant),
        states=states,
    )


@router.post("/evidence")
def attach(
    page: Managing,
    kind: Annotated[Kind, Form()],
    subject: _Field,
    files: list[UploadFile] | None = None,
    note: _Field = "",
    back: _Field = "",
) -> Response:
    back, given = local_path(back, page.url("/evidence")), uploads_of(files or ())
    try:
        with page.database.transaction() as conn:
            entries = attaching.attach(conn, page.plant, Target(kind, subject), given, page.token.actor, note)
    except Refusal as refusal:
        return page.done(back, refusal.text, warn=True)
    return page.done(back, sentences.attached(entries))


@router.post("/evidence/{number}/remove")
def remove(page: Managing, number: Number, reason: _Field = "") -> Response:
    try:
        with page.database.transaction() as conn:
            entry = attaching.remove(conn, page.plant.id, number, reason, page.token.actor)
    except Refusal as refusal:
        return page.done(page.url("/evidence"), refusal.text, warn=True)
    return page.done(page.url("/evidence"), sentences.removed(entry))
