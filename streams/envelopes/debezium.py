"""Debezium's change events. Each gives a version of a table's row, and `row_versions` lets only the newest count."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.envelopes import connect
from carbonline.streams.envelopes.times import since_epoch
from carbonline.streams.row_versions import OPERATIONS, Version, row_name

_CLOUD_PREFIX = "iodebezium"
_FIRST_MS, _LAST_MS = 10**12, 10**13
# Where a change stands in its database's log, coarsest first, and in which base its digits are.
_BINLOG = (("file", 10), ("pos", 10), ("row", 10))
_SQL_SERVER = (("commitlsn", 16), ("changelsn", 16), ("eventserialno", 10))
_ORACLE = (("commitscn", 10), ("scn", 10), ("rsid", 16), ("ssn", 10))
_POSTGRESQL = (("lsn", 10),)

_TRUNCATED = Text(
    "says that the whole table was emptied, which voids nothing here. If its rows were wrong, void their events.",
    "表示整张数据表已被清空，但不会因此作废任何事件。如果这些行本身有误，请作废相应事件。",
)
_FLATTENED = Text(
    "is an update or delete whose Debezium envelope was taken off. Remove the ExtractNewRecordState transform.",
    "这是已被去掉 Debezium 信封的更新或删除消息。请移除 ExtractNewRecordState 转换。",
)
_NO_ROW = Text(
    "after: must be the changed row, as a JSON object. Only connectors of relational databases are read.",
    "after：必须是变更后的行（JSON 对象）。只支持关系型数据库的连接器。",
)
_NO_KEY = Text(
    "does not say which row changed. Give the table a primary key and set key.converter to JsonConverter, or map"
    " its key column as `id`.",
    "无法确定变更的是哪一行。请为数据表设置主键并将 key.converter 设为 JsonConverter，或将主键列映射为 id。",
)
_NO_ORDER = Text(
    "source: has neither a log position nor ts_ms, so changes cannot be put in order. Leave it as Debezium writes it.",
    "source：既没有日志位置也没有 ts_ms，无法确定变更的先后。请保留 Debezium 原有的内容。",
)


class Change(NamedTuple):
    before: dict[str, Any]
    after: dict[str, Any] | None  # None for a delete
    connector: str | None
    table: str
    version: Version

    def row(self, key: Any, stated_id: Any) -> str:
        """Named by the message's key where that is made of the table's columns, and else by its id."""
        columns = {name: value for name, value in key.items() if name[:7] != "__dbz__"} if isinstance(key, dict) else {}
        if columns and columns.keys() <= (self.after or self.before or columns).keys():
            return row_name(self.table, [columns[name] for name in sorted(columns)])
        if stated_id in (None, ""):
            raise Refusal(_NO_KEY)
        return row_name(self.table, [stated_id])

    def deletion(self, row: str) -> dict[str, Any]:
        """An event that is the row's version and books nothing."""
        version = self.version._replace(operation=OPERATIONS.index("d"))
        time_ms = version.time_ms if _FIRST_MS <= version.time_ms < _LAST_MS else _FIRST_MS
        time = since_epoch(time_ms, 1000, is_local=False)
        return {"type": "void", "id": version.id_of(row), "replaces": row, "time": time}


def is_change(payload: Any) -> bool:
    if not isinstance(payload, dict) or "op" not in payload:
        return False
    return "after" in payload or "before" in payload or isinstance(payload.get("source"), dict)


def refuse_if_flattened(payload: Any) -> None:
    """Booked as an event, a deleted row would count."""
    if isinstance(payload, dict) and (payload.get("__deleted") in ("true", True) or payload.get("__op") in ("u", "d")):
        raise Refusal(_FLATTENED)


def from_cloud_event(event: Mapping[str, Any]) -> dict[str, Any] | None:
    """Debezium's own CloudEvents converter moves `op` and `source` into attributes."""
    source = {name.removeprefix(_CLOUD_PREFIX): event[name] for name in event if name.startswith(_CLOUD_PREFIX)}
    return {**event["data"], "op": source["op"], "source": source} if "op" in source else None


def change_of(payload: Mapping[str, Any], topic: str) -> Change | None:
    """None for a message that an application wrote to the log, which changes no row."""
    operation = payload["op"]
    if operation == "m":
        return None
    if operation not in OPERATIONS:
        given = shown(operation)
        unknown = Text(f"op: must be c, r, u or d, not {given}.", f"op：必须是 c、r、u 或 d，实际为 {given}。")
        raise Refusal(_TRUNCATED if operation == "t" else unknown)
    if operation != "d" and not isinstance(payload.get("after"), dict):
        raise Refusal(_NO_ROW)
    source = {name.replace("_", "").lower(): value for name, value in _columns(payload.get("source")).items()}
    position, changed_ms, sent_ms = _position(source), _whole(source.get("tsms")), _whole(payload.get("ts_ms"))
    if not (position or changed_ms or sent_ms):
        raise Refusal(_NO_ORDER)
    # A repeat is sent at another time, so that counts only where nothing else orders two changes.
    version = Version(position, changed_ms, OPERATIONS.index(operation), 0 if position else sent_ms)
    return Change(
        before=_columns(payload.get("before")),
        after=None if operation == "d" else _columns(payload["after"]),
        connector=str(source["name"]) if source.get("name") else None,
        table=".".join(str(source[part]) for part in ("db", "schema", "table") if source.get(part)) or topic,
        version=version,
    )


def _columns(row: Any) -> dict[str, Any]:
    return {name: connect.variable_decimal(value) for name, value in row.items()} if isinstance(row, dict) else {}


def _position(source: Mapping[str, Any]) -> tuple[int, ...]:
    source = {name: value for name, value in source.items() if value is not None}
    if "scn" in source:
        source.setdefault("commitscn", source["scn"])  # a snapshot has no commit
    if "file" in source:
        source["file"] = str(source["file"]).rpartition(".")[2]
    parts = next((parts for parts in (_BINLOG, _SQL_SERVER, _ORACLE, _POSTGRESQL) if parts[0][0] in source), ())
    position = tuple(_whole(source.get(name), base) for name, base in parts)
    return position if any(position) else ()


def _whole(value: Any, base: int = 10) -> int:
    """Zero where it is absent or no number. SQL Server's and Oracle's come in groups of a fixed width."""
    digits = re.sub(r"[\s:.]|0x", "", str(value)) if base == 16 else str(value)
    return int(digits, base) if re.fullmatch(r"[0-9a-fA-F]{1,24}" if base == 16 else r"[0-9]{1,24}", digits) else 0
