"""Alerts and open findings."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter

from carbonline.models.alerts import Severity
from carbonline.service.access import Manager, Viewer
from carbonline.service.web import Db, Filter, Limit, Offset, paged
from carbonline.streams.alerts import inbox

router = APIRouter(prefix="/v1", tags=["alerts"])


@router.get("/alerts")
def list_alerts(
    database: Db,
    caller: Viewer,
    product: Filter = None,
    severity: Severity | None = None,
    unacknowledged: bool = False,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """Alerts, newest first."""
    with database.snapshot() as conn:
        found, total = inbox.listed(
            conn,
            caller.plant_id,
            product=product,
            severity=severity,
            unacknowledged=unacknowledged,
            limit=limit,
            offset=offset,
        )
    return paged([raised.to_json() for raised in found], total, limit, offset)


@router.post("/alerts/{alert_id}/acknowledge")
def acknowledge_alert(database: Db, caller: Manager, alert_id: int) -> dict[str, Any]:
    """Acknowledge an alert, which stops its reminders."""
    return inbox.acknowledge(database, caller.plant_id, [alert_id], caller.actor)[0].to_json()


@router.get("/findings")
def list_findings(
    database: Db, caller: Viewer, product: Filter = None, limit: Limit = 100, offset: Offset = 0
) -> dict[str, Any]:
    """The warnings that hold now, newest first."""
    with database.snapshot() as conn:
        found, total = inbox.open_warnings(conn, caller.plant_id, product=product, limit=limit, offset=offset)
    items = [
        {"id": f.id, "product": f.product, "declaration": f.declaration, **asdict(f.finding), "opened_at": f.opened_at}
        for f in found
    ]
    return paged(items, total, limit, offset)
