"""The overview, the wall display and a product's first page."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import Response

from carbonline.labeling import overview
from carbonline.labeling.overview import Group, Row
from carbonline.models.callers import allows
from carbonline.service.pages import product
from carbonline.service.pages.charts import Spark, sparkline
from carbonline.service.pages.subject import subject_of
from carbonline.service.pages.visit import Viewing, Visit
from carbonline.service.web import Offset, OrBlank, Word
from carbonline.store import alerts, events, factors, history, quarantine
from carbonline.store.database import Connection

router = APIRouter(include_in_schema=False)

_ROWS = 50
_TILES = 12
_TREND_DAYS = range(0, 181, 4)


def _with_trends(conn: Connection, visit: Visit, rows: Sequence[Row]) -> list[tuple[Row, Spark | None]]:
    days = [visit.today - timedelta(back) for back in _TREND_DAYS]
    values = history.samples(conn, visit.plant.id, [row.product for row in rows], days)
    return [
        (row, sparkline(values.get((row.product, row.rule), []), row.declared_value, row.limit_down, row.limit_up))
        for row in rows
    ]


def _plant_state(conn: Connection, visit: Visit, rows: list[Row]) -> dict[str, Any]:
    return {
        "counts": overview.counts(rows),
        "everything": len(rows),
        "last_heard": max(events.last_heard(conn, visit.plant.id).values(), default=None),
    }


@router.get("/")
def overview_page(
    visit: Viewing,
    status: Annotated[Group | None, OrBlank] = None,
    q: Word = None,
    family: Word = None,
    offset: Offset = 0,
) -> Response:
    with visit.database.snapshot() as conn:
        rows = overview.rows_of(conn, visit.plant)
        found = overview.matching(rows, status, q, family)
        context: dict[str, Any] = _plant_state(conn, visit, rows) | {
            "rows": _with_trends(conn, visit, found[offset : offset + _ROWS]),
            "families": overview.by_family(visit.plant, rows),
            "family": family,
            "others": [
                (other, overview.counts(overview.rows_of(conn, other)))
                for other, role in visit.logins
                if other.id != visit.plant.id and allows(role, ("view",))
            ],
            "quarantined": quarantine.count(conn, visit.plant.id),
            "unacknowledged": alerts.count(conn, visit.plant.id, unacknowledged=True),
            "has_factors": any(row.complete for row in rows) or bool(factors.all_factors(conn, visit.plant.id)),
        }
    return visit.render("overview.html", **context, group=status, q=q, paging=(len(found), _ROWS, offset))


@router.get("/wall")
def wall_page(visit: Viewing) -> Response:
    with visit.database.snapshot() as conn:
        rows = overview.rows_of(conn, visit.plant)
        context: dict[str, Any] = _plant_state(conn, visit, rows) | {"rows": _with_trends(conn, visit, rows[:_TILES])}
    return visit.render("wall.html", **context)


@router.get("/products/{name:path}")
def product_page(
    visit: Viewing, name: str, rule: Word = None, months: Annotated[int, Query(ge=1, le=120)] = 12
) -> Response:
    with visit.database.snapshot() as conn:
        context = product.overview_of(conn, subject_of(conn, visit, name, rule), months)
    return visit.render("product.html", **context, months=months)
