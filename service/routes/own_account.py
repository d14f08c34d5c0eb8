"""A person's own account: their plants, name and password."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form
from fastapi.responses import Response

from carbonline.models.people import ROLE_NAMES
from carbonline.models.text import Refusal, Text
from carbonline.service.access import HOMES
from carbonline.service.accounts import logins, people
from carbonline.service.pages.account_context import AccountPageContext, Personal
from carbonline.service.pages.entering import Arriving, enter, limited

router = APIRouter(include_in_schema=False)

Typed = Annotated[str, Form()]


@router.get("/account")
def account_page(page: Personal, saved: Literal["name", "password"] | None = None) -> Response:
    return _page(page, saved=saved)


@router.post("/account/name")
def rename(page: Personal, name: Typed = "") -> Response:
    try:
        with page.database.transaction() as conn:
            people.rename(conn, page.account, name)
    except Refusal as refusal:
        return _page(page, reasons=refusal.reasons)
    return page.done("/account?saved=name")


@router.post("/account/password")
def change_password(
    page: Personal, browser: Arriving, current: Typed = "", password: Typed = "", again: Typed = ""
) -> Response:
    try:
        session = logins.change_password(
            page.database, page.account, browser, current=current, password=password, again=again
        )
    except Refusal as refusal:
        return limited(_page(page, reasons=refusal.reasons), refusal)
    return enter(page.request, page.lang, session, "/account?saved=password")


def _page(page: AccountPageContext, *, saved: str | None = None, reasons: tuple[Text, ...] = ()) -> Response:
    with page.database.snapshot() as conn:
        places = [(plant, role, HOMES[role]) for plant, role in people.plants_of(conn, page.account)]
    context = {"places": places, "role_names": ROLE_NAMES, "saved": saved, "reasons": reasons}
    return page.render("account.html", 422 if reasons else 200, **context)
