"""For `carbonline collect` on another machine."""

from dataclasses import asdict

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.models.polling.messages import Assignment, Report, ReportReceipt
from carbonline.service.access import Sender
from carbonline.service.web import Db
from carbonline.streams.collect import receiving
from carbonline.streams.collect.destinations import METERS_PATH, REPORTS_PATH
from carbonline.streams.ingest import Scope

router = APIRouter(tags=["collectors"])
BODY_LIMITS = {REPORTS_PATH: 4 * 2**20}


@router.get(METERS_PATH, response_model=Assignment)
def meters_to_poll(token: Sender, database: Db) -> Response:
    """The meters in use that have a `poll` table. Needs the role `ingest`."""
    return Response(receiving.assignment(database, token.plant_id).as_json(), media_type="application/json")


@router.post(REPORTS_PATH)
def take_report(report: Report, token: Sender, database: Db) -> ReportReceipt:
    """Takes readings and each meter's latest poll. A meter gets one reading in each period, whoever sends it."""
    tally = receiving.receive(database, report, Scope(token.plant_id, token.source), f"collector {token.name}")
    return ReportReceipt(**asdict(tally))
