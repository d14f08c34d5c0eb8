"""Start the embedded database again when it dies under a process that uses it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread

from carbonline.models.text import Refusal
from carbonline.store.database import Database
from carbonline.store.embedded import revive

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 1.0
_RETRY_S = 5.0


@contextmanager
def kept_running(database: Database, home: Path) -> Iterator[None]:
    home, stop = home.expanduser().resolve(), Event()
    database.is_embedded = True
    thread = Thread(target=_watch, args=(database, home, revive(home).process.pid, stop), name="watchdog", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _watch(database: Database, home: Path, pid: int, stop: Event) -> None:
    reported = None
    while not stop.wait(_RETRY_S if reported else _LOOK_EVERY_S):
        try:
            server = revive(home)
        except Refusal as refusal:
            if refusal.text != reported:
                log.error("%s", refusal)
            reported = refusal.text
            continue
        reported = None
        if server.process.pid != pid:
            pid = server.process.pid
            log.warning("the embedded database had stopped, and runs again")
            database.reconnect(server.url)
