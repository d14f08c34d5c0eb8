"""What the run of a meter's times and values says: whether a time may repeat, and whether the values are a count."""

from collections import Counter
from datetime import datetime, time, timedelta
from decimal import Decimal

_MOST_STEPS = 64


class Course:
    def __init__(self) -> None:
        self.last: tuple[datetime, Decimal] | None = None
        self.lowest: Decimal | None = None
        self.rises = self.falls = self.level = 0
        self.risen = Decimal()
        self.steps: Counter[timedelta] = Counter()
        self.may_repeat = False
        self._ascending: bool | None = None
        self._latest: datetime | None = None
        self._midnights: set[datetime] = set()

    def see(self, moment: datetime, value: Decimal) -> None:
        moment = moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta()) if moment.tzinfo else moment
        # Midnight may stand at either end of its day.
        if moment.time() == time():
            self.may_repeat |= moment in self._midnights
            self._midnights.add(moment)
        else:
            if self._latest is not None:
                self._ascending = moment > self._latest if self._ascending is None else self._ascending
                self.may_repeat |= moment == self._latest or (moment > self._latest) != self._ascending
            self._latest = moment
        if self.last is not None and moment != self.last[0]:
            change = value - self.last[1] if moment > self.last[0] else self.last[1] - value
            if change > 0:
                self.rises += 1
                self.risen += change
            elif change < 0:
                self.falls += 1
            else:
                self.level += 1
            if (step := abs(moment - self.last[0])) in self.steps or len(self.steps) < _MOST_STEPS:
                self.steps[step] += 1
        if self.lowest is None or value < self.lowest:
            self.lowest = value
        self.last = moment, value

    @property
    def count(self) -> int:
        return self.rises + self.falls + self.level

    def creeps_up(self, share: str) -> bool:
        """It never falls, and each rise is a small part of the value, as a running count's are."""
        return not self.falls and self.rises > 0 and self.risen < self.rises * (self.lowest or 0) * Decimal(share)
