"""Attached files, which never change, and the record of their removal."""

import hashlib
import io
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

from psycopg.types.json import Json

from carbonline.models.attachments import Attachment, SourceFile, Target
from carbonline.models.text import NotFound, Text
from carbonline.models.uploads import Upload
from carbonline.store import audit, originals
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("attachments")

ADDED, REMOVED = "attachment.added", "attachment.removed"


class Removal(NamedTuple):
    reason: str
    removed_at: datetime
    removed_by: str


class Entry(NamedTuple):
    attachment: Attachment
    removal: Removal | None

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self.attachment), "removal": self.removal and self.removal._asdict()}

    def digests(self) -> dict[str, str]:
        """By audit action, of what that action stored."""
        one, gone = self
        found = {ADDED: audit.digest({**asdict(one), "attached_at": one.attached_at.astimezone(UTC).isoformat()})}
        if gone:
            found[REMOVED] = audit.digest([gone.reason, gone.removed_at.astimezone(UTC).isoformat(), gone.removed_by])
        return found


def add(conn: Connection, plant_id: str, target: Target, file: Upload, *, about: Text, note: str, actor: str) -> Entry:
    sha256 = hashlib.sha256(file.content).hexdigest()
    originals.keep(conn, plant_id, sha256, io.BytesIO(file.content))
    stated = {"name": file.name, "sha256": sha256, "size": len(file.content), "note": note, "actor": actor}
    values = {"plant": plant_id, **target._asdict(), "about": Json(asdict(about)), **stated}
    entry = get(conn, plant_id, scalar(conn.execute(_SQL.add, values)))
    detail = {"file": file.name, "file_sha256": sha256, "attached_to": about.en, "sha256": entry.digests()[ADDED]}
    audit.record(conn, plant_id, actor, ADDED, str(entry.attachment.id), detail)
    return entry


def remove(conn: Connection, plant_id: str, number: int, reason: str, actor: str) -> Entry:
    conn.execute(_SQL.remove, [plant_id, number, reason, actor])
    entry = get(conn, plant_id, number)
    detail = {"file": entry.attachment.file, "reason": reason, "sha256": entry.digests()[REMOVED]}
    audit.record(conn, plant_id, actor, REMOVED, str(number), detail)
    return entry


def entries(conn: Connection, plant_id: str, number: int | None = None) -> list[Entry]:
    """Oldest first, with the removed ones."""
    rows = conn.execute(_SQL.all, {"plant": plant_id, "number": number})
    return [
        Entry(Attachment(own, kind, subject, Text(**about), *file), Removal(reason, at, by) if at else None)
        for own, kind, subject, about, *file, reason, at, by in rows
    ]


def in_force(conn: Connection, plant_id: str) -> list[Attachment]:
    return [entry.attachment for entry in entries(conn, plant_id) if entry.removal is None]


def get(conn: Connection, plant_id: str, number: int) -> Entry:
    if found := entries(conn, plant_id, number):
        return found[0]
    raise NotFound(
        Text(
            f"There is no attachment {number}. Take its number from the list of evidence.",
            f"没有编号为 {number} 的附件。请在佐证材料列表中查看编号。",
        )
    )


def sources(conn: Connection, plant_id: str, since: datetime) -> tuple[SourceFile, ...]:
    """The imports in force that hold an event from that moment on."""
    return tuple(SourceFile(*row) for row in conn.execute(_SQL.sources, {"plant": plant_id, "since": since}))
