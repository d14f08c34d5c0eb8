"""Files of events and of factors, each with a preview."""

from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, UploadFile
from fastapi.encoders import jsonable_encoder
from fastapi.responses import JSONResponse

from carbonline.labeling.factor_changes import listed
from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.models.plant.mappings import saved_mapping
from carbonline.service.access import Manager, Viewer
from carbonline.service.pages.uploading import MAX_BODY_BYTES, AsEvents, AsMapped, factors_in, on_disk, received
from carbonline.service.web import Db, Limit, Offset, Word, page_of
from carbonline.streams import factor_loading
from carbonline.streams.files.importing import import_file
from carbonline.streams.files.questions import Question
from carbonline.streams.imports.wording import described

router = APIRouter(prefix="/v1", tags=["files and factors"])
BODY_LIMITS = dict.fromkeys(("/v1/imports", "/v1/factors"), MAX_BODY_BYTES)

_Preview = Annotated[bool, Query(description="Say what would happen, and store nothing.")]


@router.post("/imports", response_model=dict[str, Any])
def import_events(
    database: Db, caller: Manager, file: UploadFile, style: AsEvents, preview: _Preview = False
) -> dict[str, Any] | JSONResponse:
    """A sheet of events, or a meter's export, of at most 32 MiB. Good rows are kept when others are rejected.

    A file that leaves something open is refused with 409 and a `question`. Send it again with the `options` of one
    of its `answers` added to the query. A preview gives `totals` by month and item, and the effect on `declarations`.
    """
    upload = received(file)
    options = style.options(caller.plant_id)
    try:
        with on_disk(upload) as path:
            found = import_file(database, path, options, upload.name, dry_run=preview, actor=caller.actor)
    except Question as question:
        said = {"refused": list(map(asdict, question.reasons)), "question": described(question)}
        return JSONResponse(jsonable_encoder(said), 409)
    return {**found.to_json(), "id": found.imports.get(caller.plant_id), "preview": preview}


@router.get("/factors")
def list_factors(
    database: Db, caller: Viewer, q: Word = None, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """By item, without the versions that were corrected later. `q` searches items and their names."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = listed(conn, plant, q)
    return page_of([{"version": n, **factor.model_dump(mode="json")} for n, factor in found], limit, offset)


@router.post("/factors")
def load_factors(
    database: Db, caller: Manager, file: UploadFile, style: AsMapped, preview: _Preview = False
) -> dict[str, Any]:
    """Add a table's factors as new versions. A preview lists the declarations that they would move or end.

    `doubts` are the factors that are ten times off their last version or the library. They are loaded all the same.
    """
    plant = current_plant(database, caller.plant_id)
    table, notes = factors_in(received(file), style, saved_mapping(plant.mappings, style.mapping, "factors"))
    said: dict[str, Any] = {"rows": len(table), "notes": notes, "preview": preview}
    if preview:
        with database.snapshot() as conn:
            changes, impacts, doubts = factor_loading.preview_factors(conn, plant, table, datetime.now(UTC))
        said |= {"new_factors": len(changes), "declarations": impacts}
    else:
        with database.transaction() as conn:
            said["new_factors"], doubts, _ = factor_loading.load_factors(conn, plant, table, caller.actor)
    return said | {"doubts": [{"item": doubt.factor.item, "text": doubt.text} for doubt in doubts]}
