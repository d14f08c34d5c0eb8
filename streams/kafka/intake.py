"""Store Kafka messages. Bad data is set aside, an outage is waited out, and a bug is raised."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from threading import Event
from typing import Any

import psycopg

from carbonline.models.plant import Plant
from carbonline.models.text import Text
from carbonline.store import backlogs, plants
from carbonline.store.database import Database, Outage
from carbonline.streams import backlog
from carbonline.streams.envelopes.messages import records_of
from carbonline.streams.ingest import Tally, ingest
from carbonline.streams.kafka.lateness import brought_by
from carbonline.streams.kafka.offsets import Partition
from carbonline.streams.metrics import DATABASE_WAITS
from carbonline.streams.reader import UNLIMITED, Batch, Reader, same_plants
from carbonline.streams.records import Record

log = logging.getLogger(__name__)

_LONGEST_WAIT_S = 5.0
# psycopg files the second under outages, but no retry mends it.
_UNSTORABLE = (psycopg.DataError, psycopg.errors.ProgramLimitExceeded)


@dataclass
class _Read(Batch):
    """What messages say depends on the plant files' mappings, so they are kept for reading again."""

    messages: Sequence[Any] = ()


class Intake:
    """One thread may read the next bundle while another stores the last."""

    def __init__(self, database: Database, stop: Event, feed: str = "") -> None:
        self._database, self._stop, self._feed = database, stop, feed
        self._plants: dict[str, Plant] = {}
        self._reader = Reader(self._plants)

    def read(self, messages: Sequence[Any]) -> Batch:
        """Under the plant files that `store` saw last. If they have changed, it reads the messages again."""
        known = self._plants
        if not same_plants(known, self._reader.plants):
            self._reader = Reader(known)
        batch = _read(self._reader, messages)
        backlog.note_batch(len(batch.records))
        return batch

    def store(self, batch: Batch, backlog_of: Sequence[Partition] = ()) -> bool:
        """True once it is committed. False if the worker was told to stop while it waited."""
        wait_s = 0.1
        while True:
            try:
                with self._database.connection() as conn:
                    self._plants = plants.all_plants(conn)
                    if isinstance(batch, _Read) and not same_plants(batch.plants, self._plants):
                        batch = _read(Reader(self._plants), batch.messages)
                    if self._feed and batch.arrivals:
                        backlogs.note_events(conn, self._feed, brought_by(batch, datetime.now(UTC)))
                    if backlog_of:
                        backlogs.mark(conn, backlog_of)
                # Without a plant, every event would go to the quarantine.
                if self._plants:
                    self._ingest(batch.records, batch)
                    return True
                log.warning("events wait on the broker until a plant is set up with `carbonline apply`")
            except Outage as error:
                DATABASE_WAITS.inc()
                log.warning("ingest waits %.1f s for the database: %s", wait_s, error)
            if self._stop.wait(wait_s):
                return False
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)

    def caught_up(self, partitions: Sequence[Partition]) -> bool:
        """Lifts the mark that `store` set for `backlog_of`. False if it must be told again."""
        try:
            with self._database.connection() as conn:
                backlogs.clear(conn, partitions)
        except Outage:
            return False
        return True

    def _ingest(self, records: Sequence[Record], read: Batch | None = None) -> None:
        try:
            tally = Tally().add(ingest(self._database, records, read=read))
        except _UNSTORABLE as error:
            # Validation let through something that the database refuses. Find it by halving.
            if half := len(records) // 2:
                self._ingest(records[:half])
                self._ingest(records[half:])
            elif records[0].problem is None:
                self._ingest([records[0]._replace(fields=None, problem=_refused(error))])
            else:
                raise RuntimeError(f"{records[0].place} cannot be quarantined") from error
            return
        log.log(logging.WARNING if tally.rejected else logging.DEBUG, "batch stored", extra=vars(tally))


def _read(reader: Reader, messages: Sequence[Any]) -> _Read:
    records = records_of(messages, reader.plants)
    batch = reader.read(records) if reader.plants else Batch(records, reader.plants, UNLIMITED)
    return _Read(**vars(batch), messages=messages)


def _refused(error: psycopg.Error) -> Text:
    cause = error.diag.message_primary or str(error)
    return Text(
        f"the database cannot store it ({cause}). Correct the event and send it again.",
        f"数据库无法存储该事件（{cause}）。请更正后重新发送。",
    )
