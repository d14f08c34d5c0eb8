"""Which sorts of data a plant has at all."""

from datetime import date
from typing import NamedTuple

from carbonline.models.ledger import FlowKind, OwnerKind
from carbonline.store.database import Connection, Statements

_SQL = Statements("booked")


class Booked(NamedTuple):
    kind: OwnerKind
    owner: str
    flow: FlowKind
    stage: str
    item: str
    last_day: date


def sorts(conn: Connection, plant_id: str, through: date) -> list[Booked]:
    return [Booked(*row) for row in conn.execute(_SQL.sorts, [plant_id, through])]
