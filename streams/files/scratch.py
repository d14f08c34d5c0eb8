"""What grows with a file's length is kept on disk, so that memory does not."""

import pickle
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import lru_cache
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from carbonline.streams.files.grid import Row

_BITS = 2**25
_MOST_UNWRITTEN = 15_000
_ROWS_A_STATEMENT = 400


def _database(stack: ExitStack, table: str) -> sqlite3.Connection:
    # With an empty name, SQLite spills to a temporary file once its 2 MB cache is full.
    database = stack.enter_context(closing(sqlite3.connect("")))
    database.executescript(f"PRAGMA journal_mode = OFF; CREATE TABLE {table}")
    return database


class Occurrences:
    """Counts the rows of a file that have the same content.

    Most rows have no equal, which a table of bits tells without a look at the disk. Counts are written in bulk.
    """

    def __init__(self, stack: ExitStack) -> None:
        self._database = _database(stack, "seen (hash BLOB PRIMARY KEY, count INTEGER) WITHOUT ROWID")
        self._may_be_seen = bytearray(_BITS // 8)
        self._unwritten: dict[bytes, int] = {}

    def __call__(self, content: bytes) -> int:
        byte, bit = divmod(hash(content) % _BITS, 8)
        count = 1
        if self._may_be_seen[byte] >> bit & 1:
            count += self._unwritten.get(content) or self._written(content)
        self._may_be_seen[byte] |= 1 << bit
        self._unwritten[content] = count
        if len(self._unwritten) >= _MOST_UNWRITTEN:
            self._write()
        return count

    def _written(self, content: bytes) -> int:
        found = self._database.execute("SELECT count FROM seen WHERE hash = ?", [content]).fetchone()
        return int(found[0]) if found else 0

    def _write(self) -> None:
        # In the index's order, and many to a statement, as each statement lets another thread take over.
        rows = iter(sorted(self._unwritten.items()))
        while values := list(chain.from_iterable(islice(rows, _ROWS_A_STATEMENT))):
            self._database.execute(f"REPLACE INTO seen VALUES {', '.join(['(?, ?)'] * (len(values) // 2))}", values)
        self._unwritten.clear()


class Groups:
    """Entries by key, read back key by key."""

    def __init__(self, stack: ExitStack) -> None:
        self._database = _database(stack, "entries (key TEXT, entry BLOB)")

    def add(self, key: str, entry: object) -> None:
        self._database.execute("INSERT INTO entries VALUES (?, ?)", [key, pickle.dumps(entry)])

    def __iter__(self) -> Iterator[list[Any]]:
        """At most a thousand of each."""
        found = self._database.execute("SELECT key, entry FROM entries ORDER BY key, rowid")
        for _, entries in groupby(found, itemgetter(0)):
            yield [pickle.loads(entry) for _, entry in islice(entries, 1000)]


class Strings:
    """A workbook's shared strings, by number."""

    def __init__(self, stack: ExitStack, strings: Iterable[str]) -> None:
        self._database = _database(stack, "strings (number INTEGER PRIMARY KEY, text TEXT)")
        self._database.executemany("INSERT INTO strings VALUES (?, ?)", enumerate(strings))
        self.get = lru_cache(maxsize=1024)(self._get)

    def _get(self, number: int) -> str:
        found = self._database.execute("SELECT text FROM strings WHERE number = ?", [number]).fetchone()
        if found is None:
            raise ValueError(f"no shared string {number}")
        return str(found[0])


class Spool:
    """A sheet's rows, parsed once and read as often as needed."""

    def __init__(self, stack: ExitStack, rows: Iterator[Row]) -> None:
        self._path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="carbonline-"))) / "rows"
        self._rows = rows

    def __call__(self) -> Iterator[Row]:
        if not self._path.exists():
            write_rows(self._path, self._rows)
        return read_rows(self._path)


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    with path.open("wb") as file:
        for row in rows:
            pickle.dump(row[:2], file)


def read_rows(path: Path) -> Iterator[Row]:
    with path.open("rb") as file:
        while file.peek(1):
            yield Row(*pickle.load(file))
