"""Scans from a packing station, or from a program that stands in for one."""

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from carbonline.labeling.labels.issuing import Issued
from carbonline.labeling.station import scans
from carbonline.labeling.station.setup import Setup
from carbonline.labeling.station.state import pack_summary
from carbonline.models.fields import Name, Strict
from carbonline.service.access import Labeller
from carbonline.service.web import Db

router = APIRouter(prefix="/v1", tags=["labels"])


class ScanRequest(Strict):
    model_config = ConfigDict(defer_build=False)

    id: Name = Field(description="New for each scan. The same id gets the same answer, and does nothing twice.")
    code: str = Field(max_length=500)
    at_ms: int | None = Field(None, ge=1, lt=2**53, description="When it was scanned, for telling a double scan.")
    setup: Setup


@router.post("/station/scans")
def scan(database: Db, caller: Labeller, sent: ScanRequest) -> dict[str, object]:
    """Do what a scanned code asks for. A refusal is an `outcome` too; after `wait`, send the same scan again."""
    asked = scans.Scan(id=sent.id, code=sent.code, at_ms=sent.at_ms)
    answer, for_browser, pack = scans.handle(database, caller.plant_id, sent.setup, asked, caller.actor)
    return {**answer.summary(), "pack": pack_summary(pack), "pictures": [_picture(one) for one in for_browser]}


def _picture(issued: Issued) -> dict[str, object]:
    return {"svg": issued.file("svg").decode(), "width_mm": issued.style.width_mm, "height_mm": issued.style.height_mm}
