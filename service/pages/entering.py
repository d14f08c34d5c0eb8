"""What the pages that begin a session share."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.responses import RedirectResponse, Response

from carbonline.models.text import Lang, Refusal
from carbonline.service.access import FORGED, SESSION_COOKIE
from carbonline.service.accounts.logins import Browser, TooManyFailures
from carbonline.service.errors import HttpRefusal
from carbonline.service.pages.page_context import COOKIE_AGE_S, remember_language
from carbonline.service.pages.templating import html


async def _browser(request: Request) -> Browser:
    # There is no session yet to derive a CSRF token from. Over plain HTTP, browsers send only the origin.
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    is_foreign = site or (origin and origin.partition("://")[2] != request.headers.get("host"))
    if request.method == "POST" and site != "same-origin" and is_foreign:
        raise HttpRefusal(403, FORGED)
    return Browser(request.client.host if request.client else "", request.cookies.get(SESSION_COOKIE))


Arriving = Annotated[Browser, Depends(_browser)]


def form(request: Request, lang: Lang, template: str, context: Mapping[str, Any], status: int = 200) -> Response:
    response = html(lang, template, context, status)
    remember_language(request, response, lang)
    return response


def limited(response: Response, refusal: Refusal) -> Response:
    """Marks the answer to a refused password, if the limit refused it."""
    if isinstance(refusal, TooManyFailures):
        response.status_code = 429
        response.headers["Retry-After"] = str(refusal.seconds)
    return response


def enter(request: Request, lang: Lang, session: str, target: str) -> Response:
    response = RedirectResponse(target, 303, {"Cache-Control": "no-store"})
    is_https = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    # Lax, so that the link in an alert opens its page.
    response.set_cookie(SESSION_COOKIE, session, COOKIE_AGE_S, secure=is_https, httponly=True, samesite="lax")
    remember_language(request, response, lang)
    return response
