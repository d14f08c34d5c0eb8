"""Whether this process is working off a backlog of events, so that its background jobs can give way to that."""

import time
from collections.abc import Callable
from threading import Event

# Only a backlog fills a batch so far: it is two seconds of the heaviest steady traffic that we expect.
_BACKLOG_EVENTS = 4000
_REMEMBERED_S = 1.0
_REST_FOR_EACH_SECOND = 19
# Less than it takes for another process to take over a plant's footprints.
_LONGEST_REST_S = 2.0

_behind_until = float("-inf")


def note_batch(events: int) -> None:
    global _behind_until
    if events >= _BACKLOG_EVENTS:
        _behind_until = time.monotonic() + _REMEMBERED_S


def giving_way(step: Callable[[], object], stop: Event) -> Callable[[], object]:
    """During a backlog, rest after each step: it shares a core with ingest, and its result is outdated at once."""

    def paced() -> object:
        started = time.monotonic()
        busy = step()
        ended = time.monotonic()
        rest_until = ended + min(_REST_FOR_EACH_SECOND * (ended - started), _LONGEST_REST_S)
        while (rest_s := min(rest_until, _behind_until) - time.monotonic()) > 0 and not stop.wait(rest_s):
            pass
        return busy

    return paced
