"""Derive the ledger from the events again: to compare with it, or to mend it while ingest goes on."""

from collections.abc import Iterator
from itertools import groupby

from carbonline.models.ledger import METERED, Line
from carbonline.models.meters.outcome import meter_postings, sample_of
from carbonline.models.plant import Plant
from carbonline.models.postings import Sums
from carbonline.store import audit, events, ledger, meters, plants
from carbonline.store.database import Connection, Database, lock
from carbonline.store.meters import Tail
from carbonline.streams.metering import Judged, judge_history, readings_among

# Each group costs one pass over the events, and its meters' readings wait for that long.
_METERS_AT_ONCE = 250


def differences(conn: Connection, plant: Plant, *, with_meters: bool = True) -> Sums:
    """What must be added to the ledger to match the events. Call it in a snapshot."""
    sums = Sums()
    sums.add_events(events.live_but_readings(conn, plant.id), plant.zone)
    for name, judged, _ in _histories(conn, plant, list(plant.meters)) if with_meters else ():
        _add_meter(sums, plant, name, judged)
    stored = ledger.exact(conn, plant.id)
    sums.subtract(posting for posting in stored if with_meters or not _is_metered(posting[0], plant))
    return Sums({line: quantity for line, quantity in sums.items() if quantity})


def rebuild(database: Database, plant_id: str) -> int:
    """Mend the ledger, and return how many lines were wrong.

    Postings commute, so a difference found in a snapshot still holds after later batches.
    """
    with database.transaction() as guard:
        lock(guard, "rebuild")
        with database.snapshot() as conn:
            plant = plants.get_plant(conn, plant_id)
            mending = differences(conn, plant, with_meters=False)
        lock(guard, "plants", shared=True)
        # In the guard's own transaction: were its lock lost, a second rebuild could add the same difference.
        ledger.post(guard, plant.id, mending)
    wrong, names = len(mending), sorted(plant.meters)
    for at in range(0, len(names), _METERS_AT_ONCE):
        with database.transaction() as conn:
            lock(conn, "plants", shared=True)
            plant = plants.get_plant(conn, plant_id)
            wrong += rederive(conn, plant, [name for name in names[at : at + _METERS_AT_ONCE] if name in plant.meters])
    return wrong


def rebuild_on_request(database: Database, plant_id: str, actor: str) -> int:
    """As `rebuild`, with an entry in the audit log."""
    mended = rebuild(database, plant_id)
    with database.transaction() as conn:
        audit.record(conn, plant_id, actor, "ledger.rebuilt", plant_id, {"mended_lines": mended})
    return mended


def rederive(conn: Connection, plant: Plant, names: list[str]) -> int:
    """Judge these meters' readings afresh under their present settings. Returns the ledger lines changed."""
    if not names:
        return 0
    meters.lock_tails(conn, plant.id, names)
    meters.clear(conn, plant.id, names)
    sums, tails = Sums(), dict.fromkeys(names, Tail())
    for name, judged, tail in _histories(conn, plant, names):
        meters.insert(conn, plant.id, ((name, sample, outcome) for sample, outcome in judged))
        _add_meter(sums, plant, name, judged)
        tails[name] = tail
    sums.subtract(ledger.of_meters(conn, plant.id, names))
    meters.save_tails(conn, plant.id, tails)
    ledger.post(conn, plant.id, sums)
    return sum(1 for quantity in sums.values() if quantity)


def _histories(conn: Connection, plant: Plant, names: list[str]) -> Iterator[tuple[str, Judged, Tail]]:
    readings = readings_among(events.live_readings(conn, plant.id, names))
    for name, group in groupby(readings, key=lambda pair: pair[1].meter):
        meter = plant.meters[name]
        yield name, *judge_history(meter, sorted(sample_of(timed, reading, meter) for timed, reading in group))


def _add_meter(sums: Sums, plant: Plant, name: str, judged: Judged) -> None:
    sums.add(meter_postings(name, plant.meters[name], (outcome for _, outcome in judged), plant.zone))


def _is_metered(line: Line, plant: Plant) -> bool:
    flow, via = line[4], line[9]
    return via in plant.meters and (flow in METERED or flow == "covered")
