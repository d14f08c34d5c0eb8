"""Analysis of a product's footprint. Nothing is stored."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query

from carbonline.labeling import analysis
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.analysis.changes import Changes
from carbonline.models.analysis.hotspots import By
from carbonline.models.analysis.uncertainty import DRAWS, MOST_DRAWS, SEED
from carbonline.service.access import Viewer
from carbonline.service.web import AsOf, Db

router = APIRouter(prefix="/v1/analysis/{product:path}", tags=["analysis"])


def _studied(
    token: Viewer,
    database: Db,
    product: str,
    as_of: AsOf = None,
    month: Annotated[str | None, Query(description="Such as 2025-08, in place of a year.")] = None,
    batch: Annotated[str | None, Query(description="In place of a year.")] = None,
    rule: str | None = None,
) -> analysis.Studied:
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        return analysis.study(conn, plant, product, day=as_of, month=month, batch=batch, rule=rule)


_Studied = Annotated[analysis.Studied, Depends(_studied)]


@router.get("/footprint")
def footprint_of_a_month_or_batch(studied: _Studied) -> dict[str, Any]:
    return studied.summary()


@router.get("/hotspots")
def hot_spots(studied: _Studied, by: By | None = None) -> dict[str, Any]:
    """`inputs` opens each part into its own."""
    return studied.hot_spots_json(by)


@router.get("/sensitivity")
def sensitivity(studied: _Studied, step: Annotated[float, Query(gt=0, le=0.9)] = 0.1) -> dict[str, Any]:
    return studied.sensitivity_json(step)


@router.get("/checks")
def completeness_and_consistency(studied: _Studied) -> dict[str, Any]:
    return {**studied.summary(), "checks": studied.checks()}


@router.get("/uncertainty")
def uncertainty(
    studied: _Studied,
    draws: Annotated[int, Query(ge=100, le=MOST_DRAWS)] = DRAWS,
    seed: Annotated[int, Query(ge=0, le=2**32)] = SEED,
) -> dict[str, Any]:
    return {**studied.summary(), "uncertainty": studied.spread(draws, seed)}


@router.post("/whatif")
def what_if(
    token: Viewer, database: Db, product: str, changes: Changes, as_of: AsOf = None, rule: str | None = None
) -> dict[str, Any]:
    """The footprint had these changes held all year, and whether the declaration would survive them."""
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        return analysis.suppose(conn, plant, product, changes, day=as_of, rule=rule).summary()
