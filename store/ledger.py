"""Writing and reading the daily ledger."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal

from carbonline.models.footprint.stock import LONGEST_BETWEEN_COUNTS
from carbonline.models.ledger import Line, OwnerKind, Posting
from carbonline.store import stale
from carbonline.store.columns import columns
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("ledger")


def post(conn: Connection, plant_id: str, sums: Mapping[Line, Decimal]) -> None:
    """Add to the ledger, once a transaction. Lines go in sorted order, so that writers cannot deadlock."""
    rows = sorted((*line, quantity) for line, quantity in sums.items() if quantity)
    if rows:
        conn.execute(_SQL.post, [plant_id, *columns(rows)])
        stale.mark(conn, plant_id, (row[:3] for row in rows))
        # A count changes what was used since the count before it.
        reach = timedelta(LONGEST_BETWEEN_COUNTS)
        stale.mark(conn, plant_id, ((row[0] - reach, *row[1:3]) for row in rows if row[4] == "counts"))


def exact(conn: Connection, plant_id: str) -> Iterator[Posting]:
    """Every line as stored."""
    with conn.cursor("ledger") as cursor:
        cursor.itersize = 5000
        for row in cursor.execute(_SQL.all, [plant_id]):
            yield row[:-1], row[-1]


def of_meters(conn: Connection, plant_id: str, meters: list[str]) -> list[Posting]:
    return [(row[:-1], row[-1]) for row in conn.execute(_SQL.of_meters, [plant_id, meters])]


def is_used(conn: Connection, plant_id: str, kind: OwnerKind, owner: str) -> bool:
    """Whether events other than readings are booked on this product or process."""
    return bool(scalar(conn.execute(_SQL.owner_is_used, {"plant": plant_id, "kind": kind, "owner": owner})))
