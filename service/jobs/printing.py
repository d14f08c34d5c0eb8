"""Send queued labels to their printers. One that is offline holds up no other."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event

from carbonline.labeling.labels.spooling import send_next
from carbonline.service.settings import Settings
from carbonline.store import print_jobs
from carbonline.store.database import Database, connect
from carbonline.streams.loops import repeat

_SENDERS = 4  # each holds a database connection
_TURN = 20  # labels, before another printer gets the sender
_RETRY_S = 3
_LOOK_S = 0.25  # for work that nothing announces, such as jobs whose pause has lifted

_Printer = tuple[str, str]  # its plant and name


def run(database: Database, settings: Settings, stop: Event) -> None:
    turns: dict[_Printer, Future[float]] = {}
    called: SimpleQueue[_Printer] = SimpleQueue()
    done = Event()

    def listen() -> None:
        with connect(database.url) as conn:
            print_jobs.listen(conn)
            while not done.is_set():
                for printer in print_jobs.announced(conn, _LOOK_S):
                    called.put(printer)

    def take_turn(plant_id: str, name: str) -> float:
        """Returns when to try this printer again."""
        for _ in range(_TURN):
            outcome = "idle" if stop.is_set() else send_next(database, plant_id, name, is_monitored=True)
            if outcome != "done":
                return time.monotonic() + (_RETRY_S if outcome == "trouble" else 0)
        called.put((plant_id, name))
        return 0

    def call_again(printer: _Printer, _: Future[float]) -> None:
        called.put(printer)

    def step() -> None:
        fresh = _taken(called)
        if listener.done():
            listener.result()
        for printer, turn in list(turns.items()):
            if turn.done() and (turn.exception() or turn.result() <= time.monotonic()):
                turns.pop(printer).result()
            elif printer in fresh and not turn.done():
                # The turn may have found its queue empty just before this job came.
                turn.add_done_callback(partial(call_again, printer))
        with database.connection() as conn:
            waiting = print_jobs.printers_with_work(conn)
        for printer in waiting:
            if printer not in turns:
                turns[printer] = senders.submit(take_turn, *printer)

    with ThreadPoolExecutor(_SENDERS, "printer") as senders, ThreadPoolExecutor(1, "print-jobs") as listeners:
        listener = listeners.submit(repeat, "listening for print jobs", listen, done, _LOOK_S)
        try:
            repeat("printing", step, stop, 0)
        finally:
            done.set()


def _taken(called: SimpleQueue[_Printer]) -> set[_Printer]:
    """All that are there, after a short wait for the first."""
    printers = set()
    with suppress(Empty):
        printers.add(called.get(timeout=_LOOK_S))
        while True:
            printers.add(called.get_nowait())
    return printers
