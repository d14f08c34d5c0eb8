"""The limit on wrong passwords. It is kept in the database, so that it holds across processes and restarts."""

from datetime import timedelta

from carbonline.store.database import Connection, Statements, lock, scalar
from carbonline.store.tokens import hashed

_SQL = Statements("failed_logins")

WINDOW = timedelta(minutes=15)
MOST_PER_LOGIN = 5
MOST_PER_ADDRESS = 50


def count_attempt(conn: Connection, login: str, address: str) -> timedelta | None:
    """Returns how long to wait, if past a limit. Else the attempt counts as failed until `forget`, so that guesses
    sent at the same moment cannot all pass."""
    lock(conn, "failed logins")
    conn.execute(_SQL.sweep, [WINDOW])
    limits = {"per_login": MOST_PER_LOGIN, "per_address": MOST_PER_ADDRESS, "window": WINDOW}
    wait: timedelta | None = scalar(conn.execute(_SQL.wait, {"login": hashed(login), "address": address, **limits}))
    if wait is None:
        conn.execute(_SQL.add, [hashed(login), address])
    return wait


def forget(conn: Connection, login: str) -> None:
    lock(conn, "failed logins")
    conn.execute(_SQL.forget, [hashed(login)])
