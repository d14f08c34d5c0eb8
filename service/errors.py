"""Every HTTP error has one shape: `{"refused": [{"en": ..., "zh": ...}]}`."""

from collections.abc import Mapping
from typing import Any

from fastapi import HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from psycopg.errors import DiskFull
from pydantic import BaseModel
from starlette.exceptions import HTTPException as StarletteException

from carbonline.models.mistakes import cause_of, dotted
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.service.outages import DISK_FULL

_MOST_REASONS = 10
_UNAVAILABLE = Text("The database is unavailable. Try again shortly.", "数据库暂时不可用，请稍后重试。")
_NOT_JSON = Text("The body cannot be read. Send valid JSON or form data.", "无法解析请求体。请发送有效的 JSON 或表单。")
_BY_STATUS = {
    400: _NOT_JSON,
    401: Text(
        "Send a valid token as `Authorization: Bearer`. An admin makes one on the Tokens page.",
        "请在 `Authorization: Bearer` 中提供有效令牌。管理员可在“令牌”页创建。",
    ),
    403: Text("This token may not do that. Use one with another role.", "该令牌无权执行此操作。请使用其他角色的令牌。"),
    404: Text("There is nothing at this address. Check it.", "该地址不存在，请检查。"),
    405: Text(
        "This address does not take that method. See the Allow header.", "该地址不支持此方法，参见 Allow 响应头。"
    ),
}


class Refused(BaseModel):
    """Each reason names the place, the cause and the remedy."""

    refused: list[Text]


class HttpRefusal(HTTPException):
    """A refusal with a status of its own."""

    def __init__(self, status: int, reason: Text, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, reason, headers)


def unavailable(error: Exception) -> HttpRefusal:
    """For an outage of the database."""
    return HttpRefusal(503, DISK_FULL if isinstance(error, DiskFull) else _UNAVAILABLE, {"Retry-After": "5"})


def refusal_response(status: int, *reasons: Text, headers: Mapping[str, str] | None = None) -> JSONResponse:
    said = [{"en": _encodable(reason.en), "zh": _encodable(reason.zh)} for reason in reasons]
    return JSONResponse({"refused": said}, status, headers)


def _encodable(text: str) -> str:
    """JSON can carry half of a surrogate pair, which a reason may then quote."""
    return text.encode(errors="backslashreplace").decode()


def answer(request: Request, error: Exception) -> Response:
    """For refusals, HTTP errors, invalid requests and outages."""
    if isinstance(error, Refusal):
        return refusal_response(404 if isinstance(error, NotFound) else 409, *error.reasons)
    if isinstance(error, RequestValidationError):
        return refusal_response(422, *map(_mistake, error.errors()[:_MOST_REASONS]))
    if not isinstance(error, StarletteException):
        error = unavailable(error)
    if error.status_code < 400:
        return Response(status_code=error.status_code, headers=error.headers)
    detail: object = error.detail
    reason = detail if isinstance(detail, Text) else _BY_STATUS.get(error.status_code, Text.same(str(detail)))
    return refusal_response(error.status_code, reason, headers=error.headers)


def _mistake(detail: Any) -> Text:
    if detail["type"] == "json_invalid":
        return _NOT_JSON
    return cause_of(detail, BaseModel).at(dotted(detail["loc"][1:] or detail["loc"]))
