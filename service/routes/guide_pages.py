"""The guide, whose first step makes the plant."""

from collections.abc import Sequence

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.models.text import Refusal, Text
from carbonline.service.pages.account_context import AccountPageContext, Founding
from carbonline.service.pages.guide import Guide
from carbonline.service.pages.page_context import Managing
from carbonline.service.plant_forms.controls import Form
from carbonline.service.plant_forms.editing import SentForm
from carbonline.service.plant_forms.filling import Fields, fields_of, value_of
from carbonline.service.plant_forms.shapes import shape_at
from carbonline.service.plant_forms.telling import readable
from carbonline.streams.plant_edits import create_plant

router = APIRouter(include_in_schema=False)

_SITE = ("plant",)


@router.get("/guide")
def guide_page(page: Managing) -> Response:
    with page.database.snapshot() as conn:
        steps = Guide(conn, page).steps()
    return page.render("guide.html", steps=steps)


@router.get("/guide/new")
def new_plant_page(page: Founding) -> Response:
    return _form(page, fields_of(shape_at(_SITE), {"language": page.lang}))


@router.post("/guide/new")
def add_plant(page: Founding, sent: SentForm) -> Response:
    try:
        plant = create_plant(page.database, value_of(shape_at(_SITE), sent.fields, None, _SITE) or {}, page.actor)
    except Refusal as refusal:
        return _form(page, sent.fields, refusal.reasons)
    return page.done(f"/guide?plant={plant.id}")


def _form(page: AccountPageContext, fields: Fields, reasons: Sequence[Text] = ()) -> Response:
    return page.render(
        "guide_new.html",
        409 if reasons else 200,
        controls=Form(None, fields, reasons).controls(shape_at(_SITE), _SITE),
        reasons=[readable(reason, {}) for reason in reasons],
    )
