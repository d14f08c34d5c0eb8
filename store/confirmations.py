"""Confirmations of doubtful data. None is changed or deleted: taking one back is a record of its own."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from carbonline.models.matching.confirmation import Confirmation
from carbonline.store import audit, stale
from carbonline.store.database import Connection, Statements, lock, scalar

_SQL = Statements("confirmations")
ACTIONS = ADDED, TAKEN_BACK = "confirmation.added", "confirmation.taken_back"


class TakenBack(NamedTuple):
    reason: str
    by: str
    at: datetime


class Recorded(NamedTuple):
    confirmation: Confirmation
    taken_back: TakenBack | None = None

    def summary(self) -> dict[str, Any]:
        return {**asdict(self.confirmation), "taken_back": self.taken_back and self.taken_back._asdict()}


def lock_plant(conn: Connection, plant_id: str) -> None:
    """Held to the end of the transaction by whoever adds one or takes one back."""
    lock(conn, "confirmations", plant_id)


def history(conn: Connection, plant_id: str) -> list[Recorded]:
    """Oldest first, with those that were taken back."""
    return [
        Recorded(Confirmation(*row), TakenBack(reason, by, at) if at else None)
        for *row, reason, by, at in conn.execute(_SQL.all, [plant_id])
    ]


def all_for(conn: Connection, plant_id: str) -> list[Confirmation]:
    """Those in force, oldest first."""
    return [one.confirmation for one in history(conn, plant_id) if one.taken_back is None]


def add(conn: Connection, plant_id: str, confirmation: Confirmation) -> Confirmation:
    """With its audit entry. The answer has its number."""
    lock_plant(conn, plant_id)
    dated = replace(confirmation, at=confirmation.at or datetime.now(UTC))
    stored = replace(dated, number=scalar(conn.execute(_SQL.add, {"plant": plant_id, **asdict(dated)})))
    _announce(conn, plant_id, stored, ADDED, stored)
    return stored


def take_back(conn: Connection, plant_id: str, confirmation: Confirmation, act: TakenBack) -> None:
    """With its audit entry."""
    conn.execute(_SQL.take_back, [plant_id, confirmation.number, *act])
    _announce(conn, plant_id, confirmation, TAKEN_BACK, act)


def digests(conn: Connection, plant_id: str) -> Iterator[tuple[str, str, str]]:
    """The action, subject and digest that the audit log must have for each stored act."""
    for confirmation, taken_back in history(conn, plant_id):
        yield ADDED, str(confirmation.number), _digest(confirmation, confirmation)
        if taken_back:
            yield TAKEN_BACK, str(confirmation.number), _digest(confirmation, taken_back)


def _announce(conn: Connection, plant_id: str, about: Confirmation, action: str, act: Confirmation | TakenBack) -> None:
    days = {"start": str(about.start), "end": str(about.end)}
    detail = {about.owner_kind: about.owner, "item": about.item or None, **days, "reason": act.reason}
    audit.record(conn, plant_id, act.by, action, str(about.number), {**detail, "sha256": _digest(about, act)})
    # Output and parts bear on other owners too, and confirmations are rare.
    stale.mark_all(conn, plant_id)


def _digest(about: Confirmation, act: Confirmation | TakenBack) -> str:
    at = act.at and act.at.astimezone(UTC).isoformat()
    what = about.number, about.owner_kind, about.owner, about.item, str(about.start), str(about.end)
    return audit.digest([*what, act.reason, act.by, at])
