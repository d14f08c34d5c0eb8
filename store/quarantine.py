"""Events that were set aside, each with its raw bytes, origin and reason."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, Literal, NamedTuple

from carbonline.models.text import NotFound, Text
from carbonline.store.columns import columns
from carbonline.store.database import Connection, Statements, scalar
from carbonline.store.events import Content

_SQL = Statements("quarantine")

UNASSIGNED = ""  # the plant id of entries whose plant is unknown; no token has it
PREVIEW_BYTES = 2000
_LOT_ENTRIES = 1000
_LOT_BYTES = 16 * 2**20

State = Literal["open", "replayed", "discarded", "moved", "undone"]
STATES: dict[State, Text] = {
    "open": Text("open", "待处理"),
    "replayed": Text("replayed", "已重放"),
    "discarded": Text("discarded", "已丢弃"),
    "moved": Text("moved to a newer entry", "已转入新条目"),
    "undone": Text("its import was undone", "所属导入已撤销"),
}


class Rejected(NamedTuple):
    plant_id: str  # empty where the plant is unknown
    origin: str
    raw: bytes
    fields: bytes | None  # the event as JSON, where it could be read
    event_key: str | None
    digest: int | None
    reason: Text
    source_limit: str | None = None  # the one source that the sender was allowed
    occurrence: int | None = None  # for a row with no id yet, its number among its file's equal rows

    @property
    def fingerprint(self) -> bytes:
        """The same for a second delivery: by identity and content where those are known, else by place."""
        if self.event_key is not None:
            return hashlib.sha256(f"{self.event_key}\0{self.digest}".encode()).digest()
        return hashlib.sha256(_storable(self.origin).encode() + b"\0" + self.raw).digest()


class Entry(NamedTuple):
    id: int
    state: State
    received_at: datetime
    origin: str
    reason: Text
    raw: bytes  # in a page, only the first PREVIEW_BYTES
    size: int
    fields: bytes | None = None  # left out of a page
    source_limit: str | None = None
    occurrence: int | None = None

    @property
    def text(self) -> str:
        """`raw` for people, with whatever is not printable UTF-8 written as an escape."""
        return printable(self.raw.decode(errors="backslashreplace"))

    def to_json(self) -> dict[str, Any]:
        named = {name: getattr(self, name) for name in ("id", "state", "received_at", "origin", "reason", "size")}
        return {**named, "raw": self.text}


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c in "\n\t\u3000" else ascii(c)[1:-1] for c in text)


def _storable(text: str) -> str:
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")


def add(conn: Connection, rejected: Iterable[Rejected], imports: Mapping[str, int] | None = None) -> None:
    """In sorted order, so that writers cannot deadlock. `imports` has the number of their import in each plant."""
    rows = [
        (r.plant_id, r.fingerprint, _storable(r.origin), *r[2:6], *map(_storable, (r.reason.en, r.reason.zh)), *r[7:])
        for r in rejected
    ]
    if rows:
        numbered = [(*row, (imports or {}).get(str(row[0]))) for row in rows]
        conn.cursor().executemany(_SQL.add, sorted(numbered, key=lambda row: row[:2]))


def close_accepted(conn: Connection, plant_id: str, accepted: Mapping[str, Content]) -> None:
    """An event that is sent again after the plant file was fixed leaves the quarantine."""
    if accepted and scalar(conn.execute(_SQL.any_open_events, [plant_id])):
        values = columns((key, content.digest) for key, content in accepted.items())
        conn.execute(_SQL.close_accepted, [plant_id, *values], prepare=False)


def _entry(row: tuple[Any, ...]) -> Entry:
    return Entry(row[0], row[1], row[2], row[3], Text(row[4], row[5]), *row[6:])


def page(
    conn: Connection, plant_id: str, *, state: State | None = "open", limit: int = 100, offset: int = 0
) -> list[Entry]:
    """Oldest first. A state of None means any."""
    values = {"plant": plant_id, "state": state, "limit": limit, "offset": offset, "bytes": PREVIEW_BYTES}
    return [_entry(row) for row in conn.execute(_SQL.page, values)]


def count(conn: Connection, plant_id: str, state: State | None = "open") -> int:
    return int(scalar(conn.execute(_SQL.count, [plant_id, state])))


def commonest_reasons(conn: Connection, plant_id: str, most: int) -> list[tuple[Text, int]]:
    return [(Text(en, zh), number) for zh, en, number in conn.execute(_SQL.reasons, [plant_id, most])]


def get(conn: Connection, plant_id: str, entry_id: int) -> Entry:
    if found := whole(conn, plant_id, [entry_id]):
        return found[0]
    raise _missing(entry_id)


def whole(conn: Connection, plant_id: str, ids: Collection[int]) -> list[Entry]:
    return [_entry(row) for row in conn.execute(_SQL.whole, [plant_id, list(ids)])]


def lots(
    conn: Connection, plant_id: str, ids: Collection[int] | None = None, state: State | None = "open"
) -> list[list[int]]:
    """The named entries, or else all in a state, in lots that fit in memory and share one `source_limit`."""
    values = {"plant": plant_id, "ids": None if ids is None else list(ids), "state": state}
    rows = conn.execute(_SQL.sizes, values).fetchall()
    if absent := set(ids or ()).difference(row[0] for row in rows):
        raise _missing(min(absent))
    by_limit: dict[str | None, list[list[int]]] = {}
    filled: dict[str | None, int] = {}
    for entry_id, limit, size in rows:
        if limit not in by_limit or len(by_limit[limit][-1]) == _LOT_ENTRIES or filled[limit] > _LOT_BYTES:
            by_limit.setdefault(limit, []).append([])
            filled[limit] = 0
        by_limit[limit][-1].append(entry_id)
        filled[limit] += size
    return [lot for of_limit in by_limit.values() for lot in of_limit]


def stream(conn: Connection, plant_id: str, state: State | None = "open") -> Iterator[Entry]:
    for lot in lots(conn, plant_id, state=state):
        yield from whole(conn, plant_id, lot)


def mark_discarded(conn: Connection, plant_id: str, ids: Collection[int]) -> list[int]:
    """Returns those that were open. Their bytes are kept."""
    return sorted(row[0] for row in conn.execute(_SQL.discard, [plant_id, list(ids)]))


def mark_undone(conn: Connection, plant_id: str, import_number: int) -> int:
    """Close an import's open entries, and count them."""
    return conn.execute(_SQL.undo, [plant_id, import_number]).rowcount


def hand_to_imports(conn: Connection, plant_id: str, keys: Mapping[int, str]) -> None:
    """An event that a replay has stored belongs to the import of its entry, and is undone with it."""
    conn.execute(_SQL.hand_to_imports, {"plant": plant_id, "entries": list(keys), "keys": list(keys.values())})


def settle(conn: Connection, plant_id: str, states: Mapping[int, State]) -> None:
    """After a replay, in its transaction. An entry that it rejected again is open, whatever `states` says."""
    conn.execute(_SQL.settle, [list(states), list(states.values()), plant_id])


def _missing(entry_id: int) -> NotFound:
    return NotFound(
        Text(
            f"The quarantine has no entry {entry_id} here. Take its number from the list.",
            f"隔离区中没有条目 {entry_id}。请在隔离区列表中查看编号。",
        )
    )
