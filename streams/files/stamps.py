"""What the order of a meter's rows says about their times: which day a midnight ends, which hour a repeated one is."""

from collections import Counter, deque
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from carbonline.models.days import DAY, TICK
from carbonline.models.text import Text
from carbonline.streams.files.context import Context

DAY_END = Text(
    "00:00 stands at the end of its day's rows, so it is read as 24:00.",
    "00:00 位于当天各行的末尾，按 24:00 读取。",
)
REPEATED_HOUR = Text(
    "the clocks went back, and the order of the rows tells the repeated hour's two passes apart.",
    "时钟回拨，已按行的顺序区分重复的一小时。",
)

STAMPS = ("time", "start")

_MIDNIGHT = time()
_HOUR = timedelta(hours=1)
_MOST_STEPS = 64


class Stamps:
    """One meter's local stamps. `see` all of them in the file's order, then `resolve` them in the same order."""

    def __init__(self, zone: ZoneInfo, interval: timedelta | None, *, day_ends: bool) -> None:
        self._zone, self._interval, self._day_ends = zone, interval, day_ends
        self._previous: datetime | None = None
        self._opening: list[datetime] = []
        self._steps: Counter[timedelta] = Counter()
        self._forward = self._backward = 0
        # Midnights that stand where 24:00 would, less those that stand where 00:00 would; read down and read up.
        self._late = {True: 0, False: 0}
        self._hours: dict[date, list[tuple[datetime, object]]] = {}
        self._folds: dict[date, deque[int]] | None = None
        self._step, self._ascending, self._shifted = _HOUR, True, False

    def see(self, stamp: datetime, value: object) -> None:
        previous, self._previous = self._previous, stamp
        if len(self._opening) < 2:
            self._opening.append(stamp)
        if _repeats(stamp, self._zone):
            self._hours.setdefault(stamp.date(), []).append((stamp, value))
        if previous is None or previous.time() == _MIDNIGHT:
            return
        if stamp.time() == _MIDNIGHT:
            days = (previous.date() - stamp.date()).days
            self._late[True] += (days == 0) - (days == -1)
            self._late[False] += (days == 1) - (days == 0)
        elif stamp != previous:
            self._forward += stamp > previous
            self._backward += stamp < previous
            if (step := abs(stamp - previous)) in self._steps or len(self._steps) < _MOST_STEPS:
                self._steps[step] += 1

    def rewind(self) -> None:
        self._folds, self._shifted = None, False

    def resolve(self, stamp: datetime) -> tuple[datetime, Text | None]:
        """The time that was meant, and a note if that took the order of the rows."""
        if self._folds is None:
            self._previous, self._ascending = None, self._forward >= self._backward
            self._step = self._steps.most_common(1)[0][0] if self._steps else self._interval or _HOUR
            self._folds = {day: deque(self._passes(rows)) for day, rows in self._hours.items()}
        previous, self._previous = self._previous, stamp
        self._shifted = stamp.time() == _MIDNIGHT and self._day_ends and self._ends_its_day(stamp, previous)
        if self._shifted:
            return stamp + DAY, DAY_END
        if (within := _repeats(stamp, self._zone)) and (folds := self._folds.get(stamp.date())):
            offset = self._zone.utcoffset(within.replace(fold=folds.popleft()))
            return stamp.replace(tzinfo=timezone(offset or timedelta())), REPEATED_HOUR
        return stamp, None

    def _ends_its_day(self, stamp: datetime, previous: datetime | None) -> bool:
        in_order = min(self._forward, self._backward) * 5 <= max(self._forward, self._backward)
        neighbour = previous or self._opening[-1]
        if not in_order or neighbour.time() == _MIDNIGHT:
            return self._shifted
        # The neighbour is the row before midnight in time, or the row after it.
        is_earlier = self._ascending == (previous is not None)
        if neighbour.date() != (stamp.date() if is_earlier else stamp.date() + DAY):
            return False
        habit = self._late[self._ascending]
        adjoins = abs(stamp + DAY - neighbour) <= min(self._step, DAY / 2)
        # After a gap of a day, an ordinary midnight also has the next day's rows beside it.
        return habit > 1 or (adjoins and (is_earlier or habit >= 0))

    def _passes(self, rows: list[tuple[datetime, object]]) -> list[int]:
        """For each row in or at the end of the repeated hour: 0 in its first pass, 1 in its second."""
        rows = rows if self._ascending else rows[::-1]
        stamps = [stamp for stamp, _ in rows]
        inside = [stamp for stamp in stamps if _repeats(stamp, self._zone) == stamp]
        counts = Counter(inside)
        doubled = bool(inside) and all(count == 2 for count in counts.values())
        turns = [
            index
            for index, ((one, value), (other, next_value)) in enumerate(pairwise(rows), 1)
            if other < one or (other == one and (value != next_value or doubled))
        ]
        first = self._opening[0] if self._ascending else None
        if len(turns) == 1:
            folds = [int(index >= turns[0]) for index in range(len(rows))]
        elif not turns:
            # A file that begins in this hour and runs on past its end began in the second pass.
            second = first in inside and len(inside) < len(stamps)
            folds = [int(second or stamp not in counts) for stamp in stamps]
        else:
            seen: Counter[datetime] = Counter()
            folds = []
            for stamp in stamps:
                folds.append(seen[stamp] % 2 if stamp in counts else 1)
                seen[stamp] += 1
        return folds if self._ascending else folds[::-1]


def _repeats(stamp: datetime, zone: ZoneInfo) -> datetime | None:
    """A moment of the repeated hour, if the stamp lies in it or marks its end."""
    if not _changes_near(stamp.date(), zone):
        return None
    for moment in (stamp, stamp - TICK):
        before, after = zone.utcoffset(moment), zone.utcoffset(moment.replace(fold=1))
        if before is not None and after is not None and before > after:
            return moment
    return None


@lru_cache(maxsize=64)
def _changes_near(day: date, zone: ZoneInfo) -> bool:
    if not 1900 < day.year < 9000:
        return False
    start = datetime.combine(day, _MIDNIGHT)
    return zone.utcoffset(start - DAY) != zone.utcoffset(start + 2 * DAY)


class Clocks:
    """The `Stamps` of each meter of a file."""

    def __init__(self, context: Context, *, day_ends: bool) -> None:
        self._context, self._day_ends = context, day_ends
        self._stamps: dict[tuple[str, str, str], Stamps] = {}

    def of(self, fields: Mapping[str, Any], key: str, stamp: object) -> Stamps | None:
        """For a reading's `time` or `start`, where that has no offset."""
        plant, name = self._context.plant_of(fields), fields.get("meter")
        if not isinstance(stamp, datetime) or stamp.tzinfo or not isinstance(name, str):
            return None
        if plant is None or name not in plant.meters or fields.get("type") != "reading":
            return None
        if (plant.id, name, key) not in self._stamps:
            minutes = plant.meters[name].interval_minutes
            interval = timedelta(minutes=minutes) if minutes else None
            self._stamps[plant.id, name, key] = Stamps(plant.zone, interval, day_ends=self._day_ends and key == "time")
        return self._stamps[plant.id, name, key]

    def rewind(self) -> None:
        """So that the stamps can be resolved once more, from the first."""
        for stamps in self._stamps.values():
            stamps.rewind()
