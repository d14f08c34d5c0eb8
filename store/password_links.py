"""One-time links at which a person chooses a password: invitations and resets. Only their hashes are stored."""

import secrets
from datetime import datetime, timedelta

from carbonline.models.callers import Account
from carbonline.store import accounts
from carbonline.store.database import Connection, Statements, scalar
from carbonline.store.tokens import hashed

_SQL = Statements("password_links")


def make(conn: Connection, account: Account, lasts: timedelta) -> str:
    """Returns the secret. The account's earlier link ends."""
    secret = secrets.token_urlsafe(32)
    conn.execute(_SQL.make, [account.id, hashed(secret), lasts])
    return secret


def holder(conn: Connection, secret: str) -> Account | None:
    """In a transaction, no other can use the link until that ends."""
    account_id = scalar(conn.execute(_SQL.holder, [hashed(secret)]))
    return accounts.by_id(conn, account_id) if account_id else None


def open_until(conn: Connection) -> dict[int, datetime]:
    """By the account's id."""
    return dict(conn.execute(_SQL.open).fetchall())


def end(conn: Connection, account: Account) -> None:
    conn.execute(_SQL.end, [account.id])


def end_all(conn: Connection) -> None:
    conn.execute(_SQL.end_all)
