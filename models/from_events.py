"""A footprint from a list of events, for programs that have no database."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from carbonline.models.admission import objections, parse_event
from carbonline.models.days import to_utc
from carbonline.models.events import Reading
from carbonline.models.factors import Factor
from carbonline.models.footprint import Books, Footprint, footprint
from carbonline.models.footprint.renewables import with_evidence
from carbonline.models.footprint.stock import with_stock
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.postings import Sums, Timed, postings
from carbonline.models.pricing import FactorBook
from carbonline.models.text import Refusal, Text

_NEEDS_HISTORY = Text(
    "Readings, voids and corrections are settled against stored events. Give the use itself, or import the events.",
    "读数、作废和更正须与已存事件核对。请直接给出用量，或导入这些事件。",
)


def footprint_from_events(
    plant: Plant,
    factors: Sequence[Factor],
    events: Iterable[Mapping[str, object]],
    *,
    product: str,
    day: date,
    rule: str | None = None,
) -> Footprint:
    """The footprint of the year that ends on `day`. Every event counts, so leave out repeats."""
    chosen, year, entries = plant.rule_of(product, rule), window(day), ledger_entries(plant, events)
    days = [year.start, year.end, *(entry.day for entry in entries)]
    books = books_of(plant, Period(min(days), max(days)).whole_months(), entries)
    return footprint(books, FactorBook.of(plant, factors), product, year, chosen)


def ledger_entries(plant: Plant, events: Iterable[Mapping[str, object]]) -> list[Entry]:
    """What these events post. The first that is unreadable or does not fit the plant is refused, with its number."""
    sums = Sums()
    for number, fields in enumerate(events, 1):
        try:
            sums.add(postings(_admitted(plant, fields), plant.zone))
        except Refusal as refusal:
            raise refusal.at(f"events[{number}]") from None
    return [Entry(*line, float(quantity)) for line, quantity in sums.items()]


def books_of(plant: Plant, span: Period, entries: Iterable[Entry]) -> Books:
    """Ready to be priced: aliases merged, and stock counts and renewable evidence applied."""
    return with_evidence(with_stock(Books.of(plant, span, entries).tidied()))


def _admitted(plant: Plant, fields: Mapping[str, object]) -> Timed:
    event = parse_event(dict(fields))
    if isinstance(event, Reading) or event.replaces:
        raise Refusal(_NEEDS_HISTORY)
    start = getattr(event, "start", None)
    timed = Timed("", event.id or "", to_utc(event.time, plant.zone), start and to_utc(start, plant.zone), event)
    # There is no clock here, so no event lies in the future.
    if reasons := list(objections(timed, plant, now=timed.time)):
        raise Refusal(*reasons)
    return timed
