"""Bills of materials."""

from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Query, UploadFile

from carbonline.labeling import bills
from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.service.access import Manager, Viewer
from carbonline.service.pages.uploading import MAX_BODY_BYTES, AsMapped, bill_file, received
from carbonline.service.web import Db, Filter, Limit, Offset, page_of
from carbonline.streams.bill_loading import preview_bill_file

router = APIRouter(prefix="/v1", tags=["files and factors"])
BODY_LIMITS = {"/v1/bills": MAX_BODY_BYTES}

_Day = Annotated[date | None, Query(ge=date(1990, 1, 1), lt=date(9000, 1, 1))]


@router.get("/bills")
def list_bills(
    database: Db, caller: Viewer, product: Filter = None, as_of: _Day = None, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """The lines of one product, part or family, or of all: every version, or those in force on `as_of`."""
    lines = bills.listed(current_plant(database, caller.plant_id), product, as_of)
    return page_of([line._asdict() for line in lines], limit, offset)


@router.post("/bills")
def load_bills(
    database: Db,
    caller: Manager,
    file: UploadFile,
    style: AsMapped,
    valid_from: _Day = None,
    preview: Annotated[bool, Query(description="Say what would happen, and store nothing.")] = False,
) -> dict[str, Any]:
    """Add a table's lines as new versions. The answer lists the declarations that they move or end, and when."""
    upload, stored = received(file), None
    with plant_snapshot(database, caller.plant_id) as (conn, plant), bill_file(upload, style, valid_from) as sent:
        found = preview_bill_file(conn, plant, sent)
    if not preview:
        with database.transaction() as conn:
            stored = bills.load(conn, plant.id, found.table.lines, caller.actor)
    return {**found.to_json(stored), "preview": preview}
