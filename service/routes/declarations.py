"""Declarations: the checklist and the acts."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from carbonline.labeling import declarations as acts
from carbonline.labeling.declaration_records import record_of
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.declaration import Assurance
from carbonline.models.fields import Name, Strict
from carbonline.service.access import Manager, Viewer
from carbonline.service.web import Day, Db, Limit, Offset, Word, page_of
from carbonline.store import declarations

router = APIRouter(prefix="/v1", tags=["declarations"])


class NewDeclaration(Strict, defer_build=False):
    product: Name
    rule: Name | None = None
    day: Day = Field(None, description="Ends the window, and is the day of issue. Today by default.")
    assurance: Assurance | None = None
    follows: str | None = Field(
        None,
        max_length=200,
        description="The id of the declaration that this is to supersede; empty for none. If not, it answers 409.",
    )


class Reason(Strict, defer_build=False):
    reason: str = Field(description="Kept in the audit log.")


@router.get("/products/{product:path}/checklist")
def show_checklist(database: Db, caller: Viewer, product: str, rule: Word = None, day: Day = None) -> dict[str, Any]:
    """What declaring would find. Records nothing."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = acts.checklist(conn, plant, product, day, rule)
    return found.summary()


@router.get("/declarations")
def list_declarations(
    database: Db, caller: Viewer, product: Word = None, latest: bool = False, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """Newest first, with the figures of each one's latest check."""
    with database.snapshot() as conn:
        states = declarations.states(conn, caller.plant_id, product, latest_only=latest)
    return page_of([state._asdict() for state in states], limit, offset)


@router.post("/declarations", status_code=201)
def declare(database: Db, caller: Manager, new: NewDeclaration) -> dict[str, Any]:
    """Freeze a window, or answer 409 with every reason."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        made = acts.declare(
            conn,
            plant.id,
            new.product,
            caller.actor,
            day=new.day,
            rule=new.rule,
            assurance=new.assurance,
            follows=new.follows,
        )
        return record_of(conn, plant, made.id).to_json()


@router.get("/declarations/{declaration}")
def show_declaration(database: Db, caller: Viewer, declaration: str) -> dict[str, Any]:
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        return record_of(conn, plant, declaration).to_json()


@router.post("/declarations/{declaration}/withdraw")
def withdraw(database: Db, caller: Manager, declaration: str, why: Reason) -> dict[str, Any]:
    """For good."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        acts.withdraw(conn, plant, declaration, why.reason, caller.actor)
        return record_of(conn, plant, declaration).to_json()


@router.post("/declarations/{declaration}/reinstate")
def reinstate(database: Db, caller: Manager, declaration: str, why: Reason) -> dict[str, Any]:
    """Only where corrected data show that no trigger ever held."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        acts.reinstate(conn, plant, declaration, why.reason, caller.actor)
        return record_of(conn, plant, declaration).to_json()
