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
from carbonline.service.pages.page_context import Administering, PageContext
from carbonline.service.web import Number
from carbonline.store.tokens import all_tokens

router = APIRouter(include_in_schema=False)


class NewToken(BaseModel):
    name: str = ""
    role: Role = "ingest"
    source: str = ""


@router.get("/tokens")
def tokens_page(page: Administering, role: Role = "ingest") -> Response:
    return _page(page, typed=NewToken(role=role))


@router.post("/tokens")
def create(page: Administering, new: Annotated[NewToken, Form()]) -> Response:
    try:
        name, source = checked_name(new.name), checked_name(new.source) if visible(new.source) else None
        with page.database.transaction() as conn:
            secret = tokens.create(conn, page.plant.id, name=name, role=new.role, source=source, actor=page.token.actor)
    except Refusal as refusal:
        return _page(page, 409, reasons=refusal.reasons, typed=new)
    return _page(page, made={"name": name, "role": new.role, "secret": secret})


@router.post("/tokens/{number}/revoke")
def revoke(page: Administering, number: Number) -> Response:
    """By number, as a stale page could otherwise revoke a newer token of the same name."""
    with page.database.transaction() as conn:
        token = tokens.active(conn, page.plant.id, number)
        tokens.revoke(conn, page.plant.id, token.name, page.token.actor)
    return page.done(page.url("/tokens"), Text(f"Revoked {token.name}.", f"已吊销令牌 {token.name}。"))


def _page(page: PageContext, status: int = 200, **told: Any) -> Response:
    with page.database.connection() as conn:
        found = sorted(all_tokens(conn, page.plant.id), key=lambda one: (bool(one.revoked_at), -one.id))
    context = {"tokens": found, "roles": get_args(Role), "role_names": ROLE_NAMES}
    return page.render("tokens.html", status, **{**context, "reasons": (), "typed": NewToken(), "made": None, **told})
