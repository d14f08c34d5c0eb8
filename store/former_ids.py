"""Table rows that are stored under the id which version 0.1 gave them."""

from collections.abc import Sequence
from typing import NamedTuple

from carbonline.store.columns import columns
from carbonline.store.database import Connection, Statements
from carbonline.store.events import Arrival, key_of

_SQL = Statements("former_ids")


class Former(NamedTuple):
    key: str
    digest: int


def find(conn: Connection, plant_id: str, arrivals: Sequence[Arrival]) -> dict[str, Former]:
    """By the arrival's key. A stored event stands for one row only, so an equal row of another document is new."""
    pairs = [(a.key, key_of(a.source, a.former_id)) for a in arrivals if a.former_id]
    if not pairs:
        return {}
    keys, former_keys = columns(pairs)
    rows = conn.execute(_SQL.find, {"plant": plant_id, "keys": keys, "former_keys": former_keys}, prepare=False)
    return {key: Former(former_key, digest) for key, former_key, digest in rows}


def recognise(conn: Connection, plant_id: str, arrivals: Sequence[Arrival]) -> dict[str, Former]:
    """`find`, and remember which row each stored event has turned out to be."""
    if found := find(conn, plant_id, arrivals):
        conn.execute(_SQL.remember, [plant_id, *columns(sorted((key, one.key) for key, one in found.items()))])
    return found
