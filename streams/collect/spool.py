"""Readings that wait for the server, and the meters' settings as it last gave them."""

import hashlib
import logging
import sqlite3
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from carbonline.models.polling.messages import MOST_IN_A_REPORT, Assignment, PolledReading
from carbonline.models.text import Refusal, Text

log = logging.getLogger(__name__)

DEFAULT_MB = 200
_IN_A_BATCH = 500
_READINGS = TypeAdapter(list[PolledReading])
_TABLES = """
CREATE TABLE IF NOT EXISTS batches (id INTEGER PRIMARY KEY AUTOINCREMENT, plant TEXT, count INTEGER, readings BLOB);
CREATE TABLE IF NOT EXISTS assignment (id INTEGER PRIMARY KEY, content TEXT);
"""
_BYTES = (
    "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
)


class Waiting(NamedTuple):
    readings: list[PolledReading]
    last_batch: int  # 0 if nothing waits


def spool_file(home: Path, collector: str | None) -> Path:
    suffix = f"-{hashlib.sha256(collector.encode()).hexdigest()[:12]}" if collector else ""
    return home.expanduser() / "collect" / f"spool{suffix}.sqlite"


class Spool:
    """In a file, or without one in memory. When it is full, the oldest readings go."""

    def __init__(self, path: Path | None = None, *, most_mb: float = DEFAULT_MB) -> None:
        self._most_bytes = most_mb * 1e6
        self._db = _connect(":memory:") if path is None else _open(path)
        self.dropped = 0

    def add(self, plant: str, readings: Sequence[PolledReading]) -> None:
        with self._db:
            for at in range(0, len(readings), _IN_A_BATCH):
                batch = list(readings[at : at + _IN_A_BATCH])
                packed = zlib.compress(_READINGS.dump_json(batch))
                self._make_room(len(packed))
                self._db.execute("INSERT INTO batches VALUES (NULL, ?, ?, ?)", [plant, len(batch), packed])

    def oldest(self, plant: str) -> Waiting:
        """As many as one report takes."""
        readings: list[PolledReading] = []
        last = 0
        batches = self._db.execute("SELECT id, count, readings FROM batches WHERE plant = ? ORDER BY id", [plant])
        for number, count, packed in batches:
            if len(readings) + count > MOST_IN_A_REPORT:
                break
            last = number
            try:
                readings += _READINGS.validate_json(zlib.decompress(packed))
            except (zlib.error, ValidationError):
                log.error("%d readings in the spool are damaged, and are left out", count)
        batches.close()
        return Waiting(readings, last)

    def remove(self, plant: str, sent: Waiting) -> None:
        with self._db:
            self._db.execute("DELETE FROM batches WHERE plant = ? AND id <= ?", [plant, sent.last_batch])

    def count(self) -> int:
        return int(self._db.execute("SELECT total(count) FROM batches").fetchone()[0])

    def remember(self, assignment: Assignment) -> None:
        with self._db:
            self._db.execute("INSERT OR REPLACE INTO assignment VALUES (1, ?)", [assignment.as_json()])

    def remembered(self) -> Assignment | None:
        row = self._db.execute("SELECT content FROM assignment").fetchone()
        try:
            return Assignment.model_validate_json(row[0]) if row else None
        except ValidationError:
            return None

    def close(self) -> None:
        self._db.close()

    def _make_room(self, size: int) -> None:
        while self._db.execute(_BYTES).fetchone()[0] + size > self._most_bytes:
            oldest = self._db.execute("SELECT id, count FROM batches ORDER BY id LIMIT 1").fetchone()
            if oldest is None:
                return
            self._db.execute("DELETE FROM batches WHERE id = ?", oldest[:1])
            self.dropped += oldest[1]


def _connect(name: Path | str) -> sqlite3.Connection:
    db = sqlite3.connect(name)
    try:
        db.executescript(_TABLES)
        if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it fails its check")
    except sqlite3.Error:
        db.close()
        raise
    return db


def _open(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        return _connect(path)
    except sqlite3.OperationalError as error:
        cause = Text(
            f"{error}. Check that its disk has room and can be written, or set CARBONLINE_HOME to another folder.",
            f"{error}。请检查磁盘是否有空间且可写，或将 CARBONLINE_HOME 设为其他文件夹。",
        )
        raise Refusal(cause.at(str(path))) from None
    except sqlite3.DatabaseError as error:
        # Nobody may be near to mend it, and the meters should be read meanwhile.
        log.error(
            "the spool is damaged (%s), and is set aside as %s", error, path.replace(path.with_suffix(".damaged"))
        )
        return _connect(path)
