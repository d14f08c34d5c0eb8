"""Buyers, and the footprints that are on offer to them."""

from dataclasses import asdict
from typing import Any, NamedTuple

from psycopg.types.json import Jsonb

from carbonline.models.partners import Partner
from carbonline.store.database import Connection, Statements, scalar

SQL = Statements("buyers")


class Buyer(NamedTuple):
    plant_id: str
    name: str  # its token's
    products: list[str] | None  # None for all
    callback: Partner | None


class Offered(NamedTuple):
    product: str
    declaration: str
    content: dict[str, Any]  # with today's status
    is_withheld: bool  # not Deprecated, and not to be handed out either

    @classmethod
    def from_row(cls, row: tuple[Any, ...]) -> "Offered":
        product, declaration, content, status, is_withheld = row
        return cls(product, declaration, {**content, "status": status}, is_withheld)

    @property
    def is_usable(self) -> bool:
        return self.content["status"] == "Active" and not self.is_withheld


class Unoffered(NamedTuple):
    declaration: str
    product: str
    rule: str
    was_exported: bool


def all_buyers(conn: Connection, plant_id: str | None = None) -> list[Buyer]:
    """Those with a token in force."""
    rows = conn.execute(SQL.all, [plant_id])
    return [Buyer(plant, name, products, callback and Partner(**callback)) for plant, name, products, callback in rows]


def find(conn: Connection, plant_id: str, name: str) -> Buyer | None:
    return next((buyer for buyer in all_buyers(conn, plant_id) if buyer.name == name), None)


def save(conn: Connection, buyer: Buyer) -> None:
    callback = Jsonb(asdict(buyer.callback)) if buyer.callback else None
    conn.execute(SQL.save, [buyer.plant_id, buyer.name, buyer.products, callback])


def footprints(conn: Connection, plant_id: str, products: list[str] | None = None) -> list[Offered]:
    """Newest first."""
    return [Offered.from_row(row) for row in conn.execute(SQL.footprints, {"plant": plant_id, "products": products})]


def unoffered(conn: Connection, plant_id: str) -> list[Unoffered]:
    """Valid, unpaused declarations that have no offer under the current plant file."""
    return [Unoffered(*row) for row in conn.execute(SQL.unoffered, [plant_id])]


def offer(conn: Connection, footprint_id: str, *, plant_version: int, is_stray_example: bool) -> None:
    """Under the product's lock, so that no end slips in between the export and its offer."""
    conn.execute(SQL.offer, [plant_version, is_stray_example, footprint_id])


def may_offer(conn: Connection) -> bool:
    """False for the scan pages' role."""
    return bool(scalar(conn.execute(SQL.may_offer)))
