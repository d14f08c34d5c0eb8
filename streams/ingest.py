"""The one ingest path. Every source hands its batches to `ingest`.

A batch is one transaction. It locks in a fixed order: the plant, ids, meters, ledger lines, sources,
the quarantine, the import, the audit log; and within each in sorted order. So any number of writers can run without
deadlock.
"""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, NamedTuple, get_args

from carbonline.models.text import Text, shown
from carbonline.store import events, former_ids, imports, plants, quarantine
from carbonline.store.database import Connection, Database, lock
from carbonline.store.events import Arrival, Content, key_of
from carbonline.streams import metrics, row_versions
from carbonline.streams.booking import book
from carbonline.streams.correction_log import log_corrections
from carbonline.streams.reader import UNLIMITED, Batch, Reader, same_plants
from carbonline.streams.reader import Scope as Scope
from carbonline.streams.records import Record

FateKind = Literal["accepted", "duplicate", "rejected"]


class Fate(NamedTuple):
    status: FateKind
    id: str | None = None
    reason: Text | None = None

    @property
    def waiting(self) -> Text | None:
        """For a void or a correction whose target has not arrived."""
        return None


class _WaitingFate(Fate):
    # Not a field, as callers take a fate apart into its three.
    target: str

    @property
    def waiting(self) -> Text:
        return waiting_for(self.target)


def waiting_for(target: str) -> Text:
    return Text(
        f"is waiting: it replaces {shown(target)}, and its source has sent no event with that id. Nothing is taken"
        " out until one arrives. Check the id and the source.",
        f"正在等待：其 replaces 指向 {shown(target)}，但同一来源中没有该 id 的事件。在该事件到达之前不会撤销任何数据，"
        "请核对 id 和来源。",
    )


@dataclass
class Tally:
    accepted: int = 0
    duplicates: int = 0
    rejected: int = 0

    def add(self, fates: Sequence[Fate]) -> "Tally":
        statuses = [fate.status for fate in fates]
        self.accepted += statuses.count("accepted")
        self.duplicates += statuses.count("duplicate")
        self.rejected += statuses.count("rejected")
        return self


def ingest(
    database: Database,
    records: Sequence[Record],
    scope: Scope = UNLIMITED,
    *,
    read: Batch | None = None,
    import_numbers: Mapping[str, int] | None = None,
) -> list[Fate]:
    """Store a batch and return each record's fate, after the commit. Safe to call again after an outage.

    `read` is the same records read ahead of time. It is used unless a plant file has changed since.
    `import_numbers` says, for each plant, which import the records are part of.
    """
    with metrics.BATCH_SECONDS.time(), database.transaction() as conn:
        writer = _write(conn, _read_under_lock(conn, records, scope, read), import_numbers)
    return writer.committed()


def ingest_in_turn(
    database: Database, batches: Iterable[Sequence[Record]], scope: Scope, *, import_numbers: Mapping[str, int]
) -> Generator[tuple[Sequence[Record], list[Fate]], None, None]:
    """`ingest` batch after batch, reading each while the one before is written. Nothing is written while it yields.

    Each is read within its own transaction, so never twice: that would number a table's equal rows anew.
    """

    def write(transaction: ExitStack, conn: Connection, batch: Batch) -> tuple[Sequence[Record], list[Fate]]:
        with metrics.BATCH_SECONDS.time(), transaction:
            writer = _write(conn, batch, import_numbers)
        return batch.records, writer.committed()

    with ThreadPoolExecutor(1, "write") as writing:
        written = None
        for records in batches:
            with ExitStack() as transaction:
                conn = transaction.enter_context(database.transaction())
                batch = _read_under_lock(conn, records, scope, None)
                if written:
                    yield written.result()
                written = writing.submit(write, transaction.pop_all(), conn, batch)
        if written:
            yield written.result()


def ingest_in(
    conn: Connection, records: Sequence[Record], scope: Scope = UNLIMITED, *, read: Batch | None = None
) -> list[Fate]:
    """`ingest` inside the caller's transaction, at most once in it."""
    return _write(conn, _read_under_lock(conn, records, scope, read)).fates


def _read_under_lock(conn: Connection, records: Sequence[Record], scope: Scope, read: Batch | None) -> Batch:
    # Held by `apply` alone while it changes a plant file, so a batch sees one version from start to end.
    lock(conn, "plants", shared=True)
    known = plants.all_plants(conn)
    return read if read and same_plants(read.plants, known) else Reader(known, scope).read(records)


def _write(conn: Connection, batch: Batch, import_numbers: Mapping[str, int] | None = None) -> "_Writer":
    writer = _Writer(batch, import_numbers or {})
    for plant_id in sorted(batch.arrivals):
        writer.store(conn, plant_id)
    quarantine.add(conn, writer.rejected, import_numbers)
    for plant_id, number in sorted((import_numbers or {}).items()):
        counts = {status: writer.counts[plant_id, status] for status in get_args(FateKind)}
        imports.add_batch(conn, plant_id, number, counts, writer.repeats.get(plant_id, []))
    log_corrections(conn, writer.corrections)
    return writer


