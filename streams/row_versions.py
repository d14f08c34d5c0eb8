"""Of the events that are versions of one row in a plant's own database, only the newest counts.

An event's id names its row and its version. Each older version gets a void, in the transaction that makes it old,
so the result does not depend on the order, on repeats, or on versions that a compacted topic has dropped.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from carbonline.models.alerts import Alert
from carbonline.models.events import Void
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.models.text import Text
from carbonline.store import alerts, events, row_versions
from carbonline.store.database import Connection
from carbonline.store.events import Arrival, Content, key_of
from carbonline.store.row_versions import Stored

OPERATIONS = ("r", "c", "u", "d")  # read in a snapshot, created, updated, deleted: their order at one position

_PREFIX = "row:"
_ID = re.compile(r"(row:[^@]+)@([\d.]*)-(\d+)([rcud])(\d*)(#\d+)?", re.ASCII)
_LONGEST_NAME = 80
_LONGEST_ID = 200
_CLOCKS_DIFFER_MS = 3_600_000


class Version(NamedTuple):
    """Sorts oldest first."""

    position: tuple[int, ...]  # in the database's log
    time_ms: int
    operation: int  # its place in OPERATIONS
    sent_ms: int

    def id_of(self, row: str, part: int = 0) -> str:
        """`part` counts the events that one version gives."""
        moment = f"{self.time_ms}{OPERATIONS[self.operation]}{self.sent_ms or ''}"
        return f"{row}@{'.'.join(map(str, self.position))}-{moment}" + (f"#{part + 1}" if part else "")


def row_name(table: str, key: Iterable[object]) -> str:
    escaped = (re.sub(r"[%@/\s]", lambda found: f"%{ord(found[0]):02X}", str(part)) for part in (table, *key))
    name = "/".join(escaped)
    if len(name) > _LONGEST_NAME or not name.isprintable():
        name = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:32]
    return _PREFIX + name


def any_among(arrivals: Iterable[Arrival]) -> bool:
    return any(arrival.id.startswith(_PREFIX) for arrival in arrivals if "@" in arrival.id)


def outdate(conn: Connection, plant: Plant, new: Sequence[Arrival]) -> list[Arrival]:
    """The voids that these newly claimed events call for, claimed as well. Hold the plant's ingest lock alone."""
    rows = {(arrival.source, found[1]) for arrival in new if (found := _ID.fullmatch(arrival.id))}
    histories: dict[tuple[str, str], list[tuple[Version, Stored]]] = defaultdict(list)
    for stored in row_versions.of_rows(conn, plant.id, rows):
        if found := _ID.fullmatch(stored.id):
            histories[stored.source, found[1]].append((_version(found), stored))
    arrived, voids = {arrival.key for arrival in new}, []
    for (_, row), history in histories.items():
        newest = max(version for version, _ in history)
        counted = {stored.digest for version, stored in history if version == newest}
        for version, stored in history:
            if version == newest or stored.is_replaced:
                continue
            if OPERATIONS[version.operation] != "d":
                voids.append(_void(plant.id, stored))
            is_later = newest.time_ms and version.time_ms > newest.time_ms + _CLOCKS_DIFFER_MS
            if is_later and key_of(stored.source, stored.id) in arrived and stored.digest not in counted:
                alerts.record(conn, plant.id, _log_went_back(row, stored.source))
    return events.claim(conn, plant.id, {void.key: void for void in voids})


def _version(found: re.Match[str]) -> Version:
    position = tuple(int(number) for number in found[2].split(".") if number)
    return Version(position, int(found[3]), OPERATIONS.index(found[4]), int(found[5] or 0))


def _void(plant_id: str, old: Stored) -> Arrival:
    void_id = f"void:{old.id}"
    if len(void_id) > _LONGEST_ID:
        void_id = f"void:{hashlib.sha256(old.id.encode()).hexdigest()}"
    event = Void(type="void", id=void_id, source=old.source or None, time=old.time, replaces=old.id)
    return Arrival(
        position=-1,
        plant_id=plant_id,
        key=key_of(old.source, void_id),
        source=old.source,
        id=void_id,
        time=old.time,
        type="void",
        owner="",
        content=Content.of(event, old.time, None),
        timed=Timed(old.source, void_id, old.time, None, event),
    )


def _log_went_back(row: str, source: str) -> Alert:
    name = row.removeprefix(_PREFIX)
    return Alert(
        key=f"change_not_applied/{source}/{datetime.now(UTC):%Y-%m-%d}",
        kind="change_not_applied",
        severity="warning",
        title=Text("A change from the plant's database was not applied", "来自工厂数据库的一项变更未生效"),
        detail=Text(
            f"A change of {name} was made after the version that counts, but stands before it in the database's log."
            " That happens when the log starts anew, as on another server. Other rows may be affected too.",
            f"{name} 的一项变更晚于当前生效的版本，但在数据库日志中的位置却更靠前。日志重新开始编号（如切换服务器）"
            "时会出现这种情况，其他行也可能受到影响。",
        ),
        action=Text(
            "Have the database's log numbered on from its old position, then take a new Debezium snapshot.",
            "请让数据库日志从原来的位置之后继续编号，然后重新执行 Debezium 快照。",
        ),
        data={"source": source, "row": name},
    )
