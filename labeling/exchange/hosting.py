"""The actions of the PACT API. They go through `store.pact_api`, so the scan pages' role can serve them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import unquote_plus
from uuid import UUID

from carbonline.labeling.exchange import offers, protocol
from carbonline.labeling.exchange.protocol import Asked, Event, Footprint, Listing, Notice, PactError, parsed
from carbonline.models.text import shown
from carbonline.store import buyers, pact_api
from carbonline.store.database import Database, Outage

PAGE = 100


class Session(NamedTuple):
    database: Database
    token: str
    plant_id: str


class Page(NamedTuple):
    footprints: list[Footprint]
    has_more: bool


@contextmanager
def _available() -> Iterator[None]:
    try:
        yield
    except Outage:
        raise PactError("The database is unavailable. Try again shortly.", "InternalError", 503) from None


@_available()
def log_in(database: Database, client_id: str, secret: str) -> pact_api.Access | None:
    """OAuth 2 has a client escape its id, and many do not."""
    names = [name for name in (client_id, unquote_plus(client_id)) if name.isprintable()]
    with database.connection() as conn:
        return pact_api.log_in(conn, names, secret)


@_available()
def admit(database: Database, token: str) -> Session:
    with database.connection() as conn:
        caller = pact_api.caller(conn, token)
    if caller is None:
        raise PactError("Send an access token from /auth/token as `Authorization: Bearer`.", "BadRequest", 401)
    if caller.is_expired:
        raise PactError("The access token has expired. Get another from /auth/token.", "TokenExpired", 401)
    return Session(database, token, caller.plant_id)


@_available()
def list_footprints(session: Session, listing: Listing) -> Page:
    with session.database.connection() as conn:
        may_offer = buyers.may_offer(conn)
    if may_offer:
        offers.publish(session.database, session.plant_id)
    with session.database.connection() as conn:
        every = [one for one in pact_api.footprints(conn, session.token) if one]
    if listing.after:
        ids = [one.content["id"] for one in every]
        if str(listing.after) not in ids:
            raise PactError("This paging link no longer holds. Begin again with the first page.")
        every = every[ids.index(str(listing.after)) + 1 :]
    found = [one.content for one in every if not one.is_withheld and listing.matches(one.content)]
    size = min(listing.limit or PAGE, PAGE)
    return Page(found[:size], len(found) > size)


@_available()
def get_footprint(session: Session, footprint_id: str) -> Footprint:
    """A paused result is given here, as whoever knows its id holds it already and asks whether it has ended."""
    try:
        wanted = UUID(footprint_id)
    except ValueError:
        raise PactError(f"{shown(footprint_id)} is no footprint's id, which is a UUID.", "NotFound", 404) from None
    with session.database.connection() as conn:
        found = pact_api.footprints(conn, session.token, wanted)
    if not found:
        raise PactError(f"There is no footprint {wanted}.", "NotFound", 404)
    if found[0] is None:
        raise PactError("This footprint is not shared with you. Ask its owner.", "AccessDenied", 403)
    return found[0].content


@_available()
def take_event(session: Session, body: bytes) -> None:
    event = parsed(Event, body)
    if event.type == protocol.REQUESTED:
        asked = parsed(Asked, event.data).model_dump(mode="json", by_alias=True, exclude_defaults=True)
        with session.database.connection() as conn:
            if not pact_api.add_request(conn, session.token, event.source, event.id, asked):
                raise PactError("You have 1,000 requests that wait or are under a day old. Ask later.", status=429)
    elif event.type == protocol.PUBLISHED:
        results = [str(one) for one in parsed(Notice, event.data).pf_ids]
        with session.database.connection() as conn:
            pact_api.take_notice(conn, session.token, results)
    elif event.type in (protocol.FULFILLED, protocol.REJECTED):
        raise PactError(f"This host has sent no request {shown(event.data.get('requestEventId'))}.")
    else:
        raise PactError(f"type: {shown(event.type)} is no event of PACT version 3.")