class _Writer:
    def __init__(self, batch: Batch, import_numbers: Mapping[str, int]) -> None:
        self._batch, self._import_numbers = batch, import_numbers
        self.repeats: dict[str, list[tuple[str, int]]] = defaultdict(list)  # of an import, by plant: key and digest
        self.corrections: list[Arrival] = []  # those accepted
        self.fates = [Fate("rejected")] * len(batch.records)
        self.rejected = list(batch.unread.values())
        self.counts = Counter((entry.plant_id, "rejected") for entry in self.rejected)
        for position, entry in batch.unread.items():
            self.fates[position] = Fate("rejected", _given_id(batch.records[position]), entry.reason)

    def committed(self) -> list[Fate]:
        for (plant_id, status), count in self.counts.items():
            metrics.EVENTS.labels(plant_id, status).inc(count)
        return self.fates

    def store(self, conn: Connection, plant_id: str) -> None:
        arrivals, objected = self._batch.arrivals[plant_id], self._batch.objected
        # A correction and its target in two open transactions would miss each other, so corrections go alone.
        corrections = [(a, a.timed.event.replaces) for a in arrivals if a.timed and a.timed.event.replaces]
        has_versions = row_versions.any_among(arrivals)
        lock(conn, "ingest", plant_id, shared=not (corrections or has_versions))
        if formerly := [arrival for arrival in arrivals if arrival.former_id]:
            arrivals = self._pass_over(conn, plant_id, formerly)
        # Of several with one key, the first counts.
        firsts = {a.key: a for a in reversed(arrivals) if a.position not in objected}
        new = sorted(
            events.claim(conn, plant_id, firsts, self._import_numbers.get(plant_id)), key=attrgetter("position")
        )
        for arrival in new:
            self.fates[arrival.position] = Fate("accepted", arrival.id)
        self.counts[plant_id, "accepted"] += len(new)
        if len(new) < len(arrivals):
            self._judge(conn, plant_id, [a for a in arrivals if self.fates[a.position].status != "accepted"])
        if new:
            plant = self._batch.plants[plant_id]
            book(conn, plant, [*new, *row_versions.outdate(conn, plant, new)] if has_versions else new)
            quarantine.close_accepted(conn, plant_id, {arrival.key: arrival.content for arrival in new})
        if corrections:
            self.corrections += [one for one, _ in corrections if self.fates[one.position].status == "accepted"]
            self._note_waiting(conn, plant_id, corrections)

    def _pass_over(self, conn: Connection, plant_id: str, formerly: list[Arrival]) -> list[Arrival]:
        """Rows that are stored under their former id are repeats. Returns the plant's other arrivals."""
        found = former_ids.recognise(conn, plant_id, formerly)
        for arrival in formerly:
            if stored := found.get(arrival.key):
                self.fates[arrival.position] = Fate("duplicate", stored.key.partition("\x1f")[2])
                self.counts[plant_id, "duplicate"] += 1
        return [
            arrival for arrival in self._batch.arrivals[plant_id] if not (arrival.former_id and arrival.key in found)
        ]

    def _note_waiting(self, conn: Connection, plant_id: str, corrections: list[tuple[Arrival, str]]) -> None:
        stored = events.digests(conn, plant_id, {key_of(arrival.source, target) for arrival, target in corrections})
        for arrival, target in corrections:
            fate = self.fates[arrival.position]
            if fate.status != "rejected" and stored[key_of(arrival.source, target)] is None:
                waiting = self.fates[arrival.position] = _WaitingFate(*fate)
                waiting.target = target

    def _judge(self, conn: Connection, plant_id: str, others: list[Arrival]) -> None:
        """Whether each is a repeat of what is stored, or must be set aside."""
        stored = events.digests(conn, plant_id, {arrival.key for arrival in others})
        for arrival in others:
            digest = stored[arrival.key]
            if digest is not None and (digest == arrival.content.digest or _reads_the_same(conn, arrival)):
                fate = Fate("duplicate", arrival.id)
                if self._import_numbers:
                    self.repeats[plant_id].append((arrival.key, digest))
            else:
                reason = self._batch.objected.get(arrival.position) or _id_reused(arrival.id)
                fate = Fate("rejected", arrival.id, reason)
                self.rejected.append(self._batch.rejected(arrival, reason))
            self.fates[arrival.position] = fate
            self.counts[plant_id, fate.status] += 1


def _reads_the_same(conn: Connection, arrival: Arrival) -> bool:
    """An event that was stored with invisible marks in its names has kept the digest that it had with them."""
    stored = events.find(conn, arrival.plant_id, arrival.source, arrival.id)
    return stored is not None and Content.of(stored.event, stored.time, stored.start).hash == arrival.content.hash


def _given_id(record: Record) -> str | None:
    given = record.fields.get("id") if isinstance(record.fields, dict) else None
    return given if isinstance(given, str) and given.isprintable() else None


def _id_reused(event_id: str) -> Text:
    return Text(
        f"id {shown(event_id)} was already used with other content. To correct that event, send a new id and"
        " name the old one in `replaces`.",
        f"id {shown(event_id)} 已用于内容不同的事件。如需更正，请使用新的 id，并在 replaces 中填写原 id。",
    )
