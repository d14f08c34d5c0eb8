"""Labels that were voided, which is for good."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from carbonline.store.database import Connection, Statements
from carbonline.store.labels import Label

_SQL = Statements("voids")


class Void(NamedTuple):
    on: date
    by: str
    reason: str

    def summary(self) -> dict[str, str]:
        return {"on": str(self.on), "by": self.by, "reason": self.reason}


def add(conn: Connection, label: Label, void: Void, at: datetime) -> None:
    """Its open print jobs are closed with it."""
    conn.execute(_SQL.add, [label.id, label.plant_id, at, *void])
    conn.execute(_SQL.dismiss_jobs, [label.plant_id, label.id])


def among(conn: Connection, labels: Iterable[Label]) -> dict[int, Void]:
    """By the label's id."""
    ids = [label.id for label in labels]
    return {label: Void(*void) for label, *void in conn.execute(_SQL.among, [ids])} if ids else {}
