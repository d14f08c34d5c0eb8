"""Bills of materials, kept as versions. Loading a table adds lines and removes none."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from psycopg.types.json import Json

from carbonline.models.recipes.bills import BillLine
from carbonline.store import audit, stale
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("bills")


class Load(NamedTuple):
    version: int
    lines: list[BillLine]
    loaded_at: datetime
    loaded_by: str


def loads(conn: Connection, plant_id: str) -> list[Load]:
    """Oldest first."""
    return [
        Load(version, [BillLine.from_json(line) for line in content], at, by)
        for version, content, at, by in conn.execute(_SQL.all, [plant_id])
    ]


def add(conn: Connection, plant_id: str, lines: Sequence[BillLine], actor: str) -> int:
    """Under the lock `plants`. Returns the version."""
    content = [line.to_json() for line in lines]
    version: int = scalar(conn.execute(_SQL.add, {"plant": plant_id, "content": Json(content), "actor": actor}))
    stale.mark_all(conn, plant_id)
    detail = {"count": len(lines), "sha256": audit.digest(content)}
    audit.record(conn, plant_id, actor, "bills.loaded", str(version), detail)
    return version


def digests(conn: Connection, plant_id: str) -> dict[str, str]:
    """Of each load as it is stored now, by version."""
    return {str(version): audit.digest(content) for version, content, _, _ in conn.execute(_SQL.all, [plant_id])}
