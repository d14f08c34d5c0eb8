"""Take stored events out as if they had never come, and put them back. The caller has stopped ingest."""

from collections.abc import Collection, Iterable, Sequence

from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.models.text import METER, PROCESS, PRODUCT, Refusal, Text, unknown
from carbonline.store import events, plants, withdrawn
from carbonline.store.database import Connection, lock
from carbonline.store.events import Identity, key_of
from carbonline.store.withdrawn import Replaced
from carbonline.streams.booking import latest_by_source, rebook


def stop_ingest(conn: Connection, plant_id: str) -> Plant:
    """Until the transaction ends. The plant's batches wait meanwhile, and its plant file stays as it is."""
    lock(conn, "plants", shared=True)
    lock(conn, "ingest", plant_id)
    return plants.get_plant(conn, plant_id)


def withdraw(conn: Connection, plant: Plant, keys: Collection[str], replaced_by: int | None = None) -> int:
    """What only these events had voided or corrected counts again."""
    gone = events.find_all(conn, plant.id, keys)
    not_live = events.replaced_among(conn, plant.id, gone)
    withdrawn.add(conn, plant.id, keys, replaced_by)
    revived = _find(conn, plant, events.unreplace(conn, plant.id, _targets(gone)))
    rebook(conn, plant, _in_the_plant(revived, plant), [timed for timed in gone if timed[:2] not in not_live])
    events.forget_serials(conn, plant.id, [timed[:2] for timed in gone if timed.event.__dict__.get("serials")])
    return len(gone)


def bring_back(conn: Connection, plant: Plant, rows: Sequence[Replaced]) -> int:
    back = events.find_all(conn, plant.id, withdrawn.bring_back(conn, plant.id, rows))
    if back:
        targets = set(events.replace(conn, plant.id, _targets(back))).difference(timed[:2] for timed in back)
        not_live = events.replaced_among(conn, plant.id, back)
        live = [timed for timed in back if timed[:2] not in not_live]
        rebook(conn, plant, _in_the_plant(live, plant), _find(conn, plant, targets))
        events.note_heard(conn, plant.id, latest_by_source(back))
    return len(back)


def _targets(corrections: Iterable[Timed]) -> set[Identity]:
    return {(timed.source, timed.event.replaces) for timed in corrections if timed.event.replaces}


def _find(conn: Connection, plant: Plant, identities: Iterable[Identity]) -> list[Timed]:
    return events.find_all(conn, plant.id, [key_of(*identity) for identity in identities])


def _in_the_plant(returning: list[Timed], plant: Plant) -> list[Timed]:
    """An owner may have left the plant file while none of its events counted."""
    sections = (
        ("product", PRODUCT, {*plant.products, *plant.parts}),
        ("process", PROCESS, set(plant.processes)),
        ("meter", METER, set(plant.meters)),
    )
    for field, kind, known in sections:
        for timed in returning:
            if (name := timed.event.__dict__.get(field)) is not None and name not in known:
                cause = Text("Earlier events would count again, but their", "先前的事件将重新计入，但")
                raise Refusal(Text.join([cause, unknown(kind, name, known)]))
    return returning
