"""Background work that waits out an outage and stops the process on a bug."""

import logging
import time
from collections.abc import Callable
from threading import Event

from carbonline.store.database import Outage

log = logging.getLogger(__name__)

_LONGEST_WAIT_S = 10.0
_LONGEST_REST_S = 1.0
_BUSY_SHARE, _WATCHED_S = 0.25, 0.5


def repeat(name: str, step: Callable[[], object], stop: Event, pause_s: float) -> None:
    """Run `step` until `stop` is set. A step that returns a true value has more to do and runs again at once."""
    wait_s = pause_s
    while not stop.is_set():
        try:
            busy = step()
        except Outage as error:
            wait_s = min(max(2 * wait_s, 0.2), _LONGEST_WAIT_S)
            log.warning("%s waits %.1f s for the database: %s", name, wait_s, error)
            stop.wait(wait_s)
            continue
        wait_s = pause_s
        if not busy:
            stop.wait(pause_s)


def sparing(step: Callable[[], object], stop: Event, share: float) -> Callable[[], object]:
    """While the process has other work, such as ingest, rest after each step so as to take about this share of time."""
    others = _OtherThreads()

    def paced() -> object:
        started = time.monotonic()
        busy = step()
        if others.are_busy():
            stop.wait(min((time.monotonic() - started) * (1 / share - 1), _LONGEST_REST_S))
        return busy

    return paced


class _OtherThreads:
    """How much of a core the rest of the process has used lately, as seen from one thread."""

    def __init__(self) -> None:
        self._at, self._used_s, self._are_busy = time.monotonic(), time.process_time() - time.thread_time(), True

    def are_busy(self) -> bool:
        at, used_s = time.monotonic(), time.process_time() - time.thread_time()
        if at - self._at >= _WATCHED_S:
            self._are_busy = used_s - self._used_s > _BUSY_SHARE * (at - self._at)
            self._at, self._used_s = at, used_s
        return self._are_busy


def now_and_then(step: Callable[[], object], pause_s: float) -> Callable[[], None]:
    """For slower work within a quick loop. A call does nothing until the pause after the last success is over."""
    due_at = 0.0

    def when_due() -> None:
        nonlocal due_at
        if time.monotonic() >= due_at:
            step()
            due_at = time.monotonic() + pause_s

    return when_due
