"""The one-time links: the first account, and choosing a password after an invitation or a reset."""

from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import Response

from carbonline.models.text import Lang, Refusal, Text
from carbonline.service.access import GUIDE, home_of
from carbonline.service.accounts import first_run, logins
from carbonline.service.pages.entering import Arriving, enter, form
from carbonline.service.web import Db, Language
from carbonline.store import password_links
from carbonline.store.database import Database

router = APIRouter(include_in_schema=False)

Typed = Annotated[str, Form()]


@router.get("/setup/{secret}")
def setup_form(request: Request, database: Db, lang: Language, secret: str) -> Response:
    return _closed_setup(request, database, lang, secret) or _form(request, lang)


@router.post("/setup/{secret}")
def set_up(
    request: Request,
    database: Db,
    lang: Language,
    browser: Arriving,
    secret: str,
    login: Typed = "",
    name: Typed = "",
    password: Typed = "",
    again: Typed = "",
) -> Response:
    if closed := _closed_setup(request, database, lang, secret):
        return closed
    try:
        session = first_run.make_first_account(
            database, secret, browser, login=login, name=name, password=password, again=again
        )
    except Refusal as refusal:
        return _form(request, lang, login=login, name=name, reasons=refusal.reasons)
    return enter(request, lang, session, GUIDE)


@router.get("/password/{secret}")
def password_form(request: Request, database: Db, lang: Language, secret: str) -> Response:
    return _password_form(request, database, lang, secret)


@router.post("/password/{secret}")
def choose_password(
    request: Request,
    database: Db,
    lang: Language,
    browser: Arriving,
    secret: str,
    password: Typed = "",
    again: Typed = "",
) -> Response:
    try:
        session = logins.use_link(database, secret, password, again, browser)
    except Refusal as refusal:
        return _password_form(request, database, lang, secret, refusal.reasons)
    return enter(request, lang, session, home_of(database, session))


def _closed_setup(request: Request, database: Database, lang: Lang, secret: str) -> Response | None:
    with database.connection() as conn:
        return None if first_run.is_open(conn, secret) else _dead(request, lang, first_run.CLOSED)


def _password_form(
    request: Request, database: Database, lang: Lang, secret: str, reasons: tuple[Text, ...] = ()
) -> Response:
    with database.connection() as conn:
        account = password_links.holder(conn, secret)
    if not account:
        return _dead(request, lang, logins.DEAD_LINK)
    return _form(request, lang, is_first=False, login=account.login, name=account.name, reasons=reasons)


def _form(
    request: Request,
    lang: Lang,
    *,
    is_first: bool = True,
    login: str = "",
    name: str = "",
    reasons: tuple[Text, ...] = (),
) -> Response:
    context = {"is_first": is_first, "login": login, "name": name, "reasons": reasons}
    return form(request, lang, "choose_password.html", context, 422 if reasons else 200)


def _dead(request: Request, lang: Lang, reason: Text) -> Response:
    return form(request, lang, "dead_link.html", {"reason": reason}, 403)
