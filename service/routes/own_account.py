"""A person's own account: their plants, name and password."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form
from fastapi.responses import Response

from carbonline.models.people import ROLE_NAMES
from carbonline.models.text import Refusal, Text
from carbonline.service.access import HOMES
from carbonline.service.accounts import logins, people
from carbonline.service.pages.entering import Arriving, enter, limited
from carbonline.service.pages.lobby import Lobby, Personal

router = APIRouter(include_in_schema=False)

Typed = Annotated[str, Form()]


@router.get("/account")
def account_page(lobby: Personal, saved: Literal["name", "password"] | None = None) -> Response:
    return _page(lobby, saved=saved)


@router.post("/account/name")
def rename(lobby: Personal, name: Typed = "") -> Response:
    try:
        with lobby.database.transaction() as conn:
            people.rename(conn, lobby.account, name)
    except Refusal as refusal:
        return _page(lobby, reasons=refusal.reasons)
    return lobby.done("/account?saved=name")


@router.post("/account/password")
def change_password(
    lobby: Personal, browser: Arriving, current: Typed = "", password: Typed = "", again: Typed = ""
) -> Response:
    try:
        session = logins.change_password(
            lobby.database, lobby.account, browser, current=current, password=password, again=again
        )
    except Refusal as refusal:
        return limited(_page(lobby, reasons=refusal.reasons), refusal)
    return enter(lobby.request, lobby.lang, session, "/account?saved=password")


def _page(lobby: Lobby, *, saved: str | None = None, reasons: tuple[Text, ...] = ()) -> Response:
    with lobby.database.snapshot() as conn:
        places = [(plant, role, HOMES[role]) for plant, role in people.plants_of(conn, lobby.account)]
    context = {"places": places, "role_names": ROLE_NAMES, "saved": saved, "reasons": reasons}
    return lobby.render("account.html", 422 if reasons else 200, **context)
