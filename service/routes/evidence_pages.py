"""The page of attached files, and what the attachment control sends."""

from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile

from carbonline.labeling.declaration_records import latest_states
from carbonline.labeling.evidence import attaching, sentences
from carbonline.models.attachments import KINDS, Kind, Target
from carbonline.models.text import Refusal
from carbonline.service.pages.audit_words import actor_namer
from carbonline.service.pages.evidence import MOST_BODY_BYTES, uploads_of
from carbonline.service.pages.visit import Managing, Viewing, local_path
from carbonline.service.web import Number, Offset, OrBlank

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/evidence": MOST_BODY_BYTES}

_ROWS = 50
_Field = Annotated[str, Form()]


@router.get("/evidence")
def evidence_page(visit: Viewing, kind: Annotated[Kind | None, OrBlank] = None, offset: Offset = 0) -> Response:
    with visit.database.snapshot() as conn:
        entries, states = attaching.listed(conn, visit.plant.id, kind), latest_states(conn, visit.plant)
        who = actor_namer(conn)
    return visit.render(
        "evidence.html",
        entries=entries[offset : offset + _ROWS],
        paging=(len(entries), _ROWS, offset),
        who=who,
        kind=kind,
        kinds=KINDS,
        proofs=attaching.proofs(visit.plant),
        states=states,
    )


@router.post("/evidence")
def attach(
    visit: Managing,
    kind: Annotated[Kind, Form()],
    subject: _Field,
    files: list[UploadFile] | None = None,
    note: _Field = "",
    back: _Field = "",
) -> Response:
    back, given = local_path(back, visit.url("/evidence")), uploads_of(files or ())
    try:
        with visit.database.transaction() as conn:
            entries = attaching.attach(conn, visit.plant, Target(kind, subject), given, visit.token.actor, note)
    except Refusal as refusal:
        return visit.done(back, refusal.text, warn=True)
    return visit.done(back, sentences.attached(entries))


@router.post("/evidence/{number}/remove")
def remove(visit: Managing, number: Number, reason: _Field = "") -> Response:
    try:
        with visit.database.transaction() as conn:
            entry = attaching.remove(conn, visit.plant.id, number, reason, visit.token.actor)
    except Refusal as refusal:
        return visit.done(visit.url("/evidence"), refusal.text, warn=True)
    return visit.done(visit.url("/evidence"), sentences.removed(entry))
