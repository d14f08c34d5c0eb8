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
from carbonline.service.pages.page_context import PageContext, Viewing
from carbonline.service.pages.product_context import product_context
from carbonline.service.web import Offset, OrBlank, Word
from carbonline.store import alerts, events, factors, history, quarantine
from carbonline.store.database import Connection

router = APIRouter(include_in_schema=False)

_ROWS = 50
_TILES = 12
_TREND_DAYS = range(0, 181, 4)


def _with_trends(conn: Connection, page: PageContext, rows: Sequence[Row]) -> list[tuple[Row, Spark | None]]:
    days = [page.today - timedelta(back) for back in _TREND_DAYS]
    values = history.samples(conn, page.plant.id, [row.product for row in rows], days)
    return [
        (row, sparkline(values.get((row.product, row.rule), []), row.declared_value, row.limit_down, row.limit_up))
        for row in rows
    ]


def _plant_state(conn: Connection, page: PageContext, rows: list[Row]) -> dict[str, Any]:
    return {
        "counts": overview.counts(rows),
        "everything": len(rows),
        "last_heard": max(events.last_heard(conn, page.plant.id).values(), default=None),
    }


@router.get("/")
def overview_page(
    page: Viewing,
    status: Annotated[Group | None, OrBlank] = None,
    q: Word = None,
    family: Word = None,
    offset: Offset = 0,
) -> Response:
    with page.database.snapshot() as conn:
        rows = overview.rows_of(conn, page.plant)
        found = overview.matching(rows, status, q, family)
        context: dict[str, Any] = _plant_state(conn, page, rows) | {
            "rows": _with_trends(conn, page, found[offset : offset + _ROWS]),
            "families": overview.by_family(page.plant, rows),
            "family": family,
            "others": [
                (other, overview.counts(overview.rows_of(conn, other)))
                for other, role in page.logins
                if other.id != page.plant.id and allows(role, ("view",))
            ],
            "quarantined": quarantine.count(conn, page.plant.id),
            "unacknowledged": alerts.count(conn, page.plant.id, unacknowledged=True),
            "has_factors": any(row.complete for row in rows) or bool(factors.all_factors(conn, page.plant.id)),
        }
    return page.render("overview.html", **context, group=status, q=q, paging=(len(found), _ROWS, offset))


@router.get("/wall")
def wall_page(page: Viewing) -> Response:
    with page.database.snapshot() as conn:
        rows = overview.rows_of(conn, page.plant)
        context: dict[str, Any] = _plant_state(conn, page, rows) | {"rows": _with_trends(conn, page, rows[:_TILES])}
    return page.render("wall.html", **context)


@router.get("/products/{name:path}")
def product_page(
    page: Viewing, name: str, rule: Word = None, months: Annotated[int, Query(ge=1, le=120)] = 12
) -> Response:
    with page.database.snapshot() as conn:
        context = product.overview_of(conn, product_context(conn, page, name, rule), months)
    return page.render("product.html", **context, months=months)
