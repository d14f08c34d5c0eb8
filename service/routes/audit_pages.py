"""The audit log, as a page."""

from datetime import datetime, time, timedelta
from typing import Annotated

from fastapi import APIRouter, Depends
from fastapi.responses import Response

from carbonline.labeling.integrity import chain_faults
from carbonline.service.pages import audit_words
from carbonline.service.pages.page_context import PageContext, context_for
from carbonline.service.web import Day, Offset, Word
from carbonline.store import audit

router = APIRouter(include_in_schema=False)

Auditing = Annotated[PageContext, Depends(context_for("verifier", "manager"))]

_ROWS = 50


@router.get("/audit")
def audit_page(
    page: Auditing,
    action: Word = None,
    actor: Word = None,
    about: Word = None,
    until: Day = None,
    check: bool = False,
    offset: Offset = 0,
) -> Response:
    """`check` follows the whole chain of hashes, which takes too long for every request."""
    plant = page.plant
    before = datetime.combine(until + timedelta(days=1), time(), plant.zone) if until else None
    wanted = audit.Search(action=action or "", actor=actor or "", about=(about or "").strip(), before=before)
    with page.database.snapshot() as conn:
        entries, total = audit.search(conn, plant.id, wanted, limit=_ROWS, offset=offset)
        actors, who = audit.actors(conn, plant.id), audit_words.actor_namer(conn)
        chain = audit.entries(conn, plant.id) if check else []
    return page.render(
        "audit.html",
        entries=entries,
        paging=(total, _ROWS, offset),
        wanted=wanted,
        until=until,
        actors=actors,
        who=who,
        words=audit_words,
        head=chain[-1] if chain else None,
        faults=list(chain_faults(plant.id, chain)),
    )
