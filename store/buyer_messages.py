"""Buyers' requests, and the outbox of answers and notices."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple
from uuid import UUID

from carbonline.models.text import Text
from carbonline.store.buyers import Buyer
from carbonline.store.database import Connection, Statements

_SQL = Statements("buyer_messages")

State = Literal["new", "waiting", "answered", "rejected"]
OPEN: tuple[State, ...] = ("new", "waiting")


class Request(NamedTuple):
    number: int
    buyer: str
    source: str
    event_id: str
    asked: dict[str, Any]
    received_at: datetime
    state: State
    product: str | None  # a person's choice
    reason: str | None  # of a rejection
    delivery: str | None  # the state of its answer in the outbox


class Due(NamedTuple):
    plant_id: str
    buyer: str
    number: int
    event_id: str
    request: int | None
    footprints: list[str]
    attempts: int
    age: timedelta


class Unsent(NamedTuple):
    messages: int
    given_up: int
    age: timedelta
    error: Text | None


def requests(
    conn: Connection,
    plant_id: str,
    *,
    number: int | None = None,
    buyer: str | None = None,
    states: Sequence[State] = (),
    limit: int | None = None,
) -> list[Request]:
    """Newest first."""
    values = {"plant": plant_id, "number": number, "buyer": buyer, "states": list(states) or None, "limit": limit}
    return [Request(*row) for row in conn.execute(_SQL.requests, values)]


def has_new_requests(conn: Connection) -> bool:
    return conn.execute(_SQL.has_new_requests).rowcount > 0


def decide(
    conn: Connection, plant_id: str, number: int, state: State, *, product: str | None = None, reason: str | None = None
) -> None:
    conn.execute(_SQL.decide, [state, product, reason, plant_id, number])


def queue(
    conn: Connection, plant_id: str, buyer: str, *, request: int | None = None, footprints: Sequence[UUID] = ()
) -> None:
    conn.execute(_SQL.queue, [plant_id, buyer, request, list(footprints)])


def take_news(conn: Connection, buyer: Buyer) -> list[UUID]:
    """The footprints of whose status the buyer has not been told. Queue them in the same transaction."""
    values = {"plant": buyer.plant_id, "buyer": buyer.name, "products": buyer.products}
    return [footprint for (footprint,) in conn.execute(_SQL.take_news, values)]


def due(conn: Connection) -> dict[tuple[str, str], Due]:
    """The next message of each plant and buyer that has an address."""
    return {(row[0], row[1]): Due(*row) for row in conn.execute(_SQL.due)}


def end(conn: Connection, message: Due, state: Literal["sent", "dropped"]) -> None:
    conn.execute(_SQL.end, [state, message.plant_id, message.number])


def mark_failed(conn: Connection, message: Due, error: Text, retry_in: timedelta | None) -> None:
    state = "failed" if retry_in is None else "pending"
    conn.execute(_SQL.fail, [state, error.en, error.zh, retry_in or timedelta(), message.plant_id, message.number])


def send_again(conn: Connection, buyer: Buyer) -> None:
    conn.execute(_SQL.send_again, [buyer.plant_id, buyer.name])


def unsent(conn: Connection, plant_id: str) -> dict[str, Unsent]:
    """By buyer."""
    return {
        buyer: Unsent(messages, given_up, age, Text(en, zh) if en else None)
        for buyer, messages, given_up, age, en, zh in conn.execute(_SQL.unsent, [plant_id])
    }
