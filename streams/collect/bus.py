"""The meters of one bus, asked in turn."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import datetime
from decimal import Decimal
from threading import Event
from typing import NamedTuple

from carbonline.models.plant.poll import Poll, words_in
from carbonline.models.polling.health import NO_FORMAT
from carbonline.models.polling.messages import PolledMeter, slot_of
from carbonline.models.polling.values import NoReading, as_displayed, dlt645_number, register_number
from carbonline.models.text import Text
from carbonline.streams.collect import modbus
from carbonline.streams.collect.line import Line

REST_TIMEOUTS = 3
_KEEP_CONNECTION_S = 5
_LONGEST_SLEEP_S = 10
_RETRY_WITHIN_S = 60


class Result(NamedTuple):
    """Of one poll: a value, or else a problem."""

    meter: str
    time: datetime
    every_seconds: float
    value: Decimal | None = None
    problem: Text | None = None


class Bus:
    """Each meter is asked once in each of its slots, as far as the bus has time.

    A Modbus RTU reply names its device and not its registers. So where several meters are registers of one device
    and a reply is owed, the device rests while the others go on. Its next reply is then thrown away, with whatever
    follows within a timeout, and the question is asked again.
    """

    def __init__(self, now: Callable[[], datetime], tell: Callable[[Result], None]) -> None:
        self._now, self._tell = now, tell
        self._meters: Mapping[str, PolledMeter] = {}
        self._line = Line()
        self._woken, self._stopped = Event(), Event()
        self._asked_in: dict[str, tuple[datetime, datetime]] = {}  # each meter's latest slot
        self._failing: set[str] = set()
        self._owing: dict[int, float] = {}  # by Modbus device: when its rest ends

    def assign(self, meters: Mapping[str, PolledMeter]) -> None:
        self._meters = meters
        self._woken.set()

    def stop(self) -> None:
        self._stopped.set()
        self._woken.set()

    def run(self, *, once: bool = False) -> None:
        known: Mapping[str, PolledMeter] = {}
        try:
            while not self._stopped.is_set():
                self._woken.clear()
                if known is not self._meters:
                    before, known = known, self._meters
                    # A corrected setting is tried at once.
                    self._asked_in = {n: slot for n, slot in self._asked_in.items() if known.get(n) == before.get(n)}
                meters = {name: one for name, one in known.items() if not (once and name in self._asked_in)}
                if once and not meters:
                    return
                self._round(meters)
                wait_s = min([_LONGEST_SLEEP_S, *(self._wait_s(name, one.poll) for name, one in meters.items())])
                if wait_s > _KEEP_CONNECTION_S:
                    # Converters take few connections, and firewalls forget idle ones.
                    self._line.hang_up()
                if not (once and meters.keys() <= self._asked_in.keys()):
                    self._woken.wait(wait_s)
        finally:
            self._line.close()

    def _round(self, meters: Mapping[str, PolledMeter]) -> None:
        """Those that have waited longest go first, and among them those that answer."""
        on_device = Counter(one.poll.device for one in self._meters.values() if one.poll.protocol == "modbus")
        ends = {name: slot[1].timestamp() for name, slot in self._asked_in.items()}
        for name in sorted(meters, key=lambda name: (ends.get(name, 0), name in self._failing)):
            meter = meters[name]
            if self._stopped.is_set():
                return
            if self._wait_s(name, meter.poll) == 0:
                self._poll(name, meter, shares_device=on_device[meter.poll.device] > 1)

    def _wait_s(self, name: str, poll: Poll) -> float:
        now, asked_in = self._now(), self._asked_in.get(name)
        slot = self._slot(name, poll, now)
        rest_s = self._owing.get(poll.device, 0) - time.monotonic() if poll.protocol == "modbus" else 0
        return max((slot[1] - now).total_seconds() if slot == asked_in else 0, rest_s, 0)

    def _slot(self, name: str, poll: Poll, now: datetime) -> tuple[datetime, datetime]:
        """A meter that is read seldom is tried again soon after a failure."""
        return slot_of(now, min(poll.every_seconds, _RETRY_WITHIN_S) if name in self._failing else poll.every_seconds)

    def _poll(self, name: str, meter: PolledMeter, *, shares_device: bool) -> None:
        poll, value, problem = meter.poll, None, None
        try:
            value = as_displayed(self._read(meter), poll.scale)
            self._failing.discard(name)
        except NoReading as failure:
            problem = failure.text
            self._failing.add(name)
            if shares_device and isinstance(failure, modbus.ReplyOwed):
                self._owing[poll.device] = time.monotonic() + REST_TIMEOUTS * poll.timeout_s
        now = self._now()
        self._asked_in[name] = self._slot(name, poll, now)
        self._tell(Result(name, now, poll.every_seconds, value, problem))

    def _read(self, meter: PolledMeter) -> Decimal:
        poll = meter.poll
        if poll.protocol == "dlt645":
            # Its library loads every table of the standard, which a plant without such meters is spared.
            from carbonline.streams.collect import dlt

            return dlt645_number(meter.data_id, dlt.read_item(self._line, poll, meter.data_id))
        if poll.format is None or poll.first_register is None:
            raise NoReading(NO_FORMAT)
        first, words = poll.first_register, words_in(poll.format)
        if poll.device in self._owing:
            modbus.read_registers(self._line, poll, first=first, words=words)
            time.sleep(poll.timeout_s)
            del self._owing[poll.device]
        registers = modbus.read_registers(self._line, poll, first=first, words=words)
        return register_number(registers, poll.format, poll.word_order)
