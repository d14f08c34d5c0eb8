"""Products: their standing, footprints and history, down to lines and source events."""

from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Query
from fastapi.responses import Response

from carbonline.labeling import overview, sheets, tracing, validity
from carbonline.labeling.footprint_sheets import Table, sheet_of
from carbonline.labeling.footprints import footprint_json
from carbonline.labeling.overview import Group
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.service.access import Viewer
from carbonline.service.pages.trace import Chosen, Month
from carbonline.service.web import Day, Db, Language, Limit, Offset, Word, attachment, page_of, paged
from carbonline.store import history
from carbonline.store.history import Step

router = APIRouter(prefix="/v1/products", tags=["products"])

_Within = Annotated[Month, Query(description="Only the lines of this month.")]


@router.get("")
def list_products(
    database: Db,
    caller: Viewer,
    status: Group | None = None,
    q: Word = None,
    family: Word = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """Each product under each of its rules, worst first. `q` searches ids and names."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        rows = overview.rows_of(conn, plant)
    return page_of(overview.matching(rows, status, q, family), limit, offset)


@router.get("/{product:path}/footprint")
def show_footprint(database: Db, caller: Viewer, product: str, basis: Chosen) -> dict[str, Any]:
    """Of the year to today or to `day`, of one `month` (2026-03), or as frozen in a `declaration`."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        result, _ = basis.load(conn, plant, product)
    return footprint_json(result)


@router.get("/{product:path}/history")
def list_history(
    database: Db,
    caller: Viewer,
    product: str,
    rule: Word = None,
    by: Step = "day",
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """The rolling footprint of each day, or each month's own. Newest first."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        chosen = plant.rule_of(product, rule)
        points = history.points(conn, caller.plant_id, product, chosen.id, by)
    return page_of([point._asdict() for point in reversed(points)], limit, offset)


@router.get("/{product:path}/validity")
def show_validity(database: Db, caller: Viewer, product: str, day: Day = None) -> list[dict[str, Any]]:
    """The latest declaration under each rule, with each item's way from declared to today. Records nothing."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        assessments = validity.assess_latest(conn, plant, product, day)
    return [
        {**assessment.summary(), "movements": [move._asdict() for move in assessment.movements]}
        for assessment in assessments
    ]


@router.get("/{product:path}/lines")
def list_lines(
    database: Db,
    caller: Viewer,
    product: str,
    basis: Chosen,
    stage: Word = None,
    item: Word = None,
    within: _Within = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """What the footprint is the sum of, each line with its factors. Newest first."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        result, _ = basis.load(conn, plant, product)
    lines = tracing.lines_of(result, stage, item, within)
    return paged(
        [tracing.line_json(result, line) for line in lines[offset : offset + limit]], len(lines), limit, offset
    )


@router.get("/{product:path}/events")
def list_source_events(
    database: Db,
    caller: Viewer,
    product: str,
    basis: Chosen,
    item: Word = None,
    within: _Within = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """The events and readings behind an item's lines, newest first. Without `item`, the production events."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        result, _ = basis.load(conn, plant, product)
        if item is None:
            found, total = tracing.output_of(conn, plant, result, limit, offset)
        else:
            found, total = tracing.events_of(
                conn, plant, result, tracing.lines_of(result, None, item, within), limit, offset
            )
    return paged([event._asdict() for event in found], total, limit, offset)


@router.get("/{product:path}/export", response_class=Response)
def export(
    database: Db,
    caller: Viewer,
    lang: Language,
    product: str,
    basis: Chosen,
    format: Literal["xlsx", "csv"] = "xlsx",
    table: Table = "lines",
) -> Response:
    """A workbook with the lines and both histories, or one `table` of them as CSV."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        result, _ = basis.load(conn, plant, product)
        found = [sheet_of(conn, plant, result, one, lang) for one in ([table] if format == "csv" else get_args(Table))]
    content = sheets.csv_bytes(found[0].header, found[0].rows) if format == "csv" else sheets.xlsx_bytes(found)
    parts = [*["example"] * plant.site.example, product, table if format == "csv" else "footprint", result.period.end]
    headers = attachment(f"{'-'.join(map(str, parts))}.{format}")
    return Response(content, headers=headers, media_type=sheets.CSV_TYPE if format == "csv" else sheets.XLSX_TYPE)
