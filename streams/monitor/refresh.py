"""Today's footprints, worked out again for the products that a change has reached."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from uuid import uuid4

from carbonline.labeling.footprints import prices_of, today
from carbonline.models.footprint.renewables import evidence_span
from carbonline.models.ledger import OwnerKind
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.rules import RULES
from carbonline.store import books, declarations, footprints, monitor, plants, stale
from carbonline.store.database import Connection, Database, try_lock
from carbonline.store.ledger_copies import LedgerCopies
from carbonline.store.stock import counted_span
from carbonline.streams.monitor.current import current_footprint
from carbonline.streams.monitor.reach import Sharers, reached_by, sharers_of

# Sources fall silent and terms run out without any event.
SWEEP_EVERY = timedelta(minutes=10)
_PATIENCE = timedelta(seconds=3)
_MOST_COPIED_BYTES = 48 * 2**20

_Changes = Mapping[tuple[OwnerKind, str], date]  # each owner's earliest changed day


class _LastRefresh(NamedTuple):
    """What this process knew of a plant. It holds while the lease is the same, that is, nobody else has refreshed."""

    lease: str
    sharers: Sharers


def followed(conn: Connection, plant: Plant, product: str | None = None) -> list[tuple[str, str]]:
    """Products with the rules that the plant file lists for them, or that they were declared under."""
    names = plant.products if product is None else plant.products.keys() & {product}
    listed = [(name, rule) for name in names for rule in plant.products[name].rules]
    declared = [
        (name, rule)
        for name, rule in declarations.latest(conn, plant.id, product)
        if name in plant.products and plant.products[name].fits(RULES[rule])
    ]
    return list(dict.fromkeys([*listed, *declared]))


class Refresher:
    """Stores the footprints of each plant that has changed or is due for a sweep, and queues them for a check."""

    def __init__(self, database: Database, patience: timedelta = _PATIENCE) -> None:
        """`patience` is how long a plant is left to the process that refreshed it last."""
        self._database, self._patience = database, patience
        self._name = uuid4().hex
        # Its own, so that the reading of single products cannot push a whole plant out.
        self._copies = LedgerCopies(_MOST_COPIED_BYTES)
        self._last: dict[str, _LastRefresh] = {}

    def step(self, now: datetime | None = None) -> None:
        now = now or datetime.now(UTC)
        with self._database.connection() as conn:
            changed, sweeps, every = stale.plants(conn), monitor.sweeps(conn), plants.all_plants(conn).values()
        for plant in every:
            if plant.id in changed or _is_sweep_due(plant, sweeps.get(plant.id), now):
                with self._database.transaction() as conn:
                    if try_lock(conn, "refresh", plant.id):
                        self._refresh(conn, plant.id, now)

    def _refresh(self, conn: Connection, plant_id: str, now: datetime) -> None:
        lease, last = monitor.lease_of(conn, plant_id, self._patience), self._last.pop(plant_id, None)
        if lease.is_recent and not lease.holder.startswith(self._name):
            return
        # The marks first: whatever they announce is then in what is read next.
        changes = stale.take(conn, plant_id)
        plant = plants.get_plant(conn, plant_id)
        day, is_sweep = today(plant, now), changes is None or _is_sweep_due(plant, lease.swept_at, now)
        since = _history_changed_from(conn, plant, changes, lease.swept_at, day)
        loaded = books.load(conn, plant, plant.products, window(day), copies=self._copies)
        pairs, products = followed(conn, plant), set(plant.products)
        if last and last.lease == lease.holder and not is_sweep and since and since in loaded.span:
            sharers = sharers_of(loaded, last.sharers)
            products = reached_by(changes or {}, loaded, sharers)
        else:
            sharers = sharers_of(loaded, last.sharers if last else {})
            monitor.add_due(conn, plant_id, footprints.keep_only(conn, plant_id, pairs), None)
        prices = prices_of(conn, plant)
        rows = [current_footprint(loaded, prices, name, RULES[rule], day) for name, rule in pairs if name in products]
        footprints.save(conn, plant_id, rows)
        monitor.add_due(conn, plant_id, sorted(products), since)
        holder = f"{self._name}/{uuid4().hex}"
        monitor.take_lease(conn, plant_id, holder, now if is_sweep else lease.swept_at)
        self._last[plant_id] = _LastRefresh(holder, sharers)


def _is_sweep_due(plant: Plant, swept_at: datetime | None, now: datetime) -> bool:
    return swept_at is None or abs(now - swept_at) >= SWEEP_EVERY or today(plant, swept_at) != today(plant, now)


def _history_changed_from(
    conn: Connection, plant: Plant, changes: _Changes | None, swept_at: datetime | None, day: date
) -> date | None:
    """The first of the earliest month whose results may differ, or None if any may.

    Stock counts and evidence for renewable power carry a change back to days before its own.
    """
    if changes is None or swept_at is None:
        return None
    earliest = min([day, today(plant, swept_at), *changes.values()])
    counted = counted_span(conn, plant.id, [*plant.products, *plant.parts], Period(earliest, day))
    return evidence_span(plant, counted).start.replace(day=1)
