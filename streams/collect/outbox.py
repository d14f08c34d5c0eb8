"""Results on their way to the destination. A reading leaves its spool only once it is stored there."""

import logging
import sqlite3
from collections.abc import Sequence
from itertools import islice

from carbonline.models.polling.messages import MOST_IN_A_REPORT, Attempt, PolledReading, Problem, Report
from carbonline.streams.collect.bus import Result
from carbonline.streams.collect.destinations import Destination
from carbonline.streams.collect.spool import Spool, Waiting
from carbonline.streams.ingest import Tally

log = logging.getLogger(__name__)

_RESERVE_MB = 20


class Outbox:
    def __init__(self, destination: Destination, spool: Spool) -> None:
        self._destination, self._spool = destination, spool
        self._reserve = Spool(most_mb=_RESERVE_MB)  # for when the spool's disk fails
        self._attempts: dict[str, Attempt] = {}
        self._said: set[str] = set()
        self.tally = Tally()

    def put(self, plant: str, results: Sequence[Result]) -> None:
        readings = []
        for one in results:
            problem = Problem(en=one.problem.en, zh=one.problem.zh) if one.problem else None
            self._attempts[one.meter] = Attempt(meter=one.meter, time=one.time, problem=problem)
            if one.value is not None:
                readings.append(
                    PolledReading(meter=one.meter, time=one.time, value=one.value, every_seconds=one.every_seconds)
                )
        try:
            self._spool.add(plant, readings)
        except sqlite3.Error as error:
            self._say_once(f"the spool cannot be written ({error}), so readings wait in memory")
            self._reserve.add(plant, readings)
        if self._spool.dropped or self._reserve.dropped:
            self._say_once("the spool is full, so its oldest readings are dropped; --spool-mb sets its size")

    def send(self, plant: str) -> bool:
        """A report from each spool that holds something. Returns whether more may wait."""
        sent = self._send_from(self._reserve, plant)
        try:
            sent += self._send_from(self._spool, plant)
        except sqlite3.Error as error:
            self._say_once(f"the spool cannot be used: {error}")
        if self._attempts:
            self._report(plant, Waiting([], 0))
        if not sent and (dropped := self._spool.dropped + self._reserve.dropped):
            log.warning("%d readings were dropped while the spool was full", dropped)
            self._spool.dropped = self._reserve.dropped = 0
            self._said.clear()
        return bool(sent or self._attempts)

    def close(self) -> None:
        self._reserve.close()

    def _send_from(self, spool: Spool, plant: str) -> int:
        waiting = spool.oldest(plant)
        if not waiting.last_batch:
            return 0
        self._report(plant, waiting)
        spool.remove(plant, waiting)
        return 1

    def _report(self, plant: str, waiting: Waiting) -> None:
        attempts = list(islice(self._attempts.values(), MOST_IN_A_REPORT))
        tally = self._destination.report(Report(plant=plant, readings=waiting.readings, attempts=attempts))
        for attempt in attempts:
            del self._attempts[attempt.meter]
        self.tally.accepted += tally.accepted
        self.tally.duplicates += tally.duplicates
        self.tally.rejected += tally.rejected
        if tally.rejected:
            log.warning("%d readings were put in the quarantine", tally.rejected)

    def _say_once(self, trouble: str) -> None:
        if trouble not in self._said:
            self._said.add(trouble)
            log.error(trouble)
