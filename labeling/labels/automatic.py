"""Labels for the serials that production and shipment events carry."""

from collections.abc import Sequence

from carbonline.labeling import validity
from carbonline.labeling.labels.issuing import Ended, NotYet, try_issue
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.pauses import Paused
from carbonline.models.events import Production, Shipment
from carbonline.models.postings import Timed
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.store import audit, events, label_events, labels, plants
from carbonline.store.database import Connection, Database
from carbonline.store.label_events import HeldBy, Waiting


def issue_next(database: Database) -> bool:
    """Deal with the oldest waiting event. False where there is none."""
    with database.transaction() as conn:
        if waiting := label_events.take(conn):
            _handle(conn, waiting, may_wait=True)
    return waiting is not None


def retry(database: Database, plant_id: str, numbers: Sequence[int] | None) -> tuple[int, int]:
    """Try held events again, or all of them. Returns how many went through, and how many are still held.

    This waits for a person, as goods made while no declaration held may not be covered by the next one.
    """
    with database.connection() as conn:
        held = [event.number for event in label_events.held(conn, plant_id)]
    _check_held(numbers, held)
    outcomes = []
    for number in held if numbers is None else numbers:
        with database.transaction() as conn:
            outcomes += [_handle(conn, waiting) for waiting in label_events.release(conn, plant_id, [number])]
    return outcomes.count(True), outcomes.count(False)


def dismiss(database: Database, plant_id: str, numbers: Sequence[int] | None, actor: str) -> int:
    """Leave held events, or all of them, without labels."""
    with database.transaction() as conn:
        dropped = label_events.release(conn, plant_id, numbers)
        _check_held(numbers, [event.number for event in dropped])
        if dropped:
            names = [[event.source, event.id] for event in dropped]
            audit.record(conn, plant_id, actor, "label_events.dismissed", dropped[0].id, {"events": names})
    return len(dropped)


def _check_held(wanted: Sequence[int] | None, held: Sequence[int]) -> None:
    if others := sorted(set(wanted or ()) - set(held)):
        raise NotFound(
            Text(
                f"No event is held under the number {others[0]}. Take one from the list of held events.",
                f"没有编号为 {others[0]} 的搁置事件。请从搁置事件列表中选择。",
            )
        )


def labelled_event(conn: Connection, waiting: Waiting) -> tuple[Timed, Production | Shipment, str] | None:
    """The event with its product. None where it was replaced, or is neither output nor an outbound shipment."""
    timed = events.find(conn, waiting.plant_id, waiting.source, waiting.id)
    if timed is None or events.replaced_among(conn, waiting.plant_id, [timed]):
        return None
    event = timed.event
    if not isinstance(event, Production | Shipment) or event.product is None:
        return None
    return None if isinstance(event, Shipment) and event.direction != "outbound" else (timed, event, event.product)


def _handle(conn: Connection, waiting: Waiting, *, may_wait: bool = False) -> bool:
    """False where it is held, or put off."""
    plant = plants.get_plant(conn, waiting.plant_id)
    if (found := labelled_event(conn, waiting)) is None:
        return True
    timed, event, product = found
    labels.add_sightings(conn, plant.id, timed, event)
    if event.type not in plant.label.automatic:
        return True
    validity.lock_product(conn, plant.id, product)
    known = labels.by_serial(conn, plant.id, product, event.serials)
    new = [serial for serial in dict.fromkeys(event.serials) if serial not in known]
    if not new:
        return True
    printer = next((name for name, p in plant.printers.items() if p.takes(event.type, product, event.process)), None)
    order = Order(product, new, event.batch, printer=printer)
    outcome = try_issue(conn, plant, order, f"event:{timed.id}")
    if isinstance(outcome, NotYet) and may_wait:
        label_events.put_off(conn, waiting)
    elif isinstance(outcome, Paused | Ended):
        by: HeldBy = "pause" if isinstance(outcome, Paused) else "end"
        label_events.hold(conn, waiting, product, len(new), outcome.text, declaration=outcome.declaration, by=by)
    elif isinstance(outcome, Refusal):
        label_events.hold(conn, waiting, product, len(new), outcome.text)
    return not isinstance(outcome, Refusal)
