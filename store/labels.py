"""Issued labels, their reprints and their shipments."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple, TypedDict

from psycopg.types.json import Jsonb

from carbonline.models.events import Production, Shipment
from carbonline.models.postings import Timed
from carbonline.store.columns import column
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("labels")


Kind = Literal["piece", "carton", "pallet"]


class Share(TypedDict):
    """The pieces of a pack that were labelled under one declaration."""

    declaration: str
    serials: list[str]


class Label(NamedTuple):
    id: int
    plant_id: str
    product: str
    declaration: str
    serial: str  # empty on a batch's label
    batch: str
    link: str
    low_carbon: bool
    pieces: int | None  # of a carton or a pallet
    total_kgco2e: float | None
    contents: list[str]
    issued_at: datetime
    issued_on: date
    issued_by: str
    is_carton: bool = False
    cartons: Sequence[str] = ()  # on a pallet; `contents` has their pieces
    shares: Sequence[Share] = ()  # oldest first; empty unless there are several

    @property
    def name(self) -> str:
        return self.serial or self.batch

    @property
    def kind(self) -> Kind:
        return "piece" if self.pieces is None else "carton" if self.is_carton else "pallet"

    @property
    def declarations(self) -> list[str]:
        return [share["declaration"] for share in self.shares] or [self.declaration]

    def summary(self, public_url: str | None, reprints: int) -> dict[str, object]:
        told = {name: value for name, value in self._asdict().items() if name not in ("id", "plant_id", "link")}
        names = {"serial": self.serial or None, "batch": self.batch or None}
        return {**told, **names, "url": public_url and f"{public_url}/{self.link}", "reprints": reprints}


class Sighting(NamedTuple):
    """An event that names a serial."""

    serial: str
    shipped: bool
    batch: str | None
    source: str
    id: str
    time: datetime


def add(conn: Connection, new: Sequence[Label]) -> list[Label]:
    """Labels that differ only in serial and link. One whose link is taken is left out of the result."""
    if not new:
        return []
    names = {"serials": column(label.serial for label in new), "links": column(label.link for label in new)}
    lists = {"cartons": list(new[0].cartons), "shares": Jsonb(new[0].shares)}
    ids: dict[str, int] = dict(conn.execute(_SQL.add, new[0]._asdict() | names | lists).fetchall())
    return [label._replace(id=ids[label.link]) for label in new if label.link in ids]


def add_reprints(conn: Connection, plant_id: str, ids: list[int], at: datetime, actor: str) -> None:
    if ids:
        conn.execute(_SQL.add_reprints, [plant_id, at, actor, ids])


def get(conn: Connection, plant_id: str, label_id: int) -> Label:
    return Label(*conn.execute(_SQL.one, [plant_id, label_id]).fetchall()[0])


def by_link(conn: Connection, link: str) -> Label | None:
    """In whichever plant issued it."""
    row = conn.execute(_SQL.by_link, [link]).fetchone()
    return Label(*row) if row else None


def by_serial(conn: Connection, plant_id: str, product: str, serials: Collection[str]) -> dict[str, Label]:
    found = (Label(*row) for row in conn.execute(_SQL.by_serial, [column(serials), plant_id, product]))
    return {label.serial: label for label in found} if serials else {}


def in_any_product(conn: Connection, plant_id: str, products: Collection[str], serial: str) -> list[Label]:
    return [Label(*row) for row in conn.execute(_SQL.in_any_product, [column(products), plant_id, serial])]


def of_batch(conn: Connection, plant_id: str, product: str, batch: str) -> Label | None:
    row = conn.execute(_SQL.of_batch, [plant_id, product, batch]).fetchone()
    return Label(*row) if row else None


def page(
    conn: Connection,
    plant_id: str,
    *,
    product: str | None = None,
    serial: str | None = None,
    limit: int = 50,
    offset: int = 0,
) -> list[tuple[Label, int]]:
    """Newest first, each with the number of its reprints."""
    values = {"plant": plant_id, "product": product, "serial": serial, "limit": limit, "offset": offset}
    return [(Label(*row[:-1]), row[-1]) for row in conn.execute(_SQL.page, values, prepare=False)]


def count(conn: Connection, plant_id: str, *, product: str | None = None, serial: str | None = None) -> int:
    values = {"plant": plant_id, "product": product, "serial": serial}
    return int(scalar(conn.execute(_SQL.count, values, prepare=False)))


def count_issued(conn: Connection, plant_id: str, declaration: str, since: date = date.min) -> int:
    """Labels of a declaration; with `since`, those issued on that day or later."""
    return int(scalar(conn.execute(_SQL.count_issued, [plant_id, declaration, since])))


def days_issued(conn: Connection, plant_id: str, declaration: str, through: date) -> list[date]:
    """The days on which new labels were issued under a declaration, in order."""
    values = {"plant": plant_id, "declaration": declaration, "through": through}
    return [day for (day,) in conn.execute(_SQL.days_issued, values)]


def add_sightings(conn: Connection, plant_id: str, timed: Timed, event: Production | Shipment) -> None:
    """Keep the batch and the shipment of an event's serials, for recall lists."""
    shipped = isinstance(event, Shipment)
    if shipped or event.batch:
        names = plant_id, event.product, timed.source, timed.id
        conn.execute(_SQL.add_sightings, [*names, timed.time, shipped, event.batch, column(event.serials)])


def issued_since(conn: Connection, plant_id: str, declaration: str, since: date) -> list[tuple[Label, int]]:
    """Each with the number of its reprints. A pack counts where any of its pieces is under the declaration."""
    values = {"plant": plant_id, "declaration": declaration, "since": since}
    return [(Label(*row[:-1]), row[-1]) for row in conn.execute(_SQL.issued_since, values)]


def pallets_by_piece(conn: Connection, plant_id: str, product: str) -> dict[str, str]:
    """A piece that was repacked is on its latest pallet. One in a carton that is on no pallet has its carton."""
    return {piece: pallet for pallet, pieces in conn.execute(_SQL.pallets, [plant_id, product]) for piece in pieces}


def sightings(conn: Connection, plant_id: str, product: str, serials: Collection[str]) -> list[Sighting]:
    """Oldest first, without those of events that were replaced."""
    return [Sighting(*row) for row in conn.execute(_SQL.sightings, [column(serials), plant_id, product], prepare=False)]
