"""Exports of a family, or of any selection of products and families."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

from carbonline.labeling import selections, sheets
from carbonline.labeling.footprints import today
from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.service.access import Viewer
from carbonline.service.web import AsOf, Db, Language, attachment

router = APIRouter(prefix="/v1/selection", tags=["exchange"])

_Names = Annotated[list[str] | None, Query(max_length=500, description="Products and families; all by default.")]


@router.get("/pact")
def export_selection_as_pact(
    token: Viewer, database: Db, response: Response, name: _Names = None, rule: str | None = None
) -> dict[str, Any]:
    """`data` holds PACT v3 ProductFootprints, and `refused` the reasons of each product that has none."""
    plant = current_plant(database, token.plant_id)
    found = selections.pact_of(database, plant, name or [], rule, token.actor)
    response.headers.update(attachment("pact.json"))
    return {"data": found.footprints, "refused": found.refused}


@router.get("/footprints", response_class=Response)
def export_selection_as_table(
    token: Viewer,
    database: Db,
    lang: Language,
    name: _Names = None,
    as_of: AsOf = None,
    format: Literal["xlsx", "csv"] = "xlsx",
) -> Response:
    """A row for each product: its rolling footprint by stage, beside its declaration."""
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        day = as_of or today(plant)
        sheet = selections.sheet_of(plant, selections.compare(conn, plant, name or [], day), lang)
    content = sheets.csv_bytes(sheet.header, sheet.rows) if format == "csv" else sheets.xlsx_bytes([sheet])
    headers = attachment(f"{'example-' * plant.site.example}footprints-{day}.{format}")
    return Response(content, headers=headers, media_type=sheets.CSV_TYPE if format == "csv" else sheets.XLSX_TYPE)
