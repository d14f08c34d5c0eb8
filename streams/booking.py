"""Store new events and bring the ledger in step with them."""

from collections.abc import Sequence
from datetime import datetime

from carbonline.models.events import Change
from carbonline.models.meters.outcome import Sample, sample_of
from carbonline.models.plant import Plant
from carbonline.models.postings import Sums, Timed
from carbonline.store import events, ledger, stale
from carbonline.store.database import Connection
from carbonline.store.events import Arrival
from carbonline.streams.metering import book_readings, readings_among


def book(conn: Connection, plant: Plant, new: Sequence[Arrival]) -> None:
    replacing = {(a.source, a.timed.event.replaces) for a in new if a.timed and a.timed.event.replaces}
    # Looked up before this batch is stored, so only events that are in the ledger are taken out of it.
    targets = events.replace(conn, plant.id, replacing)
    removed = events.find_all(conn, plant.id, [events.key_of(*target) for target in targets])
    events.append(conn, new)
    replaced = events.replaced_among(conn, plant.id, new)
    live = [a for a in new if (a.source, a.id) not in replaced] if replaced else new
    rebook(conn, plant, [a.timed for a in live if a.timed], removed, recognised=live)
    events.note_heard(conn, plant.id, latest_by_source(new))


def rebook(
    conn: Connection, plant: Plant, added: Sequence[Timed], removed: Sequence[Timed], recognised: Sequence[Arrival] = ()
) -> None:
    """Put stored events into the ledger, and take others out. `recognised` come with their posting or sample."""
    sums, taken_out, zone = Sums(), Sums(), plant.zone
    sums.add([a.posting for a in recognised if a.posting])
    sums.add_events(added, zone)
    taken_out.add_events(removed, zone)
    sums.subtract(taken_out.items())
    samples = [*((a.owner, a.sample) for a in recognised if a.sample), *samples_of(plant, added)]
    book_readings(conn, plant, samples, samples_of(plant, removed), sums)
    ledger.post(conn, plant.id, sums)

    changes = [(t.time, t.event.product) for t in (*added, *removed) if type(t.event) is Change]
    stale.mark(conn, plant.id, ((time.astimezone(zone).date(), "product", product) for time, product in changes))
    events.queue_serials(conn, plant.id, [t[:2] for t in added if t.event.__dict__.get("serials")])


def samples_of(plant: Plant, timed: Sequence[Timed]) -> list[tuple[str, Sample]]:
    return [(read.meter, sample_of(one, read, plant.meters[read.meter])) for one, read in readings_among(timed)]


def latest_by_source(arrivals: Sequence[Arrival | Timed]) -> dict[str, datetime]:
    latest: dict[str, datetime] = {}
    for arrival in arrivals:
        if arrival.source not in latest or arrival.time > latest[arrival.source]:
            latest[arrival.source] = arrival.time
    return latest
