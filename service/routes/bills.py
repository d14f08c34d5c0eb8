"""Bills of materials."""

from datetime import UTC, date, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, UploadFile

from carbonline.labeling import bills
from carbonline.models.plant.mappings import saved_mapping
from carbonline.service.access import Manager, Viewer
from carbonline.service.pages.uploading import MAX_BODY_BYTES, AsMapped, on_disk, received
from carbonline.service.web import Db, Filter, Limit, Offset, page_of
from carbonline.store import factors, plants
from carbonline.streams.files.bill_table import read_bills

router = APIRouter(prefix="/v1", tags=["files and factors"])
BODY_LIMITS = {"/v1/bills": MAX_BODY_BYTES}

_Day = Annotated[date | None, Query(ge=date(1990, 1, 1), lt=date(9000, 1, 1))]


@router.get("/bills")
def list_bills(
    database: Db, caller: Viewer, product: Filter = None, as_of: _Day = None, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """The lines of one product, part or family, or of all: every version, or those in force on `as_of`."""
    with database.snapshot() as conn:
        lines = bills.listed(plants.get_plant(conn, caller.plant_id), product, as_of)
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
    upload = received(file)
    with database.snapshot() as conn, on_disk(upload) as path:
        plant = plants.get_plant(conn, caller.plant_id)
        known, mapping = factors.all_factors(conn, plant.id), saved_mapping(plant.mappings, style.mapping, "bills")
        lines, notes = read_bills(
            path, plant, known, upload.name, style=style.style, valid_from=valid_from, mapping=mapping
        )
        found = bills.preview(conn, plant, lines, datetime.now(UTC))
    new = len(found.changes)
    if not preview:
        with database.transaction() as conn:
            new = bills.load(conn, plant.id, lines, caller.actor)
    said = {"lines": len(lines), "new_lines": new, "declarations": found.impacts}
    return {**said, "notes": [*notes, *found.notes], "preview": preview}
