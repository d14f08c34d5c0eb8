"""Cartons and pallets. An open one is a row that changes; a closed one is its label."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from carbonline.store.columns import column
from carbonline.store.database import Connection, Statements, scalar
from carbonline.store.labels import Label

_SQL = Statements("packs")

PackKind = Literal["carton", "pallet"]


class OpenPack(NamedTuple):
    id: int
    station: str
    product: str
    rule: str
    kind: PackKind
    members: list[str]  # pieces, and on a pallet also cartons


def closed_holding(conn: Connection, plant_id: str, product: str, names: Collection[str]) -> list[Label]:
    """The packs that list any of these pieces or cartons and are not void. Cartons first, then the newest."""
    rows = conn.execute(_SQL.closed_holding, [column(names), plant_id, product], prepare=False)
    return [Label(*row) for row in rows]


def open_holding(conn: Connection, plant_id: str, product: str, names: Collection[str]) -> list[OpenPack]:
    return [OpenPack(*row) for row in conn.execute(_SQL.open_holding, [column(names), plant_id, product])]


def all_open(conn: Connection, plant_id: str) -> list[OpenPack]:
    """Newest first."""
    return [OpenPack(*row) for row in conn.execute(_SQL.open, [plant_id])]


def begin(conn: Connection, plant_id: str, pack: OpenPack) -> OpenPack:
    """Returns it with its id."""
    return pack._replace(id=scalar(conn.execute(_SQL.begin, [plant_id, *pack[1:]])))


def refill(conn: Connection, pack: OpenPack, members: list[str]) -> OpenPack:
    """An empty pack is not kept."""
    if members:
        conn.execute(_SQL.refill, [members, pack.id])
    else:
        conn.execute(_SQL.drop, [pack.id])
    return pack._replace(members=members)


def count_on(conn: Connection, series: str) -> int:
    """The next number of a series, from 1."""
    return int(scalar(conn.execute(_SQL.count_on, [series])))
