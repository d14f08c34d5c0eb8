"""The history of imported files, as a page."""

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.service.pages.audit_words import actor_namer
from carbonline.service.pages.visit import Managing, Viewing
from carbonline.service.web import Number, Offset
from carbonline.store import events, imports
from carbonline.streams.imports.undo import undo_import

router = APIRouter(include_in_schema=False)

_ROWS = 50


@router.get("/imports")
def imports_page(visit: Viewing, offset: Offset = 0) -> Response:
    with visit.database.snapshot() as conn:
        entries = imports.page(conn, visit.plant.id, limit=_ROWS, offset=offset)
        total, awaited = imports.total(conn, visit.plant.id), events.awaited(conn, visit.plant.id)
        person = actor_namer(conn)
    paging = total, _ROWS, offset
    return visit.render(
        "imports.html", entries=entries, states=imports.STATES, awaited=awaited, person=person, paging=paging
    )


@router.post("/imports/{number}/undo")
def undo(visit: Managing, number: Number) -> Response:
    undone = undo_import(visit.database, visit.plant.id, number, visit.token.actor)
    return visit.done(visit.url("/imports"), undone.text, warn=bool(undone.held_by))
