"""The guide, whose first step makes the plant."""

from collections.abc import Sequence

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.models.text import Refusal, Text
from carbonline.service.pages.guide import Guide
from carbonline.service.pages.lobby import Founding, Lobby
from carbonline.service.pages.visit import Managing
from carbonline.service.plant_forms.controls import Form
from carbonline.service.plant_forms.editing import SentForm
from carbonline.service.plant_forms.filling import Fields, fields_of, value_of
from carbonline.service.plant_forms.shapes import shape_at
from carbonline.service.plant_forms.telling import readable
from carbonline.streams.plant_edits import create_plant

router = APIRouter(include_in_schema=False)

_SITE = ("plant",)


@router.get("/guide")
def guide_page(visit: Managing) -> Response:
    with visit.database.snapshot() as conn:
        steps = Guide(conn, visit).steps()
    return visit.render("guide.html", steps=steps)


@router.get("/guide/new")
def new_plant_page(lobby: Founding) -> Response:
    return _form(lobby, fields_of(shape_at(_SITE), {"language": lobby.lang}))


@router.post("/guide/new")
def add_plant(lobby: Founding, sent: SentForm) -> Response:
    try:
        plant = create_plant(lobby.database, value_of(shape_at(_SITE), sent.fields, None, _SITE) or {}, lobby.actor)
    except Refusal as refusal:
        return _form(lobby, sent.fields, refusal.reasons)
    return lobby.done(f"/guide?plant={plant.id}")


def _form(lobby: Lobby, fields: Fields, reasons: Sequence[Text] = ()) -> Response:
    return lobby.render(
        "guide_new.html",
        409 if reasons else 200,
        controls=Form(None, fields, reasons).controls(shape_at(_SITE), _SITE),
        reasons=[readable(reason, {}) for reason in reasons],
    )
