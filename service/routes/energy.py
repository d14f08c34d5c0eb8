"""Energy use, and the sources that report."""

from datetime import UTC, datetime
from typing import Any

from fastapi import APIRouter

from carbonline.labeling.energy_use import Step, use_of
from carbonline.labeling.footprints import today
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.service.access import Viewer
from carbonline.service.web import Day, Db, Limit, Offset, page_of
from carbonline.streams.source_states import source_states

router = APIRouter(prefix="/v1", tags=["energy and sources"])


@router.get("/energy")
def list_energy_use(
    database: Db, caller: Viewer, step: Step = "day", day: Day = None, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """By line and carrier: the hours of `day`, the 30 days to it, or the 12 months to it. `values` follow `starts`."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        use = use_of(conn, plant, step, day or today(plant))
    items = [{**key._asdict(), "total": float(v.sum()), "values": v.tolist()} for key, v in use.streams.items()]
    return {"period": use.period, "starts": use.starts, "clean_share": use.clean_share, **page_of(items, limit, offset)}


@router.get("/sources")
def list_sources(database: Db, caller: Viewer, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """Silent ones first."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = source_states(conn, plant, datetime.now(UTC))
    return page_of([state._asdict() for state in found], limit, offset)
