"""The content of imported and attached files, kept once for each hash, in compressed pieces."""

import hashlib
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import BinaryIO

from carbonline.store.database import Connection, Database, Statements, lock, scalar

_SQL = Statements("imports")
_PIECE_BYTES = 2**20


def keep(conn: Connection, plant_id: str, sha256: str, file: BinaryIO) -> None:
    lock(conn, "import-numbers", plant_id)
    if not scalar(conn.execute(_SQL.has_original, [plant_id, sha256])):
        for number, piece in enumerate(iter(partial(file.read, _PIECE_BYTES), b"")):
            conn.execute(_SQL.add_piece, [plant_id, sha256, number, zlib.compress(piece, 1)])


def pieces(database: Database, plant_id: str, sha256: str) -> Iterator[bytes]:
    """Holds no connection while the caller is slow."""
    for number in count():
        with database.connection() as conn:
            piece = _piece(conn, plant_id, sha256, number)
        if piece is None:
            return
        yield piece


def is_intact(conn: Connection, plant_id: str, sha256: str) -> bool:
    """Whether what is stored under a hash still has that hash."""
    found, numbers = hashlib.sha256(), count()
    try:
        while (piece := _piece(conn, plant_id, sha256, next(numbers))) is not None:
            found.update(piece)
    except zlib.error:
        return False
    return found.hexdigest() == sha256


def _piece(conn: Connection, plant_id: str, sha256: str, number: int) -> bytes | None:
    packed = scalar(conn.execute(_SQL.piece, [plant_id, sha256, number], binary=True))
    return None if packed is None else zlib.decompress(packed)
