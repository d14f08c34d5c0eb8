"""Browser sessions. Each is a person's, or holds one token a plant and loses it when that token is revoked."""

import secrets
from collections.abc import Iterable
from datetime import timedelta

from carbonline.models.callers import Account, Token
from carbonline.store import accounts
from carbonline.store.database import Connection, Statements
from carbonline.store.tokens import hashed

_SQL = Statements("sessions")

LONGEST_IDLE = timedelta(days=14)
# Open pages ask every few seconds, which should not cost a write each time.
_TOUCH_AFTER = timedelta(hours=1)


def begin(conn: Connection, new: Iterable[Token], earlier: str | None = None) -> str:
    """Returns a fresh secret, so that a planted cookie gains nothing. The earlier session's other plants stay."""
    secret = secrets.token_urlsafe(32)
    for token in (*new, *(tokens_of(conn, earlier) if earlier else ())):
        conn.execute(_SQL.add, [hashed(secret), token.plant_id, token.id])
    if earlier:
        end(conn, earlier)
    conn.execute(_SQL.sweep, [LONGEST_IDLE])
    return secret


def tokens_of(conn: Connection, secret: str) -> list[Token]:
    """Those of the latest login first."""
    rows = conn.execute(_SQL.tokens, [hashed(secret), LONGEST_IDLE]).fetchall()
    if any(row[-1] > _TOUCH_AFTER for row in rows):
        conn.execute(_SQL.touch, [hashed(secret), LONGEST_IDLE])
    return [Token(*row[:-1]) for row in rows]


def begin_as(conn: Connection, account: Account, earlier: str | None = None) -> str:
    """Nothing of the earlier session stays: it may have been someone else's."""
    secret = secrets.token_urlsafe(32)
    conn.execute(_SQL.add_person, [hashed(secret), account.id])
    if earlier:
        end(conn, earlier)
    conn.execute(_SQL.sweep_people, [LONGEST_IDLE])
    return secret


def account_of(conn: Connection, secret: str) -> Account | None:
    row = conn.execute(_SQL.person, [hashed(secret), LONGEST_IDLE]).fetchone()
    if not row:
        return None
    account_id, idle = row
    if idle > _TOUCH_AFTER:
        conn.execute(_SQL.touch_person, [hashed(secret)])
    return accounts.by_id(conn, account_id)


def end(conn: Connection, secret: str) -> None:
    conn.execute(_SQL.end, [hashed(secret)])
    conn.execute(_SQL.end_person, [hashed(secret)])


def end_all_of(conn: Connection, account: Account) -> None:
    conn.execute(_SQL.end_account, [account.id])


def end_all_of_people(conn: Connection) -> None:
    conn.execute(_SQL.end_people)
