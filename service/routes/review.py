"""The data review, and the state of the meters."""

from datetime import UTC, datetime

from fastapi import APIRouter
from pydantic import BaseModel, Field

from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.alerts import Finding
from carbonline.models.meters.outcome import Verdict
from carbonline.service.access import Viewer
from carbonline.service.web import Db, Limit, Offset
from carbonline.streams.meter_states import irregular_readings, meter_states
from carbonline.streams.review import review

router = APIRouter(prefix="/v1", tags=["data review"])


class MeterSummary(BaseModel):
    meter: str
    last_time: datetime | None
    last_value: float | None
    unit: str
    coverage: float = Field(description="The share of the year up to yesterday that the meter accounts for.")
    silent: bool
    irregular: dict[Verdict, int]


class IrregularReading(BaseModel):
    time: datetime
    value: float
    verdict: Verdict
    source: str
    id: str


class IrregularPage(BaseModel):
    items: list[IrregularReading]
    total: int
    limit: int
    offset: int


@router.get("/review")
def review_the_data(token: Viewer, database: Db) -> list[Finding]:
    """Runs the review now, and records nothing. `/v1/findings` has what was last recorded."""
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        return review(conn, plant, datetime.now(UTC))


@router.get("/meters")
def list_meters(token: Viewer, database: Db) -> list[MeterSummary]:
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        states = meter_states(conn, plant, datetime.now(UTC))
    return [MeterSummary(**state._asdict()) for state in states]


@router.get("/meters/{meter:path}/irregular")
def list_irregular_readings(
    token: Viewer, database: Db, meter: str, limit: Limit = 100, offset: Offset = 0
) -> IrregularPage:
    """Newest first."""
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        found, total = irregular_readings(conn, plant, meter, limit=limit, offset=offset)
    items = [IrregularReading(**reading._asdict()) for reading in found]
    return IrregularPage(items=items, total=total, limit=limit, offset=offset)
