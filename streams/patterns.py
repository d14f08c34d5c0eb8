"""Read an event quickly where an earlier one, checked in full, had the same sender, type, owner, item and unit.

Most of a plant's traffic is like that. Only its id, time, amount, batch and note need checking, and what follows from
the rest is remembered, which halves the cost. This can only accept: any doubt leaves the event to the full check.
"""

import json
from collections.abc import Callable
from datetime import date, datetime
from operator import itemgetter
from typing import Any, NamedTuple, cast

from pydantic import ConfigDict, TypeAdapter, with_config
from pydantic_core import to_json
from typing_extensions import TypedDict

from carbonline.models.days import DAY, iso_text, to_utc
from carbonline.models.events import Emission, Flow, Material, Production, Reading, read_moment
from carbonline.models.fields import Amount, Name, Prose
from carbonline.models.ledger import Line
from carbonline.models.meters.outcome import Sample
from carbonline.models.names import with_visible_names
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed, postings
from carbonline.models.units import Unit, parse_unit
from carbonline.store.events import Arrival, Content, key_of

_MOST_PATTERNS = 20_000
_MOST_CHARACTERS = 500


@with_config(ConfigDict(coerce_numbers_to_str=True))
class _OwnFields(TypedDict, total=False):
    id: Name | None
    quantity: Amount
    value: Amount
    batch: Name
    note: Prose


_check_own = TypeAdapter(_OwnFields).validator.validate_python
_SHARED = {"type", "source", "plant", "product", "process", "meter", "stage", "supplier", "item", "gas", "unit"}
# With any other field, an event is more than one amount on one day.
_PLAIN = {*_SHARED, *_OwnFields.__annotations__, "time"}


class _Pattern(NamedTuple):
    plant: Plant
    plant_id: str
    source: str
    type: str
    owner: str
    body: dict[str, Any]  # as the first such event is stored, which fixes the order of the fields
    account: tuple[Any, ...]  # the ledger line without its day
    unit: Unit | None  # None for a reading


# For one list of field names: what picks out the shared values, and the pattern for each such pick.
_Layout = tuple[Callable[[dict[str, Any]], Any], dict[Any, _Pattern]]


class EventPatterns:
    """What is remembered of a sender's events. Good for one set of plant files and one scope."""

    def __init__(self) -> None:
        self._layouts: dict[tuple[str, ...], _Layout] = {}
        self._count = 0
        # Neighbours often share a stamp, as when a gateway reads all its meters at once.
        self._stamp: object = None
        self._stamp_of: Plant | None = None
        self._moment: tuple[datetime, str, date]

    def learn(self, fields: dict[str, Any], plant: Plant, arrival: Arrival, timed: Timed) -> None:
        """From an event that met no objection."""
        if not _PLAIN.issuperset(fields):
            return
        event, shared = timed.event, {name: value for name, value in fields.items() if name in _SHARED}
        # Only text: as keys, 1, 1.0 and true would be the same.
        if set(map(type, shared.values())) != {str} or sum(map(len, shared.values())) > _MOST_CHARACTERS:
            return
        body = {name: value if name in _SHARED else None for name, value in json.loads(arrival.content.body).items()}
        # A null leaves its field out of the body, and so would lose its place.
        if any(name in fields and name not in body for name in ("batch", "note")):
            return
        account: tuple[Any, ...]
        if isinstance(event, Reading) and event.unit in (None, plant.meters[event.meter].unit):
            account, unit = (), None
        elif isinstance(event, Flow | Material | Emission | Production):
            [(line, _)] = postings(timed, plant.zone)
            account, unit = line[1:], parse_unit(event.unit)
        else:
            return
        if self._count >= _MOST_PATTERNS:
            self._layouts, self._count = {}, 0
        pick, patterns = self._layouts.setdefault(tuple(fields), (itemgetter(*shared), {}))
        self._count += pick(fields) not in patterns
        patterns[pick(fields)] = _Pattern(plant, plant.id, timed.source, event.type, arrival.owner, body, account, unit)

    def recognise(self, fields: Any, position: int, now: datetime, *, is_row: bool = False) -> Arrival | None:
        """A table row may lack its id. It then gets that of its content, which the caller has to number."""
        if type(fields) is not dict or (layout := self._layouts.get(tuple(fields))) is None:
            return None
        (pick, patterns), stamp = layout, fields["time"]
        try:
            plant, plant_id, source, kind, owner, body, account, unit = patterns[pick(fields)]
            own = _check_own(with_visible_names(fields) if "batch" in fields else fields)
            if stamp != self._stamp or plant is not self._stamp_of or type(stamp) is not str:
                zone = plant.zone
                time = to_utc(read_moment(stamp), zone)
                self._stamp, self._stamp_of = stamp, plant
                self._moment = time, iso_text(time), time.astimezone(zone).date()
        except (KeyError, TypeError, ValueError):
            return None
        (time, time_text, day), event_id = self._moment, own.pop("id", None)
        if time - now > DAY or (unit and not event_id and not is_row):
            return None
        content = Content.hashed(time_text, None, to_json(body | own).decode())
        event_id = event_id or content.as_id
        arrival = Arrival(position, plant_id, key_of(source, event_id), source, event_id, time, kind, owner, content)
        if unit:
            arrival.posting = cast(Line, (day, *account)), unit.to_base(own["quantity"])
        else:
            arrival.sample = Sample(time, own["value"], source, event_id)
        return arrival
