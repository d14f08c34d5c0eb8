"""The first half of ingest, which needs no database: validate records and settle their identity."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from carbonline.models.admission import objections, parse_event
from carbonline.models.days import to_utc
from carbonline.models.events import Event
from carbonline.models.names import marked_spellings, with_visible_names
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.models.text import Refusal, Text, shown
from carbonline.store import plants
from carbonline.store.events import Arrival, Content, key_of
from carbonline.store.quarantine import Rejected
from carbonline.streams.identity import derived_id, name_row, occurrence_of
from carbonline.streams.patterns import EventPatterns
from carbonline.streams.records import Record


class Scope(NamedTuple):
    """What a sender is limited to. Events that name neither take these."""

    plant: str | None = None
    source: str | None = None


UNLIMITED = Scope()


@dataclass
class Batch:
    """Records as they read under one set of plant files. Storing it does not change it."""

    records: Sequence[Record]
    plants: dict[str, Plant]
    scope: Scope
    arrivals: dict[str, list[Arrival]] = field(default_factory=lambda: defaultdict(list))  # by plant
    objected: dict[int, Text] = field(default_factory=dict)  # by position: arrivals that do not fit their plant
    unread: dict[int, Rejected] = field(default_factory=dict)  # by position: records that gave no arrival

    def rejected(self, arrival: Arrival, reason: Text) -> Rejected:
        record, content, fields = self.records[arrival.position], arrival.content, _as_json(arrival.fields)
        entry = Rejected(arrival.plant_id, record.place, record.own_bytes, fields, arrival.key, content.digest, reason)
        return entry._replace(source_limit=self.scope.source)


def same_plants(one: dict[str, Plant], other: dict[str, Plant]) -> bool:
    """The store hands out one object for each version."""
    return one.keys() == other.keys() and all(plant is other[name] for name, plant in one.items())


class Reader:
    """It gets faster as it learns the sender's patterns, so keep it while the plants stay the same."""

    def __init__(self, known: dict[str, Plant], scope: Scope = UNLIMITED) -> None:
        self.plants, self._scope, self._patterns = known, scope, EventPatterns()

    def read(self, records: Sequence[Record]) -> Batch:
        batch, now, recognise = Batch(records, self.plants, self._scope), datetime.now(UTC), self._patterns.recognise
        for position, record in enumerate(records):
            if record.occurrence is None:
                arrival = None if record.problem else recognise(record.fields, position, now)
            else:
                arrival = self._recognise_row(record, position, now)
            if arrival := arrival or self._read_in_full(batch, position, now):
                batch.arrivals[arrival.plant_id].append(arrival)
        return batch

    def _recognise_row(self, record: Record, position: int, now: datetime) -> Arrival | None:
        arrival = None if record.problem else self._patterns.recognise(record.fields, position, now, is_row=True)
        if arrival and record.fields.get("id") is None:
            name_row(arrival, record, self.plants[arrival.plant_id])
        return arrival

    def _read_in_full(self, batch: Batch, position: int, now: datetime) -> Arrival | None:
        record, event = batch.records[position], None
        try:
            if record.problem:
                raise Refusal(record.problem)
            event = parse_event(with_visible_names(record.fields))
            plant = plants.choose(self.plants, _within("plant", event.plant, self._scope.plant))
            arrival, timed = self._identify(record, position, _as_the_plant_spells(event, plant), plant)
        except Refusal as refusal:
            batch.unread[position] = self._unread(record, event, Text.join(refusal.reasons))
            return None
        if reasons := list(objections(timed, plant, now)):
            batch.objected[position] = Text.join(reasons)
        elif len(batch.records) > 1:
            self._patterns.learn(record.fields, plant, arrival, timed)
        return arrival

    def _identify(self, record: Record, position: int, event: Event, plant: Plant) -> tuple[Arrival, Timed]:
        values = event.__dict__
        time, start = to_utc(event.time, plant.zone), values.get("start")
        start = to_utc(start, plant.zone) if start else None
        content = Content.of(event, time, start)
        source = _within("source", event.source, self._scope.source) or ""
        event_id = event.id or derived_id(event.type, content, record)
        owner = values.get("meter") or values.get("product") or values.get("process") or ""
        arrival = Arrival(
            position, plant.id, key_of(source, event_id), source, event_id, time, event.type, owner, content
        )
        if not event.id and record.occurrence:
            name_row(arrival, record, plant)
        arrival.timed = Timed(source, arrival.id, time, start, event)
        return arrival, arrival.timed

    def _unread(self, record: Record, event: Event | None, reason: Text) -> Rejected:
        fields = record.fields if isinstance(record.fields, dict) else {}
        named = fields.get("plant")
        if named is None and len(self.plants) == 1:
            named = next(iter(self.plants))
        plant_id = self._scope.plant or (named if isinstance(named, str) and named in self.plants else "")
        # What its source could read only in part must never be replayed.
        kept = None if record.problem else _as_json(fields)
        occurrence = None
        if event and not event.id and event.type != "reading":
            # Its id needs the plant's time zone. With its number among equal rows, a replay can derive it.
            content = Content.of(event, event.time, event.__dict__.get("start"))
            occurrence = occurrence_of(record, content, event.plant, event.source)
        limit = self._scope.source
        return Rejected(plant_id, record.place, record.own_bytes, kept, None, None, reason, limit, occurrence)


def _as_the_plant_spells(event: Event, plant: Plant) -> Event:
    """An id that was stored with invisible marks keeps them."""
    values = event.__dict__
    for name, known in ("product", plant.products), ("process", plant.processes), ("meter", plant.meters):
        given = values.get(name)
        if given is not None and given not in known and (marked := marked_spellings(known).get(given)):
            event = event.model_copy(update={name: marked})
    return event


def _as_json(fields: dict[str, Any]) -> bytes | None:
    try:
        return json.dumps(fields, default=str).encode() if fields else None
    except (RecursionError, ValueError):
        return None


def _within(what: str, named: str | None, limit: str | None) -> str | None:
    if limit is None or named in (None, limit):
        return named or limit
    raise Refusal(
        Text(
            f"{what}: this sender is limited to {shown(limit)}, not {shown(named)}. Leave the field out.",
            f"{what}：该发送方只能使用 {shown(limit)}，而不是 {shown(named)}。请省略此字段。",
        )
    )
