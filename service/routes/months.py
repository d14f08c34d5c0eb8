"""A product's data month by month."""

from typing import Any

from fastapi import APIRouter

from carbonline.labeling import month_cells
from carbonline.labeling.months import months_of
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.service.access import Viewer
from carbonline.service.pages import months
from carbonline.service.pages.months import Addressed
from carbonline.service.web import Day, Db, Limit, Offset, Word, paged

router = APIRouter(prefix="/v1/products", tags=["products"])


@router.get("/{product:path}/months")
def show_months(database: Db, caller: Viewer, product: str, rule: Word = None, day: Day = None) -> dict[str, Any]:
    """Output and each item by month: `measured`, `calculated`, `awaited`, `missing`, `set_aside` or `none`."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        return months.document(months_of(conn, plant, product, day, rule))


@router.get("/{product:path}/month-events")
def list_month_events(
    database: Db,
    caller: Viewer,
    product: str,
    address: Addressed,
    rule: Word = None,
    day: Day = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """The events, readings and stock counts of one cell, newest first. Its `events` holds the parameters."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = months_of(conn, plant, product, day, rule)
        row, cell = address.find(found)
        events, total = month_cells.events_of(conn, found, row, cell.month, limit, offset)
    return paged([event._asdict() for event in events], total, limit, offset)
