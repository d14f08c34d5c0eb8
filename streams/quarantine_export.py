"""The quarantine as a file: a sheet to read, or JSON Lines to correct and import."""

import json
from collections.abc import Iterable, Iterator
from typing import Literal
from zoneinfo import ZoneInfo

from carbonline.labeling.sheets import CSV_TYPE, XLSX_TYPE, Sheet, csv_chunks, xlsx_bytes
from carbonline.models.text import Lang, Text
from carbonline.store import quarantine
from carbonline.store.database import Database
from carbonline.store.quarantine import STATES, Entry, State

Format = Literal["xlsx", "csv", "jsonl"]
MEDIA_TYPES: dict[Format, str] = {"xlsx": XLSX_TYPE, "csv": CSV_TYPE, "jsonl": "application/x-ndjson"}

TITLE = Text("Quarantine", "隔离区")
HEADER = (
    Text("Entry", "编号"),
    Text("State", "状态"),
    Text("Received", "接收时间"),
    Text("Origin", "来源位置"),
    Text("Reason", "原因"),
    Text("Content", "原始内容"),
)


def entries_to_export(database: Database, plant_id: str, state: State | None) -> tuple[int, Iterator[Entry]]:
    """How many there are, and each one whole. A state of None means any."""
    with database.connection() as conn:
        lots = quarantine.lots(conn, plant_id, state=state)

    def entries() -> Iterator[Entry]:
        # A slow download must not hold a connection.
        for lot in lots:
            with database.connection() as conn:
                found = quarantine.whole(conn, plant_id, lot)
            yield from found

    return sum(map(len, lots)), entries()


def exported(entries: Iterable[Entry], form: Format, zone: ZoneInfo, lang: Lang) -> Iterator[bytes]:
    header = [name(lang) for name in HEADER]
    rows = (
        (e.id, STATES[e.state](lang), e.received_at.astimezone(zone), e.origin, e.reason(lang), e.text) for e in entries
    )
    if form == "jsonl":
        yield from map(_line, entries)
    elif form == "csv":
        yield from csv_chunks(header, rows)
    else:
        yield xlsx_bytes([Sheet(TITLE(lang), header, rows)])


def _line(entry: Entry) -> bytes:
    """With the id and source that it was given, so that importing it and replaying it cannot both count."""
    try:
        fields = json.loads(entry.fields or b"")
    except (ValueError, RecursionError):
        return " ".join(entry.raw.decode(errors="backslashreplace").splitlines()).encode() + b"\n"
    if entry.source_limit and not fields.get("source"):
        fields["source"] = entry.source_limit
    return json.dumps(fields, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"
