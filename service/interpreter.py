"""Python's own settings, for a process that stores events in bulk."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tuned_for_batches() -> Iterator[None]:
    thresholds, interval_s = gc.get_threshold(), sys.getswitchinterval()
    # A batch makes some 100,000 objects and no cycles. By default the collector would walk them over and over.
    gc.freeze()
    gc.set_threshold(200_000, 5, 5)
    # The writer waits this long for the reader after each answer from the database; 5 ms by default.
    sys.setswitchinterval(0.001)
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval_s)
