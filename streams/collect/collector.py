"""Keep the buses polling what the plant file says, and their readings flowing, through any outage."""

import logging
import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from threading import Event
from typing import NamedTuple

from carbonline.models.polling.messages import Assignment, PolledMeter
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.collect.bus import Result
from carbonline.streams.collect.buses import Buses
from carbonline.streams.collect.clock import Clock
from carbonline.streams.collect.destinations import Away, Destination, NotAdmitted
from carbonline.streams.collect.outbox import Outbox
from carbonline.streams.collect.spool import Spool
from carbonline.streams.ingest import Tally

log = logging.getLogger(__name__)


class Pace(NamedTuple):
    send_s: float = 1
    retry_s: float = 5
    settings_s: float = 15


USUAL_PACE = Pace()


class Round(NamedTuple):
    """Of every meter, read once."""

    results: list[Result]
    tally: Tally
    unsent: Text | None


class Collector:
    def __init__(self, destination: Destination, spool: Spool, name: str | None = None) -> None:
        """Without the destination, it starts from the settings that it last had."""
        self._destination, self._spool, self._name = destination, spool, name
        self._clock, self._outbox = Clock(), Outbox(destination, spool)
        self._failing: set[str] = set()
        self._is_away = False
        remembered = spool.remembered()
        try:
            self.assignment = self._fetch(remembered)
        except Away as away:
            if remembered is None or isinstance(away, NotAdmitted):
                raise
            self._note_away(away)
            self.assignment = remembered

    def once(self) -> Round:
        buses = self._start(once=True)
        buses.join()
        results, plant = buses.take(), self.assignment.plant
        with closing(self._outbox) as outbox:
            outbox.put(plant, results)
            try:
                while outbox.send(plant):
                    pass
            except Away as away:
                return Round(results, outbox.tally, away.text)
            return Round(results, outbox.tally, None)

    def run(self, stop: Event, *, pace: Pace = USUAL_PACE, beat: Callable[[], object] = lambda: None) -> Tally:
        """Until `stop` is set or the process is interrupted. `beat` is called as a sign of life."""
        buses = self._start(once=False)
        log.info("collecting", extra={"plant": self.assignment.plant, "meters": len(self._own())})
        with closing(self._outbox):
            try:
                with suppress(KeyboardInterrupt):
                    self._loop(buses, stop, pace, beat)
            finally:
                buses.stop()
                self._keep(buses.take())
            with suppress(Away):
                if not self._is_away:
                    self._outbox.send(self.assignment.plant)
        return self._outbox.tally

    def _loop(self, buses: Buses, stop: Event, pace: Pace, beat: Callable[[], object]) -> None:
        retry_at, refresh_at, is_busy = 0.0, time.monotonic() + pace.settings_s, False
        while not stop.wait(0 if is_busy else pace.send_s):
            beat()
            self._keep(buses.take())
            is_busy = False
            if time.monotonic() < retry_at:
                continue
            try:
                if self._is_away or time.monotonic() >= refresh_at:
                    self._refresh(buses)
                    refresh_at = time.monotonic() + pace.settings_s
                # Only a backlog is sent without a pause.
                is_busy = self._outbox.send(self.assignment.plant) and self._outbox.send(self.assignment.plant)
            except Away as away:
                self._note_away(away)
                retry_at = time.monotonic() + pace.retry_s
                continue
            if self._is_away:
                log.info("the server is back")
                self._is_away = False

    def _own(self) -> dict[str, PolledMeter]:
        return self.assignment.meters_of(self._name)

    def _start(self, *, once: bool) -> Buses:
        if not self._own():
            raise Refusal(_nothing_to_read(self.assignment, self._name))
        buses = Buses(self._clock.now, once=once)
        buses.assign(self._own())
        return buses

    def _fetch(self, known: Assignment | None) -> Assignment:
        began = time.monotonic()
        fresh = self._destination.assignment()
        self._clock.set(fresh.now, took_s=time.monotonic() - began)
        if known is None or (known.plant, known.meters) != (fresh.plant, fresh.meters):
            try:
                self._spool.remember(fresh)
            except sqlite3.Error as error:
                log.error("the meters' settings cannot be kept in the spool: %s", error)
        return fresh

    def _refresh(self, buses: Buses) -> None:
        fresh = self._fetch(self.assignment)
        self._keep(buses.take())
        before, self.assignment = self._own(), fresh
        # Also when nothing has changed, as an adapter that was plugged in again may have another port.
        buses.assign(self._own())
        if self._own() != before:
            log.info("the meters' settings have changed", extra={"meters": len(self._own())})

    def _keep(self, results: Sequence[Result]) -> None:
        self._outbox.put(self.assignment.plant, results)
        for one in results:
            if one.problem and one.meter not in self._failing:
                self._failing.add(one.meter)
                log.warning("no reading: %s", one.problem, extra={"meter": one.meter})
            elif not one.problem and one.meter in self._failing:
                self._failing.remove(one.meter)
                log.info("reading again", extra={"meter": one.meter})

    def _note_away(self, away: Away) -> None:
        if not self._is_away:
            log.warning("readings wait: %s", away)
        self._is_away = True


def _nothing_to_read(assignment: Assignment, name: str | None) -> Text:
    if not assignment.meters:
        return Text(
            "No meter in use has a [meters.ID.poll] table. Add one to the plant file, or under Settings.",
            "没有在用的计量表设置了 [meters.ID.poll]。请在工厂文件或“设置”页中添加。",
        )
    names = sorted({meter.poll.collector or "" for meter in assignment.meters.values()})
    choices = Text.join(
        (Text.same(f"--name {one}") if one else Text("no --name", "不加 --name") for one in names), ", or ", "，或"
    )
    this = Text.same(shown(name)) if name else Text("without a name", "（未命名）")
    return Text(
        f"No meter is for the collector {this.en}. Start it with {choices.en}.",
        f"没有计量表分配给采集器 {this.zh}。请改用：{choices.zh}。",
    )
