"""Recognise an event that differs from an earlier, fully checked one only in its id, time and amount.

Most of a plant's traffic is like that, and checking three fields costs a fraction of checking all.
This path can only accept. Any doubt sends the event the long way, which has the last word.
"""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple, cast

from pydantic import TypeAdapter

from carbonline.models.days import DAY, to_utc
from carbonline.models.events import Emission, Flow, Material, Production, Reading, read_moment
from carbonline.models.fields import Amount, Name
from carbonline.models.ledger import Line
from carbonline.models.meters.outcome import Sample
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed, postings
from carbonline.models.units import Unit, parse_unit
from carbonline.store.events import Arrival, Content, key_of

_MOST_FORMS = 30_000
_LONGEST_BODY = 500
# With any other field, an event is more than one amount on one day.
_PLAIN_FIELDS = {"type", "source", "plant", "note", "product", "process", "stage", "batch", "supplier"}
_PLAIN_FIELDS |= {"item", "gas", "unit", "meter"}

_check = TypeAdapter[tuple[str | None, Decimal]](tuple[Name | None, Amount]).validator.validate_python


class _Form(NamedTuple):
    plant: Plant
    plant_id: str
    source: str
    type: str
    owner: str
    before: str  # the body up to the amount
    after: str
    line: tuple[Any, ...]  # the ledger line without its day
    unit: Unit | None  # None for a reading


def _take_apart(fields: dict[str, Any]) -> tuple[tuple[Any, ...], Any, Any, Any]:
    rest = fields.copy()
    amount = rest.pop("value" if rest.get("type") == "reading" else "quantity", None)
    event_id, time = rest.pop("id", None), rest.pop("time", None)
    return tuple(rest.items()), event_id, time, amount


class Forms:
    """Good for one set of plant files and one sender's scope."""

    def __init__(self) -> None:
        self._forms: dict[tuple[Any, ...], _Form] = {}
        # Neighbours often share a stamp, as when a gateway reads all its meters at once.
        self._stamp: tuple[object, Plant | None] = (None, None)
        self._moment: tuple[datetime, str, date]

    def learn(self, fields: dict[str, Any], plant: Plant, arrival: Arrival, timed: Timed) -> None:
        """From an event that met no objection."""
        shape, event, body = _take_apart(fields)[0], timed.event, arrival.content.body
        # Only text: as keys, 1, 1.0 and true would be the same.
        if len(body) > _LONGEST_BODY or not all(name in _PLAIN_FIELDS and type(v) is str for name, v in shape):
            return
        line: tuple[Any, ...]
        if isinstance(event, Reading) and event.unit in (None, plant.meters[event.meter].unit):
            name, amount, line, unit = "value", event.value, (), None
        elif isinstance(event, Flow | Material | Emission | Production):
            [(whole_line, _)] = postings(timed, plant.zone)
            name, amount, line, unit = "quantity", event.quantity, whole_line[1:], parse_unit(event.unit)
        else:
            return
        before, after = body.split(f'"{name}":"{amount}"')
        if len(self._forms) >= _MOST_FORMS:
            self._forms.clear()
        self._forms[shape] = _Form(
            plant, plant.id, timed.source, event.type, arrival.owner, f'{before}"{name}":"', f'"{after}', line, unit
        )

    def recognise(self, fields: Any, position: int, now: datetime, *, is_row: bool = False) -> Arrival | None:
        """A table row may lack its id. It then gets that of its content, which the caller has to number."""
        if type(fields) is not dict:
            return None
        shape, event_id, stamp, amount = _take_apart(fields)
        try:
            plant, plant_id, source, kind, owner, before, after, line, unit = self._forms[shape]
            event_id, amount = _check((event_id, amount))
            if stamp != self._stamp[0] or plant is not self._stamp[1] or type(stamp) is not str:
                time = to_utc(read_moment(stamp), plant.zone)
                self._stamp, self._moment = (stamp, plant), (time, time.isoformat(), time.astimezone(plant.zone).date())
        except (KeyError, TypeError, ValueError):
            return None
        time, time_text, day = self._moment
        if time - now > DAY or (unit and not event_id and not is_row):
            return None
        content = Content.hashed(time_text, None, f"{before}{amount!s}{after}")
        event_id = event_id or content.as_id
        arrival = Arrival(position, plant_id, key_of(source, event_id), source, event_id, time, kind, owner, content)
        if unit:
            arrival.posting = (cast(Line, (day, *line)), unit.to_base(amount))
        else:
            arrival.sample = Sample(time, amount, source, event_id)
        return arrival
