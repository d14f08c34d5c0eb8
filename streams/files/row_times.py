"""A row's time, and its start where it covers a period."""

import re
from collections.abc import Hashable, Mapping
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from carbonline.models.days import DAY
from carbonline.models.text import Refusal, Text, shown
from carbonline.streams.files.dates import When, at_clock, is_clock
from carbonline.streams.files.grid import Cell, Row, as_text, plain
from carbonline.streams.files.headers import Layout
from carbonline.streams.files.spans import LastDays, split_span
from carbonline.streams.files.tables import Table

_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([+-]\d\d?)(?::?([0-5]\d))?)?", re.IGNORECASE)
_LENGTH = re.compile(r"(?:pt)?(\d{0,5})\s*(h|小时)?(?:ours?|m|mins?|minutes?|分钟?)?|(\d\d?):(\d\d)(?::00)?")
_TEN_MINUTES = timedelta(minutes=10)


class Times(NamedTuple):
    time: datetime | None
    start: datetime | None = None
    grain: str = "time"  # of `time`
    in_days: bool = False  # the period was given by its first and last day

    @property
    def fields(self) -> dict[str, object]:
        if self.start is None:
            return {"time": self.time} if self.time else {}
        return {"time": self.time, "start": self.start} if self.time else {"start": self.start}

    @property
    def closed(self) -> "Times":
        """00:00 to 00:14, 00:00 to 00:14:59 and 00:01 to 00:15 are each a quarter of an hour."""
        if self.time is None or self.start is None or (self.time.tzinfo is None) != (self.start.tzinfo is None):
            return self
        lacks = timedelta(seconds=-(self.time - self.start).seconds % 300)
        if lacks.seconds not in (1, 60) or self.time - self.start < _TEN_MINUTES:
            return self
        if self.time.second == 0 and self.time.minute % 5 == 0:
            return self._replace(start=self.start - lacks)
        return self._replace(time=self.time + lacks)


class TimeReader:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._last_days = LastDays()
        self.surveying = True

    def read(self, layout: Layout, row: Row, cells: Mapping[str, Cell]) -> Times:
        zoned = {}
        if layout.span and (ends := split_span(cells.get(layout.span, ""))):
            zoned = dict.fromkeys(("start", "end"), layout.span)
            cells = {f: cell for f, cell in cells.items() if f != layout.span} | dict(zip(zoned, ends, strict=True))
        try:
            day = self._when(layout, cells, "date", None)
        except Refusal:
            # Beside a whole time, a column such as "month" may hold anything.
            if "time" not in cells or is_clock(cells["time"]):
                raise
            day = None
        start = end = None
        if "start" in cells or "end" in cells:
            start = self._at(layout, row, "start", self._when(layout, cells, "start", day, zoned.get("start")))
            end = self._at(layout, row, "end", self._when(layout, cells, "end", day or start, zoned.get("end")))
        if layout.open_ended:
            return self._from_start(layout, row, start)
        if day and not end and "time" not in cells and layout.is_metered and "time" in layout.columns:
            self._check_has_no_clocks(layout)
        when = end or self._when(layout, cells, "time", day) or day
        if when is None:
            return Times(None, start and start.moment)
        # "August" and "until 31 August" both run to the end of that day.
        moment = when.end if end or when.grain == "month" else when.moment
        if start is None:
            return Times(moment, when.moment if when.grain == "month" else None, when.grain)
        if end and is_clock(cells["end"]) and _before(end.moment, start.moment):
            moment += DAY
        return Times(moment, start.moment, when.grain, in_days=end is not None and start.grain == end.grain == "day")

    def _check_has_no_clocks(self, layout: Layout) -> None:
        if self._table.sample_of(layout).content(layout.columns["time"]) in ("clock", "clocks"):
            raise Refusal(
                Text(
                    "has no time of day, as the other rows do. Add it, or remove the row if it is the day's total.",
                    "没有时刻，而其他行都有。请补填；若为当日合计，请删除该行。",
                )
            )

    def settled(self, times: Times, series: Hashable, *, metered: bool) -> Times:
        """Without its last day, where that is the next period's first."""
        if not times.in_days or times.start is None or times.time is None:
            return times
        first, last = times.start.date(), times.time.date() - DAY
        if self.surveying:
            self._last_days.see(series, first, last)
        elif self._last_days.is_the_next_s(series, first, last, metered=metered):
            return times._replace(time=times.time - DAY)
        return times

    def _from_start(self, layout: Layout, row: Row, start: When | None) -> Times:
        if start is None:
            return Times(None)
        if start.grain == "month":
            return Times(start.end, start.moment)
        if layout.duration is None:
            return Times(None, start.moment, start.grain)
        cell = row.cell(layout.duration)
        if isinstance(cell, timedelta):
            return Times(start.moment + cell, start.moment)
        word = plain(as_text(cell)).lower()
        found = _LENGTH.fullmatch("24 h" if word in ("day", "daily", "日", "天") else word)
        if found and not (found[1] or found[2] or found[3]):
            return Times(None, start.moment, start.grain)
        if found is None:
            given = shown(as_text(cell))
            raise Refusal(Text(f"{given} is no duration. Give it in minutes.", f"{given} 不是时长。请以分钟填写。"))
        minutes = int(found[3]) * 60 + int(found[4]) if found[3] else int(found[1] or 1) * (60 if found[2] else 1)
        # 900, 1800 and 3600 are seconds.
        length = timedelta(seconds=minutes) if minutes in (300, 900, 1800, 3600, 86_400) else timedelta(minutes=minutes)
        return Times(start.moment + length, start.moment)

    @staticmethod
    def _at(layout: Layout, row: Row, field: str, day: When | None) -> When | None:
        if day is None or field not in layout.clocks:
            return day
        if (when := at_clock(day, cell := row.cell(layout.clocks[field]))) is None:
            given = shown(as_text(cell))
            raise Refusal(
                Text(
                    f"{given} is no time of day. Write it like 10:00.", f"{given} 不是时刻。请按 10:00 的形式填写。"
                ).at(field)
            )
        return when

    def _when(
        self, layout: Layout, cells: Mapping[str, Cell], field: str, day: When | None, headed: str | None = None
    ) -> When | None:
        if field not in cells:
            return None
        try:
            when = (day and at_clock(day, cells[field])) or self._table.when(cells[field])
        except Refusal as refusal:
            raise refusal.at(field) from None
        zone: tzinfo | None = _zone_in(layout.header.cell(layout.columns.get(headed or field)))
        if zone is None and day and layout.role(layout.columns.get(field, 0)):
            zone = day.moment.tzinfo
        return when._replace(moment=when.moment.replace(tzinfo=zone)) if zone and not when.moment.tzinfo else when


def _before(one: datetime, other: datetime) -> bool:
    return one.replace(tzinfo=None) < other.replace(tzinfo=None)


@lru_cache(maxsize=64)
def _zone_in(header: Cell) -> timezone | None:
    """As in `Time (UTC)` or `时间 UTC+8`."""
    found = _UTC.search(plain(as_text(header)))
    if found is None or abs(int(found[1] or 0)) > 14:
        return None
    offset = timedelta(hours=abs(int(found[1] or 0)), minutes=int(found[2] or 0))
    return timezone(-offset if (found[1] or "").startswith("-") else offset)
