"""The PACT v3 API for buyers, under the specification's own paths and with its own errors.

Based on WBCSD's Technical Specifications for PCF Data Exchange; NOTICE has the attribution.
"""

from base64 import b64decode
from typing import Annotated, Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, FastAPI, Request
from fastapi.responses import JSONResponse, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from carbonline.labeling.exchange import hosting
from carbonline.labeling.exchange.protocol import PactError, listing_of
from carbonline.service.web import Db

PUBLIC = True
BODY_LIMITS = {"/auth/token": 2**13}
router = APIRouter(tags=["PACT"])

_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def _session(
    database: Db, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]
) -> hosting.Session:
    return hosting.admit(database, bearer.credentials if bearer else "")


async def _body(request: Request) -> bytes:
    return await request.body()


_Session = Annotated[hosting.Session, Depends(_session)]
_Body = Annotated[bytes, Depends(_body)]


@router.post("/auth/token")
def authenticate(request: Request, database: Db, body: _Body) -> Response:
    """OAuth 2 client credentials: the name of an `exchange` token, and the token. The answer lasts an hour."""
    form = dict(parse_qsl(body.decode(errors="replace")))
    client_id, secret = _basic(request) or (form.get("client_id", ""), form.get("client_secret", ""))
    if (grant := form.get("grant_type")) != "client_credentials":
        error = "unsupported_grant_type" if grant else "invalid_request"
        return _json({"error": error, "error_description": "Send the form grant_type=client_credentials."}, 400)
    if (access := hosting.log_in(database, client_id, secret)) is None:
        refusal = {"error": "invalid_client", "error_description": "The client id or the secret is wrong."}
        return _json(refusal, 401, {"WWW-Authenticate": 'Basic realm="PACT"'})
    return _json({"access_token": access.token, "token_type": "Bearer", "expires_in": access.lasts_s})


@router.get("/3/footprints")
def list_footprints(request: Request, session: _Session) -> Response:
    """Newest first. It takes PACT's filters and `limit`, and names the next page in `Link`."""
    page = hosting.list_footprints(session, listing_of(request.query_params.multi_items()))
    links = {}
    if page.has_more:
        url = request.url.include_query_params(after=page.footprints[-1]["id"])
        is_secure = request.headers.get("x-forwarded-proto") == "https"
        links["Link"] = f'<{url.replace(scheme="https") if is_secure else url}>; rel="next"'
    return _json({"data": page.footprints}, more=links)


@router.get("/3/footprints/{footprint_id}")
def get_footprint(session: _Session, footprint_id: str) -> Response:
    return _json({"data": hosting.get_footprint(session, footprint_id)})


@router.post("/3/events")
def take_event(session: _Session, body: _Body) -> Response:
    """A buyer's request for footprints, or a supplier's notice that some have changed."""
    hosting.take_event(session, body)
    return Response(headers=_HEADERS)


def install(app: FastAPI) -> None:
    @app.exception_handler(PactError)
    def answer(request: Request, error: PactError) -> Response:
        more = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "5"}}.get(error.status)
        return _json({"code": error.code, "message": error.message}, error.status, more)


def _basic(request: Request) -> tuple[str, str] | None:
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    try:
        # A token's name may hold a colon, and the token cannot.
        client_id, _, secret = b64decode(encoded).decode().rpartition(":")
    except ValueError:
        return None
    return (client_id, secret) if scheme.lower() == "basic" else None


def _json(content: dict[str, Any], status: int = 200, more: dict[str, str] | None = None) -> Response:
    return JSONResponse(content, status, {**_HEADERS, **(more or {})})
