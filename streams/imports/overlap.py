"""How a sheet lies against the rows of earlier tables: what it repeats, contradicts, and would replace."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from carbonline.models.admission import LONGEST_SPAN
from carbonline.models.days import DAY, midnight
from carbonline.models.exact import ZERO
from carbonline.models.plant import Plant
from carbonline.store import events, former_ids, withdrawn
from carbonline.store.database import Connection
from carbonline.store.events import Arrival, key_of
from carbonline.store.withdrawn import Search, TableRow
from carbonline.streams.identity import distinction_of
from carbonline.streams.imports.comparison import Comparison
from carbonline.streams.imports.rows import Reach, Row, Series, row_of

MOST_DIFFERENCES = 20

ImportNumber = int | None  # None for rows that are older than the history of imports


@dataclass(frozen=True)
class Difference:
    """A day's or a span's total of one item, or one reading. None where that side has no row."""

    type: str
    owner: str
    item: str
    first: date | datetime
    last: date | datetime
    unit: str
    earlier: Decimal | None
    now: Decimal | None


class _Cell(NamedTuple):
    first_day: date
    last_day: date
    series: Series
    unit: str

    @classmethod
    def of(cls, row: Row) -> "_Cell":
        return cls(row.first_day, row.last_day, row.series, row.unit)


class Overlap:
    """One plant's part of a sheet. `see` all of its events, then `compare`."""

    def __init__(self, plant: Plant, stack: ExitStack, *, replacing: bool) -> None:
        self.plant, self.reach, self.rows = plant, Reach(plant), Comparison(stack)
        self._replacing = replacing
        self.clashes: set[ImportNumber] = set()  # with rows that replacing takes out
        self.beyond_reach: set[ImportNumber] = set()  # with rows that it leaves
        self.lacking: Counter[ImportNumber] = Counter()  # rows within reach that the sheet does not have
        self.read_otherwise = 0  # rows that are stored as version 0.1 read them
        self._repeated: set[ImportNumber] = set()
        self._earlier: dict[_Cell, Decimal] = defaultdict(Decimal)
        self._now: dict[_Cell, Decimal] = defaultdict(Decimal)
        self._new: set[_Cell] = set()
        self._differing: set[_Cell] = set()
        self._readings: list[Difference] = []
        self._reading_count = 0

    def see(self, conn: Connection, arrivals: list[Arrival]) -> None:
        stored = events.digests(conn, self.plant.id, {arrival.key for arrival in arrivals})
        formerly, same = former_ids.find(conn, self.plant.id, arrivals), []
        for arrival in arrivals:
            key, digest = formerly.get(arrival.key) or (arrival.key, stored[arrival.key])
            is_read_otherwise = arrival.key in formerly and digest != arrival.content.digest
            self.read_otherwise += is_read_otherwise
            is_same = digest == arrival.content.digest or (is_read_otherwise and not self._replacing)
            if is_same:
                same.append(key)
            start = datetime.fromisoformat(arrival.content.start) if arrival.content.start else None
            if row := row_of(self.plant, arrival.source, arrival.id, arrival.time, start, arrival.content.body):
                self._see(row, is_new=digest is None and not row.is_correction, is_same=is_same)
        self.rows.add_same(same)

    def _see(self, row: Row, *, is_new: bool, is_same: bool) -> None:
        self.reach.add(row)
        if row.is_reading:
            self.rows.add_reading(row, is_new=is_new)
            return
        cell = _Cell.of(row)
        self._now[cell] += row.amount
        if is_same:
            self._earlier[cell] += row.amount
        if is_new:
            self._new.add(cell)
            self.rows.add_new(row)

    def compare(self, conn: Connection) -> None:
        """Call it in a snapshot."""
        if not self.reach.series:
            return
        # These tell of a corrected row only if their import turns out to be one that this sheet repeats.
        moved: dict[ImportNumber, set[_Cell]] = defaultdict(set)
        renamed: dict[ImportNumber, set[_Cell]] = defaultdict(set)
        for stored, row in self._others(conn):
            key, number = key_of(stored.source, stored.id), stored.import_number
            if stored.is_live and not row.is_reading:
                self._earlier[_Cell.of(row)] += row.amount
            if row.is_reading:
                self._compare_reading(key, stored, row)
            elif self.reach.covers(row):
                self._lack(key, stored, row)
                if stored.is_live and self.rows.has_new_on_days_of(row):
                    self.clashes.add(number)
                elif stored.is_live and not moved[number] and self.rows.has_new_in_series_of(row):
                    moved[number].add(_Cell.of(row))
            elif stored.is_live and self.rows.has_new_on_days_of(row):
                self.beyond_reach.add(number)
                self._differing.add(_Cell.of(row))
            elif stored.is_live and self.rows.has_new_with_amount_of(row):
                renamed[number].add(_Cell.of(row))
        for number in self._repeated:
            if moved[number]:
                self.clashes.add(number)
            if renamed[number]:
                self.beyond_reach.add(number)
                self._differing |= renamed[number]

    def _others(self, conn: Connection) -> Iterator[tuple[TableRow, Row]]:
        """The earlier rows near the sheet that it does not repeat."""
        reach, zone = self.reach, self.plant.zone
        first, last = midnight(reach.first_day, zone), midnight(reach.last_day + DAY, zone)
        others = sorted({series.type for series in reach.series} - {"reading"})
        # A span is stored under its end.
        searches = [
            Search(["reading"], list(reach.stamps), first, last),
            Search(others, [], first, last + LONGEST_SPAN),
        ]
        for search, is_needed in zip(searches, (reach.stamps, others), strict=True):
            for stored in withdrawn.table_rows(conn, self.plant.id, search) if is_needed else ():
                if self.rows.is_same(key_of(stored.source, stored.id)):
                    self._repeated.add(stored.import_number)
                elif (stored.start or stored.time) <= last and (row := row_of(self.plant, *stored[:5])):
                    yield stored, row._replace(document=distinction_of(stored.present_id or stored.id))

    def _lack(self, key: str, stored: TableRow, row: Row) -> None:
        self.rows.add_leaving(key, row)
        if stored.is_live:
            self.lacking[stored.import_number] += 1
            if not row.is_reading:
                self._differing.add(_Cell.of(row))

    def _compare_reading(self, key: str, stored: TableRow, row: Row) -> None:
        value, is_new = self.rows.reading_at(row) or (None, False)
        # A reading from before the history may have come from the meter itself, so it needs one in its place.
        if not self.reach.covers(row) or (value is None and stored.import_number is None):
            return
        self._lack(key, stored, row)
        if stored.is_live and value != row.amount:
            if is_new:
                self.clashes.add(stored.import_number)
            moment = row.time.astimezone(self.plant.zone)
            self._reading_count += 1
            self._readings.append(Difference(*row.series, moment, moment, row.unit, earlier=row.amount, now=value))
            self._readings.sort(key=lambda one: (one.now is None, one.first))
            del self._readings[MOST_DIFFERENCES:]

    def differences(self) -> tuple[list[Difference], int]:
        """The first few, and how many there are. A new row is among them where it may be an earlier one, moved."""
        vacated = {cell.series.type for cell in self._differing if self._now.get(cell, ZERO) == 0}
        cells = self._differing | {cell for cell in self._new if cell.series.type in vacated}
        shown = sorted(sorted(cells, key=lambda cell: (cell not in self._differing, cell))[:MOST_DIFFERENCES])
        found = [
            Difference(*cell.series, *cell[:2], cell.unit, earlier=self._earlier.get(cell), now=self._now.get(cell))
            for cell in shown
        ]
        return [*found, *self._readings][:MOST_DIFFERENCES], len(cells) + self._reading_count
