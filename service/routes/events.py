"""Events over HTTP."""

import json
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.requests import ClientDisconnect

from carbonline.models.callers import Token
from carbonline.models.text import Text
from carbonline.service.access import Sender
from carbonline.service.errors import HttpRefusal, Refused
from carbonline.service.web import Db
from carbonline.store.database import Database
from carbonline.streams.ingest import Fate, FateKind, Scope, Tally, ingest
from carbonline.streams.posted import UnknownFormat, check_format, records_of
from carbonline.streams.records import MAX_MESSAGE_BYTES, MAX_MESSAGE_EVENTS
from carbonline.streams.shape import MAX_NESTING, PastLimit

router = APIRouter(tags=["events"])
BODY_LIMITS = {"/v1/events": MAX_MESSAGE_BYTES}

_NOT_STORED = Text("Nothing was stored.", "未保存任何内容。")
_CUT_OFF = Text("The body was cut off. Send it again.", "请求体不完整，请重新发送。")
_MOST_REASONS = 10


class EventFate(BaseModel):
    status: FateKind
    id: str | None = Field(description="The event's id, or the one derived for a reading.")
    reason: Text | None = Field(None, description="Why it was put in the quarantine.")
    waiting: Text | None = Field(None, description="For a void or a correction whose target has not arrived.")


class Receipt(BaseModel):
    accepted: int
    duplicates: int
    rejected: int
    events: list[EventFate] = Field(description="In the order sent.")


class RefusedReceipt(Receipt, Refused):
    pass


_EVENT = {"$ref": "#/components/schemas/Event"}
_EXAMPLE = {"type": "reading", "time": "2025-08-09T10:00:00+08:00", "meter": "E1", "value": 18250.4}
_ENVELOPE = {
    "type": "object",
    "required": ["specversion", "id", "source", "type"],
    "properties": {
        "specversion": {"const": "1.0"},
        **{name: {"type": "string"} for name in ("id", "source", "time")},
        "type": {"type": "string", "description": "Its last part is the event's type, unless `data` has one."},
        "data": {"type": "object", "description": "The event's other fields."},
    },
}
_CLOUD_EXAMPLE = {"specversion": "1.0", "id": "r-1", "source": "gateway", "type": "com.example.reading"} | {
    "time": _EXAMPLE["time"],
    "data": {"meter": "E1", "value": 18250.4},
}
_FORMS = {
    "application/json": {"schema": {"oneOf": [_EVENT, {"type": "array", "items": _EVENT}]}, "example": _EXAMPLE},
    "application/x-ndjson": {"schema": {"type": "string"}, "example": json.dumps(_EXAMPLE)},
    "application/cloudevents+json": {"schema": _ENVELOPE, "example": _CLOUD_EXAMPLE},
    "application/cloudevents-batch+json": {
        "schema": {"type": "array", "items": _ENVELOPE},
        "example": [_CLOUD_EXAMPLE],
    },
}
_LIMITS = f"{MAX_MESSAGE_BYTES // 2**20} MiB, {MAX_MESSAGE_EVENTS:,} events or {MAX_NESTING} levels of nesting"


@router.post(
    "/v1/events",
    response_model=Receipt,
    response_description="Every event is stored, now or earlier",
    responses={
        207: {"model": Receipt, "description": "Some events are stored, and the rest are in the quarantine"},
        413: {"model": Refused, "description": f"More than {_LIMITS}. Nothing is stored"},
        422: {"model": RefusedReceipt, "description": "Every event is in the quarantine"},
        503: {"model": Refused, "description": "The database is unavailable. Send the same request again"},
    },
    openapi_extra={"requestBody": {"required": True, "content": _FORMS}},
)
async def send_events(request: Request, token: Sender, database: Db) -> Response:
    """Takes one event, an array, JSON Lines, or CloudEvents 1.0 in structured, batched or binary mode.

    The answer comes after the commit. Sending an event again adds nothing. Needs the role `ingest`.
    """
    headers = dict(request.headers)
    try:
        check_format(headers)
        # Read here, and not declared as a parameter, so that the token is checked first.
        return await run_in_threadpool(_store, database, token, headers, await request.body())
    except (PastLimit, UnknownFormat) as refusal:
        status = 413 if isinstance(refusal, PastLimit) else 415
        raise HttpRefusal(status, Text.join([refusal.text, _NOT_STORED])) from None
    except ClientDisconnect:
        raise HttpRefusal(400, _CUT_OFF) from None


def _store(database: Database, token: Token, headers: dict[str, str], body: bytes) -> Response:
    records = records_of(headers, body, f"HTTP {token.name}")
    fates = ingest(database, records, Scope(token.plant_id, token.source))
    tally = Tally().add(fates)
    receipt: dict[str, Any] = {**asdict(tally), "events": [_described(fate) for fate in fates]}
    status = 200 if not tally.rejected else 207 if tally.rejected < len(fates) else 422
    if status == 422:
        receipt["refused"] = [event["reason"] for event in receipt["events"][:_MOST_REASONS]]
    # A reason may quote half of a surrogate pair, which this writes as JSON's own escape.
    content = json.dumps(receipt, ensure_ascii=False).encode(errors="backslashreplace")
    return Response(content, status, media_type="application/json")


def _described(fate: Fate) -> dict[str, Any]:
    described: dict[str, Any] = {"status": fate.status, "id": fate.id}
    if waiting := fate.waiting:
        described["waiting"] = asdict(waiting)
    return {**described, "reason": asdict(fate.reason)} if fate.reason else described
