"""Logging in and out, the pages' static files, and errors as pages."""

import json
from typing import Annotated, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

from fastapi import APIRouter, FastAPI, Form, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse, Response
from starlette.exceptions import HTTPException

from carbonline.models.people import LONGEST_NAME
from carbonline.models.text import Lang, Refusal, Text
from carbonline.service import errors
from carbonline.service.access import FORGED, SESSION_COOKIE, IsOwn, home_of
from carbonline.service.accounts import logins
from carbonline.service.pages import entering
from carbonline.service.pages.entering import Arriving
from carbonline.service.pages.page_context import local_path, path_of
from carbonline.service.pages.templating import html, static_files
from carbonline.service.pages.uploading import without_flags
from carbonline.service.web import Db, Language, language_of
from carbonline.store import accounts
from carbonline.store.database import Database, Outage

router = APIRouter(include_in_schema=False)

_MOST_TOKENS = 100
_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


@router.get("/static/{name}")
async def static_file(name: str) -> Response:
    if name not in static_files():
        raise HTTPException(404)
    # Pages name each file with a hash of its content.
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "X-Content-Type-Options": "nosniff"}
    return Response(static_files()[name], headers=headers, media_type=_TYPES[name.rpartition(".")[2]])


@router.get("/login")
def login_form(
    request: Request,
    database: Db,
    lang: Language,
    browser: Arriving,
    token: Annotated[list[str] | None, Query(max_length=_MOST_TOKENS)] = None,
    next: str = "/",
) -> Response:
    attempt = _LoginAttempt(request, database, lang, browser, local_path(next))
    return attempt.by_tokens(token) if token else attempt.form()


@router.post("/login")
def log_in(
    request: Request,
    database: Db,
    lang: Language,
    browser: Arriving,
    token: Annotated[str, Form()] = "",
    next: Annotated[str, Form()] = "/",
    login: Annotated[str, Form()] = "",
    password: Annotated[str, Form()] = "",
) -> Response:
    attempt = _LoginAttempt(request, database, lang, browser, local_path(next))
    return attempt.by_password(login, password) if login or password else attempt.by_tokens([token])


class _LoginAttempt(NamedTuple):
    request: Request
    database: Database
    lang: Lang
    browser: logins.Browser
    target: str

    def form(self, *reasons: Text, login: str = "", by_token: bool = False) -> Response:
        with self.database.connection() as conn:
            has_accounts = accounts.any_exists(conn)
        context = {
            "next": self.target,
            "wanted": dict(parse_qsl(urlsplit(self.target).query)).get("plant", ""),
            "reasons": reasons,
            "login": login[:LONGEST_NAME],
            "by_token": by_token,
            "has_accounts": has_accounts,
        }
        return entering.form(self.request, self.lang, "login.html", context, 401 if reasons else 200)

    def by_password(self, login: str, password: str) -> Response:
        try:
            return self._enter(logins.log_in(self.database, login, password, self.browser))
        except Refusal as refusal:
            return entering.limited(self.form(*refusal.reasons, login=login), refusal)

    def by_tokens(self, secrets: list[str]) -> Response:
        try:
            return self._enter(logins.log_in_by_tokens(self.database, secrets, self.browser))
        except Refusal as refusal:
            return self.form(*refusal.reasons, by_token=True)

    def _enter(self, session: str) -> Response:
        return entering.enter(self.request, self.lang, session, home_of(self.database, session, self.target))


@router.post("/logout")
def log_out(request: Request, database: Db, is_own: IsOwn) -> Response:
    response = RedirectResponse("/login", 303)
    if secret := request.cookies.get(SESSION_COOKIE):
        if not is_own:
            raise errors.HttpRefusal(403, FORGED)
        logins.log_out(database, secret)
        response.delete_cookie(SESSION_COOKIE)
    return response


def _answer(request: Request, error: Exception) -> Response:
    """A browser that was opening a page gets a page. Everyone else gets JSON."""
    response = errors.answer(request, error)
    if response.status_code < 400 or "text/html" not in request.headers.get("accept", ""):
        return response
    if response.status_code == 401:
        query = f"?{request.url.query}" if request.url.query else ""
        target = path_of(request) + query if request.method == "GET" else "/"
        return RedirectResponse(f"/login?{urlencode({'next': target})}", 303)
    reasons = [Text(**reason) for reason in json.loads(bytes(response.body))["refused"]]
    reasons = without_flags(error) if isinstance(error, Refusal) else reasons
    context = {"status": response.status_code, "reasons": reasons, "is_read": request.method == "GET"}
    shown = html(language_of(request), "error.html", context, response.status_code)
    shown.headers.update(
        {name: response.headers[name] for name in ("allow", "retry-after") if name in response.headers}
    )
    return shown


def install(app: FastAPI) -> None:
    for error in (Refusal, HTTPException, RequestValidationError, *Outage):
        app.add_exception_handler(error, _answer)
