"""Connections, transactions, locks and named statements."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from typing import Any, Self

import psycopg
from psycopg import sql
from psycopg_pool import ConnectionPool

from carbonline.models.text import Refusal, Text
from carbonline.store.migrate import migrate

Connection = psycopg.Connection[tuple[Any, ...]]

# An outage passes and is retried. Bad data is set aside. Anything else is a bug and stops the process.
Outage = (psycopg.OperationalError, psycopg.InterfaceError)

_CONNECT_TIMEOUT_S = 10


class Statements:
    """The statements of `sql/<topic>.sql`, each under a line `-- name: <name>`."""

    def __init__(self, topic: str) -> None:
        text = files("carbonline.store").joinpath("sql", f"{topic}.sql").read_text("utf-8")
        parts = re.split(r"^-- name: (\w+)\n", text, flags=re.MULTILINE)[1:]
        self._by_name = {name: body.strip().rstrip(";") for name, body in zip(parts[::2], parts[1::2], strict=True)}

    def __getattr__(self, name: str) -> bytes:
        return self._by_name[name].encode()


def composed(statement: bytes, parts: Mapping[str, sql.Composable]) -> sql.Composed:
    """A statement with its `{names}` filled in, for what PostgreSQL does not take as a parameter."""
    return sql.SQL(statement.decode()).format(**parts)


def _configure(conn: Connection) -> None:
    # Compiling costs more than any of our statements takes to run.
    conn.execute("SET timezone = 'UTC'; SET jit = off; SET client_encoding = 'UTF8'")


def connect(url: str) -> Connection:
    """One connection, to a database that is left at whatever migration it has."""
    try:
        conn = psycopg.connect(url, autocommit=True, connect_timeout=_CONNECT_TIMEOUT_S)
    except psycopg.ProgrammingError:
        # libpq's own message would repeat the address, password included.
        raise Refusal(
            Text(
                "CARBONLINE_DATABASE_URL cannot be read. Write it as postgresql://user:password@host/database.",
                "无法解析 CARBONLINE_DATABASE_URL。请写成 postgresql://用户:密码@主机/数据库。",
            )
        ) from None
    _configure(conn)
    return conn


class Database:
    """A pool of connections to a migrated database. Safe to share between threads."""

    def __init__(self, url: str, size: int = 16) -> None:
        self.url = url
        self.is_embedded = False  # whether this process answers for the server too
        options = {"autocommit": True, "connect_timeout": _CONNECT_TIMEOUT_S}
        with connect(url) as first:
            migrate(first)
        self._pool: ConnectionPool[Connection] = ConnectionPool(
            url,
            kwargs=options,
            min_size=1,
            max_size=size,
            configure=_configure,
            timeout=_CONNECT_TIMEOUT_S,
            reconnect_timeout=_CONNECT_TIMEOUT_S,
            open=True,
        )

    @contextmanager
    def connection(self) -> Iterator[Connection]:
        """A connection on which each statement commits by itself."""
        with self._pool.connection() as conn:
            try:
                yield conn
            finally:
                if conn.broken:
                    # What cut one connection has usually cut the idle ones too.
                    self._pool.check()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        with self.connection() as conn, conn.transaction():
            yield conn

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A transaction whose statements all see the same moment."""
        with self.transaction() as conn:
            conn.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield conn

    def reconnect(self, url: str) -> None:
        """After the server was started again, perhaps at another address."""
        self.url = self._pool.conninfo = url
        self._pool.check()

    def close(self) -> None:
        self._pool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def lock(conn: Connection, *name: str, shared: bool = False) -> None:
    """Wait for a named lock, and hold it until the transaction ends."""
    _advisory(conn, "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock", name)


def try_lock(conn: Connection, *name: str) -> bool:
    return bool(_advisory(conn, "pg_try_advisory_xact_lock", name))


def _advisory(conn: Connection, function: str, name: tuple[str, ...]) -> Any:
    query = sql.SQL("SELECT {}(hashtextextended(%s, 0))").format(sql.Identifier(function))
    return scalar(conn.execute(query, ["/".join(("carbonline", *name))]))


def scalar(cursor: psycopg.Cursor[tuple[Any, ...]]) -> Any:
    """The first column of the first row, or None where there is no row."""
    row = cursor.fetchone()
    return row[0] if row else None
