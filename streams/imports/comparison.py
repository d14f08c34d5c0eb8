"""What is remembered of a sheet's rows while they are compared with earlier ones. It is on disk, as sheets are long."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from decimal import Decimal
from typing import Any

from carbonline.streams.imports.rows import Row

_TABLES = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE same (key TEXT PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE leaving (key TEXT PRIMARY KEY, time REAL) WITHOUT ROWID;
    CREATE TABLE readings (meter TEXT, time REAL, amount TEXT, is_new INT, PRIMARY KEY (meter, time, amount))
        WITHOUT ROWID;
    CREATE TABLE new (series TEXT, last INT, first INT, document TEXT, batch TEXT, source TEXT,
        PRIMARY KEY (series, last, first, document, batch, source)) WITHOUT ROWID;
    CREATE TABLE amounts (type TEXT, time REAL, amount TEXT, document TEXT, PRIMARY KEY (type, time, amount, document))
        WITHOUT ROWID;
"""
_LOT = 5000
_LONGEST_SPAN_DAYS = 367


def _not_told_apart(*columns: str) -> str:
    """Two rows are told apart by what both state, and state differently."""
    return "".join(f" AND (:{name} = '' OR {name} IN ('', :{name}))" for name in columns)


_SHARES_DAYS = (
    "SELECT 1 FROM new WHERE series = :series AND last BETWEEN :first AND :last + :longest AND first <= :last"
    # Bills often end on the day that the next begins.
    " AND (first = last OR :first = :last OR min(last, :last) > max(first, :first))"
    + _not_told_apart("document", "batch", "source")
)
_SHARES_SERIES = "SELECT 1 FROM new WHERE series = :series" + _not_told_apart("document", "source")
_SHARES_AMOUNT = "SELECT 1 FROM amounts WHERE type = :type AND time = :time AND amount = :amount" + _not_told_apart(
    "document"
)


class Comparison:
    def __init__(self, stack: ExitStack) -> None:
        self._database = stack.enter_context(closing(sqlite3.connect("")))
        self._database.executescript(_TABLES)
        self._longest = 0

    def add_same(self, keys: Iterable[str]) -> None:
        """The keys of stored events that the sheet repeats."""
        self._database.executemany("INSERT OR IGNORE INTO same VALUES (?)", ((key,) for key in keys))

    def add_reading(self, row: Row, *, is_new: bool) -> None:
        values = row.series.owner, row.time.timestamp(), _spelling(row.amount), is_new
        self._database.execute("INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?)", values)

    def add_new(self, row: Row) -> None:
        values = self._named(row)
        self._longest = min(max(self._longest, values["last"] - values["first"]), _LONGEST_SPAN_DAYS)
        run = self._database.execute
        run("INSERT OR IGNORE INTO new VALUES (:series, :last, :first, :document, :batch, :source)", values)
        run("INSERT OR IGNORE INTO amounts VALUES (:type, :time, :amount, :document)", values)

    def add_leaving(self, key: str, row: Row) -> None:
        self._database.execute("INSERT OR IGNORE INTO leaving VALUES (?, ?)", [key, row.time.timestamp()])

    def is_same(self, key: str) -> bool:
        return self._has("SELECT 1 FROM same WHERE key = ?", [key])

    def is_leaving(self, key: str) -> bool:
        return self._has("SELECT 1 FROM leaving WHERE key = ?", [key])

    def reading_at(self, row: Row) -> tuple[Decimal, bool] | None:
        """The sheet's value at an earlier reading's stamp, and whether it is new."""
        query = "SELECT amount, is_new FROM readings WHERE meter = ? AND time = ? ORDER BY is_new DESC"
        found = self._database.execute(query, [row.series.owner, row.time.timestamp()]).fetchone()
        return (Decimal(found[0]), bool(found[1])) if found else None

    def has_new_on_days_of(self, row: Row) -> bool:
        return self._has(_SHARES_DAYS, self._named(row))

    def has_new_in_series_of(self, row: Row) -> bool:
        return self._has(_SHARES_SERIES, self._named(row))

    def has_new_with_amount_of(self, row: Row) -> bool:
        return self._has(_SHARES_AMOUNT, self._named(row))

    def leaving(self) -> Iterator[list[str]]:
        """In lots and newest first, which is the cheapest order for a meter."""
        cursor = self._database.execute("SELECT key FROM leaving ORDER BY time DESC")
        while lot := cursor.fetchmany(_LOT):
            yield [key for (key,) in lot]

    def _has(self, query: str, values: Sequence[object] | dict[str, Any]) -> bool:
        return self._database.execute(f"{query} LIMIT 1", values).fetchone() is not None

    def _named(self, row: Row) -> dict[str, Any]:
        return {
            **row._asdict(),
            "series": "\x1f".join(row.series),
            "type": row.series.type,
            "time": row.time.timestamp(),
            "first": row.first_day.toordinal(),
            "last": row.last_day.toordinal(),
            "amount": _spelling(row.amount),
            "longest": self._longest,
        }


def _spelling(amount: Decimal) -> str:
    return str(amount.normalize())
