"""The pages that a label's QR code opens. They need no login and write nothing.

`public_url` may have a path, which a proxy may or may not strip, so each address is also served below any prefix
and the pages link to each other relatively.
"""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response
from starlette.convertors import StringConvertor, register_url_convertor

from carbonline.labeling.labels import links, publishing
from carbonline.labeling.labels.scanning import scan_of
from carbonline.models.text import NotFound, Text
from carbonline.service.scan import page
from carbonline.service.scan.languages import LANGUAGES
from carbonline.service.web import Db, attachment, language_among
from carbonline.store import scan
from carbonline.store.database import Connection, Outage
from carbonline.store.scan import PublicLabel, PublicStanding

PUBLIC = True
router = APIRouter(tags=["scan"])

_NO_LABEL = Text("No such label was issued.", "未签发过此标签。")
_NO_DECLARATION = Text("No such declaration was issued.", "未发布过此声明。")
_UNSIGNED = Text("This declaration is not signed yet. Try again later.", "此声明尚未签名，请稍后再试。")
_NO_KEYS = Text("No key is published under this name.", "该名称下没有已公布的公钥。")
_UNAVAILABLE = Text("The status cannot be checked just now.", "暂时无法查询状态。")


class _Digits(StringConvertor):
    regex = "[0-9]{8,14}"


register_url_convertor("gtin", _Digits())

_Endpoint = Callable[..., Response]


def _public(path: str) -> Callable[[_Endpoint], _Endpoint]:
    def register(endpoint: _Endpoint) -> _Endpoint:
        router.add_api_route(path, endpoint)
        router.add_api_route("/{prefix:path}" + path, endpoint, include_in_schema=False)
        router.add_api_route(path, endpoint, methods=["HEAD"], include_in_schema=False)
        return endpoint

    return register


# A GS1 serial may hold a slash, which routing has decoded by now. So the link is read from the raw path.
@_public("/c/{code}")
@_public("/00/{sscc}")
@_public("/01/{gtin:gtin}/{qualifiers:path}")
def scan_label(request: Request, database: Db) -> Response:
    """A label's status: a page, or JSON with `Accept: application/json` or `?format=json`."""
    link, depth = links.link_in(request.scope["raw_path"].decode("latin-1").partition("?")[0]) or ("", 1)
    try:
        with database.snapshot() as conn:
            label = scan.label(conn, link)
            if (standing := scan.standing(conn, label.declaration) if label else None) is None:
                return _missing(request, 404, _NO_LABEL)
            return _answer(request, conn, standing, label, depth)
    except Outage:
        return _missing(request, 503, _UNAVAILABLE)


@_public("/d/{declaration_id}")
def public_declaration(request: Request, database: Db, declaration_id: str) -> Response:
    """A declaration's status, as for a label. `?format=signed` downloads it with its signature."""
    try:
        with database.snapshot() as conn:
            if (standing := scan.standing(conn, declaration_id)) is None:
                return _missing(request, 404, _NO_DECLARATION)
            return _answer(request, conn, standing, None, 2)
    except Outage:
        return _missing(request, 503, _UNAVAILABLE)


@_public("/keys/{plant_id}.json")
def public_keys(database: Db, plant_id: str) -> Response:
    """A plant's public keys, the current one first, as a JSON Web Key Set."""
    with database.connection() as conn:
        keys = publishing.published_keys(conn, plant_id if plant_id.isprintable() else "")
    if not keys["keys"]:
        raise NotFound(_NO_KEYS)
    return _json(keys)


def _answer(
    request: Request, conn: Connection, standing: PublicStanding, label: PublicLabel | None, depth: int
) -> Response:
    if request.query_params.get("format") == "signed":
        if standing.signed is None:
            raise NotFound(_UNSIGNED)
        return _json(standing.signed, more=attachment(f"declaration-{standing.claim.id}.json"))
    found = scan_of(conn, standing, label, datetime.now(UTC))
    if _wants_json(request):
        return _json(found)
    return page.status(found, language_among(request, LANGUAGES), "../" * (depth - 1))


def _missing(request: Request, status: int, reason: Text) -> Response:
    if _wants_json(request):
        return _json({"refused": [{"en": reason.en, "zh": reason.zh}]}, status)
    return page.missing(status, reason, language_among(request, LANGUAGES))


def _wants_json(request: Request) -> bool:
    accepted = request.headers.get("accept", "")
    asked = request.query_params.get("format") in ("json", "signed")
    return asked or ("application/json" in accepted and "text/html" not in accepted)


def _json(content: dict[str, Any], status: int = 200, more: dict[str, str] | None = None) -> Response:
    return JSONResponse(content, status, {**page.HEADERS, "Access-Control-Allow-Origin": "*", **(more or {})})
