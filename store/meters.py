"""Meters' readings with their outcomes. Whoever writes them holds the meter's lock."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from types import MappingProxyType
from typing import NamedTuple

from carbonline.models.meters.outcome import Outcome, Sample
from carbonline.models.plant import Plant
from carbonline.store.columns import NULL, Texts, column, columns, copy_lines
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("meters")


class Tail(NamedTuple):
    """How a meter's history ends. Readings after `settled_until` can be booked without loading it."""

    last_time: datetime | None = None
    settled_until: datetime | None = None
    settled_value: Decimal | None = None
    longest_span: timedelta = timedelta()
    rates: Mapping[int, int] = MappingProxyType({})  # counted for the ceiling of a meter without `max_per_hour`


class Stored(NamedTuple):
    sample: Sample
    outcome: Outcome
    place: str  # the row's ctid, good while the transaction holds the meter's lock


def define(conn: Connection, plant: Plant) -> None:
    conn.execute(_SQL.drop_others, [plant.id, list(plant.meters)])
    if plant.meters:
        conn.execute(_SQL.define, [plant.id, *columns((name, m.parent) for name, m in plant.meters.items())])


def lock_tails(conn: Connection, plant_id: str, meters: Collection[str]) -> dict[str, Tail]:
    rows = conn.execute(_SQL.lock, [plant_id, column(meters)], prepare=False).fetchall()
    return {row[0]: Tail(*row[1:5])._replace(rates=_read_rates(row[5])) if row[5] else Tail(*row[1:5]) for row in rows}


def _read_rates(text: str) -> dict[int, int]:
    return {int(power): int(count) for power, count in (pair.split(":") for pair in text.split())}


def _written_rates(rates: Mapping[int, int]) -> str:
    return " ".join(f"{power}:{count}" for power, count in sorted(rates.items())) if rates else ""


def save_tails(conn: Connection, plant_id: str, tails: Mapping[str, Tail]) -> None:
    rows = [(name, *t[:3], t.longest_span.total_seconds(), _written_rates(t.rates)) for name, t in tails.items()]
    conn.execute(_SQL.save_tails, [plant_id, *columns(rows)])


def last_read(conn: Connection, plant_id: str) -> dict[str, datetime]:
    return dict(conn.execute(_SQL.last_read, [plant_id]).fetchall())


class Readings:
    """Look-ups in one meter's readings. A bound of None is open."""

    def __init__(self, conn: Connection, plant_id: str, meter: str) -> None:
        self._conn, self._which = conn, (plant_id, meter)

    def between(self, first: datetime | None, last: datetime | None) -> list[Stored]:
        rows = self._conn.execute(_SQL.between, [*self._which, first, last]).fetchall()
        return sorted((Stored(Sample(*row[1:6]), Outcome(*row[6:]), row[0]) for row in rows), key=lambda s: s.sample)

    def stamp_before(self, moment: datetime, nth: int = 1) -> datetime | None:
        return self._stamp(_SQL.stamp_before, moment, nth - 1)

    def stamp_after(self, moment: datetime, nth: int = 1) -> datetime | None:
        return self._stamp(_SQL.stamp_after, moment, nth - 1)

    def last_moved_before(self, moment: datetime) -> datetime | None:
        return self._stamp(_SQL.last_moved_before, moment)

    def are_all_good(self, *, within_per_hour: Decimal) -> bool:
        """Whether each is booked as it came, at no more than this in the ledger's unit."""
        return not scalar(self._conn.execute(_SQL.any_irregular_or_above, [*self._which, within_per_hour]))

    def _stamp(self, query: bytes, *values: object) -> datetime | None:
        found: datetime | None = scalar(self._conn.execute(query, [*self._which, *values]))
        return found


def insert(conn: Connection, plant_id: str, readings: Iterable[tuple[str, Sample, Outcome]]) -> None:
    text = Texts(NULL)
    lines = (
        f"{plant_id}\t{meter}\t{text[time]}\t{value!s}\t{source}\t{reading_id}\t{text[start]}"
        f"\t{verdict}\t{text[used_from]}\t{text[used_until]}\t{quantity!s}\n"
        for meter, (time, value, source, reading_id, start), (verdict, used_from, used_until, quantity) in readings
    )
    copy_lines(conn, _SQL.copy, lines)


def delete(conn: Connection, readings: Collection[Stored]) -> None:
    if readings:
        conn.execute(_SQL.delete, [column(stored.place for stored in readings)], prepare=False)


def clear(conn: Connection, plant_id: str, meters: list[str]) -> None:
    conn.execute(_SQL.clear, [plant_id, meters])
