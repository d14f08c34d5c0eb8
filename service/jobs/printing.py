"""Send queued labels to their printers. One that is offline holds up no other."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

from carbonline.labeling.labels.spooling import send_next
from carbonline.service.settings import Settings
from carbonline.store import print_jobs
from carbonline.store.database import Database
from carbonline.streams.loops import repeat

_SENDERS = 4  # each holds a database connection
_TURN = 20  # labels, before another printer gets the sender
_RETRY_S = 3


def run(database: Database, settings: Settings, stop: Event) -> None:
    turns: dict[tuple[str, str], Future[float]] = {}

    def take_turn(plant_id: str, name: str) -> float:
        """Returns when to try this printer again."""
        for _ in range(_TURN):
            outcome = "idle" if stop.is_set() else send_next(database, plant_id, name, is_monitored=True)
            if outcome != "done":
                return time.monotonic() + (_RETRY_S if outcome == "trouble" else 0)
        return 0

    def step() -> None:
        for printer, turn in list(turns.items()):
            if turn.done() and (turn.exception() or turn.result() <= time.monotonic()):
                turns.pop(printer).result()
        with database.connection() as conn:
            waiting = print_jobs.printers_with_work(conn)
        for printer in waiting:
            if printer not in turns:
                turns[printer] = senders.submit(take_turn, *printer)

    with ThreadPoolExecutor(_SENDERS, "printer") as senders:
        repeat("printing", step, stop, 0.25)
