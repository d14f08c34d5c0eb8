"""The audit log: one hash chain for each plant."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any, NamedTuple

from psycopg.types.json import Json

from carbonline.store.database import Connection, Statements, lock

_SQL = Statements("audit")


class AuditEntry(NamedTuple):
    number: int
    at: datetime
    actor: str
    action: str
    subject: str
    detail: dict[str, Any]
    hash: str

    def hash_after(self, plant_id: str, previous: str) -> str:
        at = self.at.astimezone(UTC).isoformat()
        return digest([previous, plant_id, self.number, at, self.actor, self.action, self.subject, self.detail])


class Search(NamedTuple):
    action: str = ""  # how its name begins
    actor: str = ""
    about: str = ""  # a subject or a product
    before: datetime | None = None


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def record(conn: Connection, plant_id: str, actor: str, action: str, subject: str, detail: dict[str, Any]) -> None:
    """Append in the caller's transaction. The chain stays locked until it ends, so take other locks first."""
    lock(conn, "audit", plant_id)
    number, previous = conn.execute(_SQL.last, [plant_id]).fetchone() or (0, "")
    entry = AuditEntry(number + 1, datetime.now(UTC), actor, action, subject, detail, "")
    conn.execute(_SQL.add, [plant_id, *entry[:5], Json(detail), entry.hash_after(plant_id, previous)])


def entries(conn: Connection, plant_id: str) -> list[AuditEntry]:
    return [AuditEntry(*row) for row in conn.execute(_SQL.all, [plant_id])]


def page(
    conn: Connection, plant_id: str, *, action: str = "", about: str = "", limit: int | None = None, offset: int = 0
) -> list[AuditEntry]:
    return search(conn, plant_id, Search(action=action, about=about), limit=limit, offset=offset)[0]


def search(
    conn: Connection, plant_id: str, wanted: Search, *, limit: int | None = None, offset: int = 0
) -> tuple[list[AuditEntry], int]:
    """Newest first, and how many match in all."""
    rows = conn.execute(
        _SQL.search, {"plant": plant_id, **wanted._asdict(), "limit": limit, "offset": offset}
    ).fetchall()
    return [AuditEntry(*row[:-1]) for row in rows], rows[0][-1] if rows else 0


def actors(conn: Connection, plant_id: str) -> list[str]:
    return [actor for (actor,) in conn.execute(_SQL.actors, [plant_id])]
