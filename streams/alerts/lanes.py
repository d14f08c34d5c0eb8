"""One thread for each destination of an outbox, so that a dead one delays no other."""

import logging
import random
from collections.abc import Callable
from datetime import timedelta
from threading import Event, Thread

from carbonline.store.database import Outage

log = logging.getLogger(__name__)

LEASE = timedelta(minutes=2)  # of a process's turn at a destination
_FIRST_RETRY_S = 2
_LONGEST_RETRY_S = 600

# For a plant and a destination. It returns False when it has nothing more to do.
_DeliverOne = Callable[[str, str], bool]


def retry_wait(attempts: int) -> timedelta:
    return timedelta(seconds=min(_FIRST_RETRY_S * 2 ** min(attempts, 20), _LONGEST_RETRY_S) * random.uniform(0.8, 1))


class Lanes:
    def __init__(self, outbox: str, stop: Event) -> None:
        self._outbox, self._stop = outbox, stop
        self._threads: dict[tuple[str, str], Thread] = {}
        self._bugs: list[Exception] = []

    def serve(self, plant_id: str, name: str, deliver_one: _DeliverOne) -> None:
        """Start the destination's thread, unless it runs."""
        running = self._threads.get((plant_id, name))
        if not (running and running.is_alive()):
            thread = Thread(target=self._run, args=(plant_id, name, deliver_one), name=self._outbox, daemon=True)
            self._threads[plant_id, name] = thread
            thread.start()

    def join(self) -> None:
        for thread in self._threads.values():
            thread.join()
        self.raise_bugs()

    def raise_bugs(self) -> None:
        if self._bugs:
            raise self._bugs.pop()

    def _run(self, plant_id: str, name: str, deliver_one: _DeliverOne) -> None:
        try:
            while not self._stop.is_set() and deliver_one(plant_id, name):
                pass
        except Outage as error:
            log.warning("%s of plant %s wait for the database: %s", self._outbox, plant_id, error)
        except Exception as bug:
            self._bugs.append(bug)
