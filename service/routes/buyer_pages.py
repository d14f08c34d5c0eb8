"""Buyers of the PACT API: their products and addresses, and the requests that wait."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form
from fastapi.responses import Response
from pydantic import BaseModel

from carbonline.labeling.exchange import buyers, requests
from carbonline.models.partners import checked_partner
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Administering, Managing, PageContext
from carbonline.service.plant_forms.telling import readable
from carbonline.service.web import Number

router = APIRouter(include_in_schema=False)

_TICKED = Text(
    "Products are ticked, but the buyer is set to see all. Choose the ticked ones only, or clear the ticks.",
    "已勾选产品，但范围仍为“全部产品”。请改选“仅限勾选的产品”，或取消勾选。",
)


class BuyerForm(BaseModel):
    name: str
    sees: Literal["all", "chosen"]
    product: list[str] = []
    address: str = ""
    client_id: str = ""
    secret_env: str = ""
    token_address: str = ""


@router.get("/buyers")
def buyers_page(page: Managing) -> Response:
    return _page(page)


@router.post("/buyers")
def set_buyer(page: Administering, form: Annotated[BuyerForm, Form()]) -> Response:
    try:
        if form.sees == "all" and form.product:
            raise Refusal(_TICKED)
        entered = form.address, form.client_id, form.secret_env, form.token_address
        buyers.set_up(
            page.database,
            page.plant.id,
            form.name,
            page.token.actor,
            products="all" if form.sees == "all" else form.product,
            callback=checked_partner(*entered) if form.address.strip() else None,
        )
    except Refusal as refusal:
        return _page(page, 409, reasons=refusal.reasons, typed=form)
    return page.done(page.url("/buyers"), Text(f"Saved {form.name}.", f"已保存 {form.name} 的设置。"))


@router.post("/buyers/requests/{number}/{act}")
def decide(
    page: Managing,
    number: Number,
    act: Literal["answer", "reject"],
    product: Annotated[str, Form()] = "",
    reason: Annotated[str, Form()] = "",
) -> Response:
    try:
        if act == "answer":
            requests.answer(page.database, page.plant.id, number, product, page.token.actor)
        else:
            requests.reject(page.database, page.plant.id, number, reason, page.token.actor)
    except Refusal as refusal:
        return _page(page, 409, reasons=refusal.reasons)
    return page.done(page.url("/buyers"), requests.QUEUED)


def _page(page: PageContext, status: int = 200, **told: Any) -> Response:
    context: dict[str, Any] = {
        "found": buyers.overview(page.database, page.plant.id),
        "buyers": buyers,
        "requests": requests,
    }
    products = dict.fromkeys(page.plant.products)
    ids = {"products": products, "report": {"products": products}}
    context["readable"] = lambda reason: readable(reason, ids)
    return page.render("buyers.html", status, **{**context, "reasons": (), "typed": None, **told})
