"""Up to which moment a partition is stored, from its end offsets. How quiet the fetches are proves nothing."""

from collections import deque
from datetime import datetime
from typing import NamedTuple

# A moment takes the end that is read this long after the broker's first answer since. So it includes what senders
# had on its way, or kept back while the partition was away.
_CALM_S = 2
_MOST_GOALS = 1000


class Reading(NamedTuple):
    """One answer to the question where a partition ends."""

    moment: datetime | None  # the database's time before it was asked, if the database told
    asked_s: float  # on the monotonic clock
    answered_s: float
    end: int


class Reach:
    def __init__(self) -> None:
        self.end: int | None = None
        self._calming: deque[Reading] = deque()
        self._goals: deque[tuple[int, datetime]] = deque()
        self._read_to: datetime | None = None

    def note(self, reading: Reading) -> None:
        self.end, moment = reading.end, None
        while self._calming and self._calming[0].answered_s + _CALM_S <= reading.asked_s:
            moment = self._calming.popleft().moment or moment
        self._calming.append(reading)
        if moment:
            while self._goals and (self._goals[-1][0] >= reading.end or len(self._goals) >= _MOST_GOALS):
                self._goals.pop()
            self._goals.append((reading.end, moment))

    def read_to(self, position: int) -> datetime | None:
        """The latest moment whose messages all lie before this offset."""
        while self._goals and self._goals[0][0] <= position:
            self._read_to = self._goals.popleft()[1]
        return self._read_to
