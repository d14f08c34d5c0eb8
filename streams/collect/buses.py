"""A thread for each bus, so that a dead one delays no other."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from datetime import datetime
from threading import Thread

from carbonline.models.polling.messages import PolledMeter
from carbonline.streams.collect.bus import Bus, Result
from carbonline.streams.collect.line import bus_of

_MOST_WAITING = 200_000
_STOP_WITHIN_S = 3


class Buses:
    def __init__(self, now: Callable[[], datetime], *, once: bool = False) -> None:
        self._now, self._once = now, once
        self._running: dict[object, tuple[Bus, Thread]] = {}
        self._results: deque[Result] = deque(maxlen=_MOST_WAITING)
        self._bug: Exception | None = None

    def assign(self, meters: Mapping[str, PolledMeter]) -> None:
        wanted: dict[object, dict[str, PolledMeter]] = defaultdict(dict)
        for name, meter in meters.items():
            wanted[bus_of(meter.poll)][name] = meter
        for key in self._running.keys() - wanted.keys():
            self._running.pop(key)[0].stop()
        for key, own in wanted.items():
            if key in self._running:
                self._running[key][0].assign(own)
                continue
            bus = Bus(self._now, self._results.append)
            bus.assign(own)
            thread = Thread(target=self._run, args=[bus], name=f"bus {key}", daemon=True)
            thread.start()
            self._running[key] = bus, thread

    def take(self) -> list[Result]:
        """What has been polled since the last call. A bug on a bus is raised here, to stop the process."""
        if bug := self._bug:
            self._bug = None
            raise bug
        return [self._results.popleft() for _ in range(len(self._results))]

    def join(self) -> None:
        for _, thread in self._running.values():
            thread.join()

    def stop(self) -> None:
        for bus, _ in self._running.values():
            bus.stop()
        deadline = time.monotonic() + _STOP_WITHIN_S
        for _, thread in self._running.values():
            thread.join(max(deadline - time.monotonic(), 0))

    def _run(self, bus: Bus) -> None:
        try:
            bus.run(once=self._once)
        except Exception as bug:
            self._bug = bug
