"""The time by which readings are stamped. A small machine often has no clock of its own to trust."""

import logging
import time
from datetime import UTC, datetime

log = logging.getLogger(__name__)

_TOLERANCE_S = 1
_WORTH_A_WARNING_S = 60


class Clock:
    """This machine's until the server has been heard. From then on the server's, whatever is done to this one's."""

    def __init__(self) -> None:
        self._started_at: float | None = None  # when the monotonic clock showed zero

    def now(self) -> datetime:
        seconds = time.time() if self._started_at is None else self._started_at + time.monotonic()
        return datetime.fromtimestamp(seconds, UTC)

    def set(self, told: datetime, *, took_s: float) -> None:
        """`told` was the server's time at some moment of the last `took_s`."""
        own = self.now().timestamp()
        behind_s = told.timestamp() + took_s / 2 - own
        if abs(behind_s) <= _TOLERANCE_S + took_s / 2:
            behind_s = 0
        elif abs(behind_s) > _WORTH_A_WARNING_S:
            log.warning("this machine's clock is off by %.0f s; readings are stamped by the server's", -behind_s)
        if behind_s or self._started_at is None:
            self._started_at = own + behind_s - time.monotonic()
