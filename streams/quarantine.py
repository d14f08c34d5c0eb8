"""Replay and discard what was set aside. Both are audited, and neither deletes anything."""

from collections.abc import Collection

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import audit, plants, quarantine
from carbonline.store.database import Connection, Database, lock
from carbonline.store.events import key_of
from carbonline.store.quarantine import UNASSIGNED, Entry, State
from carbonline.streams.envelopes import messages
from carbonline.streams.ingest import Scope, Tally, ingest_in
from carbonline.streams.mqtt import mapping
from carbonline.streams.records import Record, split_message

MAX_NOTE = 1000


def listed(
    conn: Connection, plant_id: str, *, state: State | None = "open", limit: int, offset: int = 0
) -> tuple[list[Entry], int]:
    """Oldest first, and how many there are in all. A state of None means any."""
    found = quarantine.page(conn, plant_id, state=state, limit=limit, offset=offset)
    return found, quarantine.count(conn, plant_id, state)


def replay(
    database: Database, plant_id: str, ids: Collection[int] | None, actor: str, *, into: str | None = None
) -> Tally:
    """Send entries through ingest again: those named, also if discarded, or else all open ones.

    An entry keeps the identity that it had on arrival, so its event counts once however else it comes back.
    `into` is the plant for unassigned entries that name none. The tally counts entries.
    """
    with database.connection() as conn:
        if into:
            plants.get_plant(conn, into)
        lots = quarantine.lots(conn, plant_id, ids)
    tally = Tally()
    for lot in lots:
        with database.transaction() as conn:
            _replay_lot(conn, plant_id, lot, actor, into, tally, with_discarded=ids is not None)
    return tally


def _replay_lot(
    conn: Connection, plant_id: str, lot: list[int], actor: str, into: str | None, tally: Tally, *, with_discarded: bool
) -> None:
    lock(conn, "quarantine", plant_id)
    lock(conn, "plants", shared=True)
    known = plants.all_plants(conn)
    entries = quarantine.whole(conn, plant_id, lot)
    due = [entry for entry in entries if entry.state == "open" or (with_discarded and entry.state == "discarded")]
    tally.duplicates += sum(entry.state == "replayed" for entry in entries)
    records = {entry.id: found for entry in due if (found := _records(entry, known, plant_id, into))}
    tally.rejected += len(due) - len(records)
    if not records:
        return
    scope = Scope(plant_id or None, entries[0].source_limit)
    fates = iter(ingest_in(conn, [record for found in records.values() for record in found], scope))
    states: dict[int, State] = {}
    stored: dict[int, str] = {}
    for entry_id, found in records.items():
        own = [next(fates) for _ in found]
        statuses = {fate.status for fate in own}
        if own[0].status == "accepted":
            stored[entry_id] = key_of(found[0].fields.get("source") or scope.source or "", own[0].id or "")
        states[entry_id] = "moved" if "rejected" in statuses else "replayed"
        if "rejected" in statuses:
            tally.rejected += 1
        elif "accepted" in statuses:
            tally.accepted += 1
        else:
            tally.duplicates += 1
    quarantine.settle(conn, plant_id, states)
    quarantine.hand_to_imports(conn, plant_id, stored)
    detail: dict[str, object] = {
        "stored": [n for n in states if states[n] == "replayed"],
        "tried": list(states),
        "into": into,
    }
    _audit(conn, plant_id, actor, "quarantine.replayed", detail)


def _records(entry: Entry, known: dict[str, Plant], plant_id: str, into: str | None) -> list[Record]:
    """Empty where there is nothing to try, as for bytes that were never an event."""
    if (afresh := messages.read_again(entry, known, plant_id or into)) is not None:
        return afresh
    if entry.fields is not None:
        (record,) = split_message(entry.fields, entry.origin)
        if record.problem:
            return []
        fields = {**record.fields, "plant": into} if into and not record.fields.get("plant") else record.fields
        number = entry.occurrence
        return [Record(fields, entry.origin, entry.raw, occurrence=(lambda _: number) if number else None)]
    if (plant := known.get(plant_id)) and entry.origin.startswith(mapping.ORIGIN):
        # The mapping may be what was fixed.
        return mapping.records_of(plant, entry.origin.removeprefix(mapping.ORIGIN), entry.raw, None)
    return []


def discard(database: Database, plant_id: str, ids: Collection[int] | None, actor: str, note: str = "") -> int:
    """Close the named entries, or else all open ones. Returns how many were open."""
    if len(note) > MAX_NOTE or not note.replace("\u3000", " ").isprintable():
        raise Refusal(
            Text(
                f"note: must be one line of at most {MAX_NOTE} characters. Shorten it.",
                f"备注：须为单行且不超过 {MAX_NOTE} 个字符，请修改。",
            )
        )
    with database.transaction() as conn:
        lock(conn, "quarantine", plant_id)
        chosen = [entry_id for lot in quarantine.lots(conn, plant_id, ids) for entry_id in lot]
        if closed := quarantine.mark_discarded(conn, plant_id, chosen):
            _audit(conn, plant_id, actor, "quarantine.discarded", {"entries": closed, "note": note})
        return len(closed)


def _audit(conn: Connection, plant_id: str, actor: str, action: str, detail: dict[str, object]) -> None:
    """An unassigned entry could be any plant's, so each plant's log has its number."""
    for logged in plants.all_plants(conn) if plant_id == UNASSIGNED else [plant_id]:
        audit.record(conn, logged, actor, action, plant_id or "unassigned", detail)
