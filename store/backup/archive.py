r"""The backup file: gzipped text, so that it can be read without Carbonline.

carbonline-backup 1
{"taken_at": ..., "tables": {"plants": ["id", ...], ...}, ...}
each table's rows in PostgreSQL's COPY text format, ended by the line \.
the SHA-256 of everything before this line
"""

import gzip
import hashlib
import io
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, BinaryIO

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from carbonline.models.text import Refusal, Text

_MAGIC = b"carbonline-backup "
_FIRST_LINE = _MAGIC + b"1\n"
_END_OF_TABLE = b"\\.\n"  # no row can be this, as COPY doubles every backslash
_BLOCK_BYTES = 2**20

_FOREIGN = Text(
    "This is not a Carbonline backup. Give the file as `carbonline backup` wrote it, not unpacked or wrapped.",
    "这不是 Carbonline 的备份文件。请提供 `carbonline backup` 生成的原始文件，不要解压或另行打包。",
)
DAMAGED = Text(
    "The backup is damaged or cut short. Copy it again in binary mode, or use another backup.",
    "备份文件已损坏或不完整。请以二进制方式重新复制，或改用其他备份。",
)
NEWER = Text(
    "A newer Carbonline made this backup. Upgrade Carbonline, then restore it.",
    "该备份由更新版本的 Carbonline 生成。请先升级 Carbonline，再恢复。",
)


class Header(BaseModel):
    taken_at: AwareDatetime
    version: str  # of the program that wrote it
    migrations: Annotated[list[int], Field(min_length=1)]
    plants: list[str]
    tables: dict[str, list[str]]  # their columns, in the order of the file
    sequences: dict[str, int]  # the last value of each that was used


class Summary(BaseModel):
    header: Header
    rows: dict[str, int]
    sha256: str


class Writer:
    def __init__(self, stream: BinaryIO, header: Header) -> None:
        self._stream, self._header, self._rows = stream, header, dict[str, int]()
        # Not GzipFile, which would give an abandoned backup a sound gzip ending.
        self._gzip, self._hash = zlib.compressobj(3, wbits=31), hashlib.sha256()
        self._write(_FIRST_LINE + header.model_dump_json().encode() + b"\n")

    def add(self, table: str, rows: Iterable[bytes | bytearray | memoryview]) -> None:
        block, count = bytearray(), 0
        for row in rows:
            block += row
            count += 1
            if len(block) >= _BLOCK_BYTES:
                self._write(block)
                block.clear()
        self._write(block + _END_OF_TABLE)
        self._rows[table] = count

    def finish(self) -> Summary:
        digest = self._hash.hexdigest()
        self._stream.write(self._gzip.compress(f"{digest}\n".encode()) + self._gzip.flush())
        return Summary(header=self._header, rows=self._rows, sha256=digest)

    def _write(self, data: bytes | bytearray) -> None:
        self._hash.update(data)
        self._stream.write(self._gzip.compress(data))


class Reader:
    """Reads once, front to back. Nothing that it gives is known to be sound until `finish` returns."""

    def __init__(self, stream: BinaryIO) -> None:
        self._gzip = gzip.GzipFile(fileobj=stream, mode="rb")
        self._lines = io.BufferedReader(self._gzip)
        self._hash, self._rows = hashlib.sha256(), dict[str, int]()
        self._blocks: Iterator[bytes] = iter(())
        first = self._line()
        if first != _FIRST_LINE:
            # Damage near the start can unpack as nonsense for a while before gzip notices it.
            self._read(self._lines.read)
            is_ours = first.startswith(_MAGIC)
            raise Refusal((NEWER if first[len(_MAGIC) : -1].isdigit() else DAMAGED) if is_ours else _FOREIGN)
        described = self._line()
        self._hash.update(first + described)
        try:
            self.header = Header.model_validate_json(described)
        except ValidationError:
            raise Refusal(DAMAGED) from None
        self._unread = deque(self.header.tables)

    def tables(self) -> Iterator[tuple[str, Iterator[bytes]]]:
        """Each table that is left, with its rows in blocks. Blocks that the caller leaves are passed over."""
        while True:
            deque(self._blocks, maxlen=0)
            if not self._unread:
                return
            table = self._unread.popleft()
            self._blocks = self._blocks_of(table)
            yield table, self._blocks

    def finish(self) -> Summary:
        """Read what is left, and refuse the file unless all of it matches its checksum."""
        deque(self.tables(), maxlen=0)
        digest = self._hash.hexdigest()
        if self._line() != f"{digest}\n".encode() or self._line():
            raise Refusal(DAMAGED)
        return Summary(header=self.header, rows=self._rows, sha256=digest)

    def _blocks_of(self, table: str) -> Iterator[bytes]:
        block, count, at_start = bytearray(), 0, True
        # A long row comes in pieces, of which only the first can be the table's end.
        while (piece := self._line()) != _END_OF_TABLE or not at_start:
            if not piece:
                raise Refusal(DAMAGED)
            block += piece
            at_start = piece.endswith(b"\n")
            count += at_start
            if len(block) >= _BLOCK_BYTES:
                self._hash.update(block)
                yield bytes(block)
                block.clear()
        self._hash.update(block + _END_OF_TABLE)
        self._rows[table] = count
        yield bytes(block)

    def _line(self) -> bytes:
        return self._read(self._lines.readline)

    def _read(self, read: Callable[[int], bytes]) -> bytes:
        try:
            return read(_BLOCK_BYTES)
        except gzip.BadGzipFile:
            # Its time is known once a gzip header has been read.
            raise Refusal(_FOREIGN if self._gzip.mtime is None else DAMAGED) from None
        except (EOFError, zlib.error):
            raise Refusal(DAMAGED) from None
