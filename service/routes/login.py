"""Logging in and out, the pages' static files, and errors as pages."""

import json
from typing import Annotated
from urllib.parse import parse_qsl, urlencode, urlsplit

from fastapi import APIRouter, FastAPI, Form, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse, Response
from starlette.exceptions import HTTPException

from carbonline.models.text import Lang, Refusal, Text
from carbonline.service import errors
from carbonline.service.access import FORGED, HOMES, SESSION_COOKIE, IsOwn
from carbonline.service.pages.templating import html, static_files
from carbonline.service.pages.visit import COOKIE_AGE_S, local_path, path_of, remember_language
from carbonline.service.web import Db, Language, language_of
from carbonline.store import sessions, tokens
from carbonline.store.database import Database, Outage

router = APIRouter(include_in_schema=False)

_MOST_TOKENS = 100
_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_UNKNOWN = Text(
    "This token is unknown or revoked. Check that all of it was copied, or ask for a new one.",
    "令牌无效或已被吊销。请确认已完整复制，或申请新令牌。",
)
_BUYERS = Text("This is a buyer's token, for the PACT API alone.", "这是采购方的令牌，只能用于 PACT 接口。")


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
    token: Annotated[list[str] | None, Query(max_length=_MOST_TOKENS)] = None,
    next: str = "/",
) -> Response:
    return _log_in(request, database, lang, token, next) if token else _form(request, lang, next)


@router.post("/login")
def log_in(
    request: Request,
    database: Db,
    lang: Language,
    token: Annotated[str, Form()] = "",
    next: Annotated[str, Form()] = "/",
) -> Response:
    # There is no session yet to derive a CSRF token from. Over plain HTTP, browsers send only the origin.
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site != "same-origin" and (site or (origin and origin.partition("://")[2] != request.headers.get("host"))):
        raise errors.HttpRefusal(403, FORGED)
    return _log_in(request, database, lang, [token], next)


def _form(request: Request, lang: Lang, target: str, refusal: Text | None = None) -> Response:
    target = local_path(target)
    context = {"next": target, "wanted": dict(parse_qsl(urlsplit(target).query)).get("plant", ""), "refusal": refusal}
    response = html(lang, "login.html", context, 401 if refusal else 200)
    remember_language(request, response, lang)
    return response


def _log_in(request: Request, database: Database, lang: Lang, secrets: list[str], target: str) -> Response:
    with database.transaction() as conn:
        found = [token for secret in secrets if (token := tokens.find(conn, secret.strip()))]
        if len(found) < len(secrets):
            return _form(request, lang, target, _UNKNOWN)
        if any(token.role not in HOMES for token in found):
            return _form(request, lang, target, _BUYERS)
        secret = sessions.begin(conn, found, request.cookies.get(SESSION_COOKIE))
    target = local_path(target)
    is_home = urlsplit(target).path == "/" and HOMES[found[0].role] != "/"
    response = RedirectResponse(HOMES[found[0].role] if is_home else target, 303, {"Cache-Control": "no-store"})
    is_https = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    # Lax, so that the link in an alert opens its page.
    response.set_cookie(SESSION_COOKIE, secret, COOKIE_AGE_S, secure=is_https, httponly=True, samesite="lax")
    remember_language(request, response, lang)
    return response


@router.post("/logout")
def log_out(request: Request, database: Db, is_own: IsOwn) -> Response:
    response = RedirectResponse("/login", 303)
    if secret := request.cookies.get(SESSION_COOKIE):
        if not is_own:
            raise errors.HttpRefusal(403, FORGED)
        with database.connection() as conn:
            sessions.end(conn, secret)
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
    context = {"status": response.status_code, "reasons": reasons, "is_read": request.method == "GET"}
    page = html(language_of(request), "error.html", context, response.status_code)
    page.headers.update({name: response.headers[name] for name in ("allow", "retry-after") if name in response.headers})
    return page


def install(app: FastAPI) -> None:
    for error in (Refusal, HTTPException, RequestValidationError, *Outage):
        app.add_exception_handler(error, _answer)
