"""Declarations: the checklist and the acts."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from carbonline.labeling import declarations as acts
from carbonline.labeling.footprints import today
from carbonline.models.declaration import Assurance, Standing
from carbonline.models.fields import Name, Strict
from carbonline.models.plant import Plant
from carbonline.service.access import Manager, Viewer
from carbonline.service.web import Day, Db, Limit, Offset, Word, page_of
from carbonline.store import declarations, plants

router = APIRouter(prefix="/v1", tags=["declarations"])


class NewDeclaration(Strict, defer_build=False):
    product: Name
    rule: Name | None = None
    day: Day = Field(None, description="Ends the window, and is the day of issue. Today by default.")
    assurance: Assurance | None = None


class Reason(Strict, defer_build=False):
    reason: str = Field(description="Kept in the audit log.")


def _shown(plant: Plant, standing: Standing) -> dict[str, Any]:
    now = {"status": standing.status_on(today(plant)), "end": standing.end, "successor": standing.successor}
    return {**standing.declaration.summary(), **now}


@router.get("/products/{product:path}/checklist")
def show_checklist(database: Db, caller: Viewer, product: str, rule: Word = None, day: Day = None) -> dict[str, Any]:
    """What declaring would find. Records nothing."""
    with database.snapshot() as conn:
        found = acts.checklist(conn, plants.get_plant(conn, caller.plant_id), product, day, rule)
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
    with database.transaction() as conn:
        made = acts.declare(
            conn, caller.plant_id, new.product, caller.actor, day=new.day, rule=new.rule, assurance=new.assurance
        )
        return _shown(plants.get_plant(conn, caller.plant_id), declarations.get(conn, caller.plant_id, made.id))


@router.get("/declarations/{declaration}")
def show_declaration(database: Db, caller: Viewer, declaration: str) -> dict[str, Any]:
    with database.snapshot() as conn:
        return _shown(plants.get_plant(conn, caller.plant_id), declarations.get(conn, caller.plant_id, declaration))


@router.post("/declarations/{declaration}/withdraw")
def withdraw(database: Db, caller: Manager, declaration: str, why: Reason) -> dict[str, Any]:
    """For good."""
    with database.transaction() as conn:
        plant = plants.get_plant(conn, caller.plant_id)
        return _shown(plant, acts.withdraw(conn, plant, declaration, why.reason, caller.actor))


@router.post("/declarations/{declaration}/reinstate")
def reinstate(database: Db, caller: Manager, declaration: str, why: Reason) -> dict[str, Any]:
    """Only where corrected data show that no trigger ever held."""
    with database.transaction() as conn:
        plant = plants.get_plant(conn, caller.plant_id)
        return _shown(plant, acts.reinstate(conn, plant, declaration, why.reason, caller.actor))
