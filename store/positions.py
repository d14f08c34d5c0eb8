"""How far each Kafka partition is stored. Each write is one statement, so a frozen worker holds up no other."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from psycopg.types.json import Jsonb

from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("positions")

Partition = tuple[str, int]  # topic and number


class Position(NamedTuple):
    offset: int  # of the first message that is not stored
    log_end: int | None  # as it was last read
    read_to: datetime | None  # all that the partition had at this moment is stored


def now(conn: Connection) -> datetime:
    """Workers' own clocks need not agree, so all moments are the database's."""
    moment: datetime = scalar(conn.execute(_SQL.now))
    return moment


def follow(
    conn: Connection, feed: str, plants_by_topic: Mapping[str, list[str] | None], partitions: Collection[Partition]
) -> None:
    """Name every partition that the workers share, so that one whose worker has not reported yet counts as unread."""
    values = _of(feed, partitions) | {"plants": Jsonb(plants_by_topic)}
    conn.execute(_SQL.add, values)
    conn.execute(_SQL.follow, values)


def stored(conn: Connection, feed: str) -> dict[Partition, int]:
    return {(topic, number): offset for topic, number, offset in conn.execute(_SQL.positions, [feed])}


def advance(conn: Connection, feed: str, positions: Mapping[Partition, Position]) -> None:
    reached = positions.values()
    values = {
        "positions": [position.offset for position in reached],
        "ends": [position.log_end for position in reached],
        "moments": [position.read_to for position in reached],
    }
    conn.execute(_SQL.advance, _of(feed, positions) | values)


def skip(conn: Connection, feed: str, partition: Partition, *, first: int, stored_to: int | None) -> int:
    """The log now starts at `first`. Returns how many offsets before it were never read, counting each once."""
    values = {"feed": feed, "topic": partition[0], "number": partition[1], "first": first, "stored": stored_to}
    return int(scalar(conn.execute(_SQL.skip, values)) or 0)


def take_losses(conn: Connection, feed: str) -> dict[Partition, int]:
    """What `skip` has counted, once it has been quiet for a moment. Raise the alert in the same transaction."""
    return {(topic, number): lost for topic, number, lost in conn.execute(_SQL.take_losses, {"feed": feed})}


def _of(feed: str, partitions: Collection[Partition]) -> dict[str, object]:
    return {"feed": feed, "topics": [topic for topic, _ in partitions], "numbers": [n for _, n in partitions]}
