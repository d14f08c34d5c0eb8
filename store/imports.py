"""The history of imported files, with their originals."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from psycopg.types.json import Json

from carbonline.models.meters.outcome import Verdict
from carbonline.models.text import NotFound, Text
from carbonline.store import originals
from carbonline.store.columns import column
from carbonline.store.database import Connection, Database, Statements, lock, scalar

_SQL = Statements("imports")

State = Literal["imported", "unfinished", "undone"]
STATES: dict[State, Text] = {
    "imported": Text("imported", "已导入"),
    "unfinished": Text("not finished", "未完成"),
    "undone": Text("undone", "已撤销"),
}


class Original(NamedTuple):
    path: Path
    name: str
    sha256: str
    size: int

    @classmethod
    def of(cls, path: Path, name: str) -> "Original":
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            return cls(path, "".join(filter(str.isprintable, name)), digest, file.tell())


@dataclass(frozen=True)
class Import:
    id: int  # counted within its plant
    file: str
    sha256: str
    size: int
    options: dict[str, Any]  # how the file was read
    is_shared: bool  # the file holds other plants' rows too
    imported_at: datetime
    imported_by: str
    state: State
    accepted: int
    duplicates: int
    rejected: int
    replaced: int
    undone_at: datetime | None
    undone_by: str | None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def add(
    conn: Connection,
    plant_id: str,
    original: Original,
    actor: str,
    *,
    options: Mapping[str, Any],
    is_table: bool,
    is_shared: bool,
) -> int:
    lock(conn, "import-numbers", plant_id)
    with original.path.open("rb") as file:
        originals.keep(conn, plant_id, original.sha256, file)
    kind = {"is_table": is_table, "is_shared": is_shared, "options": Json(dict(options))}
    return int(scalar(conn.execute(_SQL.add, {"plant": plant_id, "actor": actor, **original._asdict(), **kind})))


def note_replacing(conn: Connection, plant_id: str, number: int, reach: object, replaced: int) -> None:
    conn.execute(_SQL.note_replacing, [Json(reach), replaced, plant_id, number])


def add_batch(
    conn: Connection, plant_id: str, number: int, counts: Mapping[str, int], repeats: Sequence[tuple[str, int]]
) -> None:
    """In the batch's own transaction, so that an import that is cut short can be undone exactly."""
    conn.execute(_SQL.count_batch, {"plant": plant_id, "number": number, **counts})
    if repeats:
        conn.execute(_SQL.add_repeats, [plant_id, number, column(f"{key} {digest}" for key, digest in repeats)])


def finish(conn: Connection, plant_id: str, number: int) -> None:
    conn.execute(_SQL.finish, [plant_id, number])


def mark_undone(conn: Connection, plant_id: str, number: int, actor: str) -> None:
    conn.execute(_SQL.mark_undone, [actor, plant_id, number])


def page(conn: Connection, plant_id: str, *, limit: int | None = None, offset: int = 0) -> list[Import]:
    """Newest first."""
    values = {"plant": plant_id, "number": None, "limit": limit, "offset": offset}
    return [Import(*row) for row in conn.execute(_SQL.page, values)]


def total(conn: Connection, plant_id: str) -> int:
    return int(scalar(conn.execute(_SQL.total, [plant_id])))


def get(conn: Connection, plant_id: str, number: int | None) -> Import:
    """With None, the latest that is not undone."""
    wanted = number if number is not None else scalar(conn.execute(_SQL.last, [plant_id]))
    if wanted is None:
        raise NotFound(Text("No import is in force, so there is none to choose.", "当前没有生效中的导入。"))
    row = conn.execute(_SQL.page, {"plant": plant_id, "number": wanted, "limit": 1, "offset": 0}).fetchone()
    if row is None:
        raise NotFound(
            Text(
                f"There is no import {wanted}. Take its number from the list of imports.",
                f"没有编号为 {wanted} 的导入。请在导入记录中查看编号。",
            )
        )
    return Import(*row)


def irregular_readings(conn: Connection, plant_id: str, number: int) -> dict[tuple[str, Verdict], int]:
    """How many of an import's readings are not plainly good, by meter and verdict."""
    rows = conn.execute(_SQL.irregular_readings, {"plant": plant_id, "number": number})
    return {(meter, verdict): readings for meter, verdict, readings in rows}


def reaches(conn: Connection, plant_id: str) -> dict[int, Any]:
    """Of the replacing imports in force, oldest first."""
    return dict(conn.execute(_SQL.reaches, [plant_id]).fetchall())


def original_of(database: Database, plant_id: str, entry: Import) -> Iterator[bytes]:
    return originals.pieces(database, plant_id, entry.sha256)
