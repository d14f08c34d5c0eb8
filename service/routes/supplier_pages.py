"""Fetch a supplier's footprint from its PACT server, and see when each was last confirmed."""

from typing import Annotated, Any

from fastapi import APIRouter, Form
from fastapi.responses import Response
from pydantic import BaseModel

from carbonline.models.partners import checked_partner
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Administering, Managing, PageContext
from carbonline.service.web import Day, Word
from carbonline.streams.exchange import fetching

router = APIRouter(include_in_schema=False)


class FetchForm(BaseModel):
    address: str = ""
    client_id: str = ""
    secret_env: str = ""
    token_address: str = ""
    product_id: Word = None
    footprint: Word = None  # none until the supplier's list has been shown
    item: Word = None
    supplier: Word = None
    valid_from: Day = None


@router.get("/suppliers")
def suppliers_page(page: Managing) -> Response:
    return _page(page, FetchForm())


@router.post("/suppliers")
def fetch(page: Administering, form: Annotated[FetchForm, Form()]) -> Response:
    listed = None
    try:
        partner = checked_partner(form.address, form.client_id, form.secret_env, form.token_address)
        listed, faults = fetching.available(partner, form.product_id and form.product_id.strip())
        if form.footprint is None:
            return _page(page, form, listed=listed, reasons=faults)
        taken = fetching.fetch(
            page.database,
            page.plant.id,
            partner,
            item=(form.item or "").strip(),
            actor=page.token.actor,
            wanted=form.footprint,
            supplier=(form.supplier or "").strip() or None,
            valid_from=form.valid_from,
        )
    except Refusal as refusal:
        return _page(page, form, 409, listed=listed, reasons=refusal.reasons)
    return page.done(page.url("/suppliers"), Text.join([taken.outcome, *taken.notes]), warn=bool(taken.notes))


@router.post("/suppliers/check")
def check(page: Managing) -> Response:
    checked = fetching.check_now(page.database, page.plant.id)
    has_news = any(one.has_ended or one.error for one in checked)
    return page.done(page.url("/suppliers"), fetching.summary(checked), warn=has_news)


def _page(page: PageContext, form: FetchForm, status: int = 200, **told: Any) -> Response:
    context = {"taken": fetching.taken(page.database, page.plant), "form": form, "listed": None, "reasons": ()}
    return page.render("suppliers.html", status, **{**context, **told})
