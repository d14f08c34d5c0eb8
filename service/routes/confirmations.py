"""Confirmations of set-aside or lacking data."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import Field

from carbonline.labeling import confirmations as acts
from carbonline.labeling.plant_scope import plant_transaction
from carbonline.models.fields import Day, Name, Strict
from carbonline.models.periods import Period
from carbonline.service.access import Manager, Viewer
from carbonline.service.routes.declarations import Reason
from carbonline.service.web import Db, Limit, Number, Offset, page_of
from carbonline.store import confirmations

router = APIRouter(prefix="/v1/confirmations", tags=["confirmations"])


class NewConfirmation(Strict, defer_build=False):
    product: Name | None = None
    process: Name | None = Field(None, description="In place of `product`.")
    item: str = Field(max_length=200, description="The empty string for the owner's output.")
    start: Day
    end: Day | None = Field(None, description="The last day. `start` by default.")
    reason: str = Field(description="Kept in the audit log, and printed in reports.")


@router.get("")
def list_confirmations(database: Db, caller: Viewer, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """Newest first, with those that were taken back."""
    with database.connection() as conn:
        recorded = confirmations.history(conn, caller.plant_id)
    return page_of([one.summary() for one in reversed(recorded)], limit, offset)


@router.post("", status_code=201)
def confirm(
    database: Db, caller: Manager, new: NewConfirmation, reply: Response, preview: bool = False
) -> dict[str, Any]:
    """Count these days as booked: what was set aside is real, and where the item lacks, none was used.

    `ends` lists the declarations that this ends. `preview` stores nothing.
    """
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        outcome = acts.confirm_with_effects(
            conn,
            plant,
            owner=acts.owner_of(plant, new.product, new.process),
            item=new.item,
            days=Period(new.start, new.end or new.start),
            reason=new.reason,
            actor=caller.actor,
            dry_run=preview,
        )
    if preview:
        reply.status_code = 200
    return outcome.to_json()


@router.post("/{number}/take-back")
def take_back(database: Db, caller: Manager, number: Number, why: Reason) -> dict[str, Any]:
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        return acts.take_back(conn, plant, number, reason=why.reason, actor=caller.actor).summary()
