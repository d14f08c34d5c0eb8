"""What people do with alerts: read them, acknowledge them, and see which warnings hold."""

from collections.abc import Iterable

from carbonline.models.alerts import Severity
from carbonline.store import alerts, findings
from carbonline.store.alerts import Raised
from carbonline.store.database import Connection, Database
from carbonline.store.findings import OpenFinding


def listed(
    conn: Connection,
    plant_id: str,
    *,
    product: str | None = None,
    severity: Severity | None = None,
    unacknowledged: bool = False,
    limit: int,
    offset: int = 0,
) -> tuple[list[Raised], int]:
    """Newest first, and how many match in all."""
    found = alerts.page(
        conn, plant_id, product=product, severity=severity, unacknowledged=unacknowledged, limit=limit, offset=offset
    )
    return found, alerts.count(conn, plant_id, product=product, severity=severity, unacknowledged=unacknowledged)


def acknowledge(database: Database, plant_id: str, numbers: Iterable[int], actor: str) -> list[Raised]:
    """Stop their reminders: of all of them, or of none if a number is unknown."""
    with database.transaction() as conn:
        return [alerts.acknowledge(conn, plant_id, number, actor) for number in numbers]


def open_warnings(
    conn: Connection, plant_id: str, *, product: str | None, limit: int, offset: int
) -> tuple[list[OpenFinding], int]:
    """Newest first, and how many hold in all."""
    found = findings.open_findings(conn, plant_id, product=product, limit=limit, offset=offset)
    counts = findings.count_by_product(conn, plant_id)
    return found, counts.get(product, 0) if product else sum(counts.values())
