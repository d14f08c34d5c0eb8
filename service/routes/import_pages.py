"""The history of imported files, as a page."""

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.service.pages.audit_words import actor_namer
from carbonline.service.pages.page_context import Managing, Viewing
from carbonline.service.web import Number, Offset
from carbonline.store import imports
from carbonline.streams.imports.listing import import_history
from carbonline.streams.imports.undo import undo_import

router = APIRouter(include_in_schema=False)

_ROWS = 50


@router.get("/imports")
def imports_page(page: Viewing, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        entries, total, awaited = import_history(conn, page.plant.id, limit=_ROWS, offset=offset)
        person = actor_namer(conn)
    paging = total, _ROWS, offset
    return page.render(
        "imports.html", entries=entries, states=imports.STATES, awaited=awaited, person=person, paging=paging
    )


@router.post("/imports/{number}/undo")
def undo(page: Managing, number: Number) -> Response:
    undone = undo_import(page.database, page.plant.id, number, page.token.actor)
    return page.done(page.url("/imports"), undone.text, warn=bool(undone.held_by))
