"""Check who calls before the body is read. FastAPI reads an upload whole before it runs a route's dependencies."""

from collections.abc import Iterator

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from fastapi.dependencies.models import Dependant
from fastapi.security import HTTPBearer
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from carbonline.service.access import Caller
from carbonline.service.errors import unavailable
from carbonline.store.database import Outage

_BEARER = HTTPBearer(auto_error=False)


class CallerFirst:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_checked = False

        async def checked() -> Message:
            # The route is known by the first read, and a refusal raised here is answered as the route's own.
            nonlocal is_checked
            request, dependant = Request(scope), getattr(scope.get("route"), "dependant", None)
            if dependant and not (is_checked or hasattr(request.state, "tokens")):
                is_checked = True
                for caller in _callers(dependant):
                    await _check(caller, request)
            return await receive()

        await self.app(scope, checked if scope["type"] == "http" else receive, send)


def _callers(dependant: Dependant) -> Iterator[Caller]:
    if isinstance(dependant.call, Caller):
        yield dependant.call
    for below in dependant.dependencies:
        yield from _callers(below)


async def _check(caller: Caller, request: Request) -> None:
    # A form's CSRF token is in its body, so the route itself has the last word on that.
    may_be_own = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
    try:
        await run_in_threadpool(caller, request, request.app.state.database, await _BEARER(request), may_be_own)
    except Outage as error:
        raise unavailable(error) from None
