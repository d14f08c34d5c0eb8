"""A plant's tokens, for systems and screens."""

from typing import Annotated, Any, get_args

from fastapi import APIRouter, Form
from fastapi.responses import Response
from pydantic import BaseModel

from carbonline.models.callers import Role
from carbonline.models.names import visible
from carbonline.models.people import ROLE_NAMES, checked_name
from carbonline.models.text import Refusal, Text
from carbonline.service.accounts import tokens
from carbonline.service.pages.visit import Administering, Visit
from carbonline.service.web import Number
from carbonline.store.tokens import all_tokens

router = APIRouter(include_in_schema=False)


class NewToken(BaseModel):
    name: str = ""
    role: Role = "ingest"
    source: str = ""


@router.get("/tokens")
def tokens_page(visit: Administering, role: Role = "ingest") -> Response:
    return _page(visit, typed=NewToken(role=role))


@router.post("/tokens")
def create(visit: Administering, new: Annotated[NewToken, Form()]) -> Response:
    try:
        name, source = checked_name(new.name), checked_name(new.source) if visible(new.source) else None
        with visit.database.transaction() as conn:
            secret = tokens.create(
                conn, visit.plant.id, name=name, role=new.role, source=source, actor=visit.token.actor
            )
    except Refusal as refusal:
        return _page(visit, 409, reasons=refusal.reasons, typed=new)
    return _page(visit, made={"name": name, "role": new.role, "secret": secret})


@router.post("/tokens/{number}/revoke")
def revoke(visit: Administering, number: Number) -> Response:
    """By number, as a stale page could otherwise revoke a newer token of the same name."""
    with visit.database.transaction() as conn:
        token = tokens.active(conn, visit.plant.id, number)
        tokens.revoke(conn, visit.plant.id, token.name, visit.token.actor)
    return visit.done(visit.url("/tokens"), Text(f"Revoked {token.name}.", f"已吊销令牌 {token.name}。"))


def _page(visit: Visit, status: int = 200, **told: Any) -> Response:
    with visit.database.connection() as conn:
        found = sorted(all_tokens(conn, visit.plant.id), key=lambda one: (bool(one.revoked_at), -one.id))
    context = {"tokens": found, "roles": get_args(Role), "role_names": ROLE_NAMES}
    return visit.render("tokens.html", status, **{**context, "reasons": (), "typed": NewToken(), "made": None, **told})
