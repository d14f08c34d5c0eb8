"""Today's footprints, from a copy of each plant's ledger that is re-read only where it changed."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from uuid import uuid4

import numpy as np

from carbonline.labeling.footprints import prices_of, today
from carbonline.models.footprint import Books, footprint, series
from carbonline.models.footprint.allocation import pool_of
from carbonline.models.footprint.renewables import evidence_span
from carbonline.models.footprint.users import with_users
from carbonline.models.ledger import OwnerKind
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.pricing import Prices
from carbonline.models.rules import RULES
from carbonline.store import books, declarations, footprints, monitor, plants, stale
from carbonline.store.database import Connection, Database, try_lock
from carbonline.store.footprints import Current
from carbonline.store.stock import counted_span

# Sources fall silent and terms run out without any event.
SWEEP_EVERY = timedelta(minutes=10)
_PATIENCE = timedelta(seconds=3)
_MOST_CACHED_BYTES = 48 * 2**20

_Changes = Mapping[tuple[OwnerKind, str], date]


class _Copy(NamedTuple):
    stamp: str  # good for as long as the database names it as the plant's holder
    books: Books


def followed(conn: Connection, plant: Plant, product: str | None = None) -> list[tuple[str, str]]:
    """Products with the rules that the plant file lists for them, or that they were declared under."""
    listed = [(name, rule) for name, spec in plant.products.items() if product in (None, name) for rule in spec.rules]
    declared = [
        (name, rule)
        for name, rule in declarations.latest(conn, plant.id, product)
        if name in plant.products and plant.products[name].fits(RULES[rule])
    ]
    return list(dict.fromkeys([*listed, *declared]))


class Refresher:
    def __init__(self, database: Database, patience: timedelta = _PATIENCE) -> None:
        """`patience` is how long a plant is left to the process that refreshed it last."""
        self._database, self._patience = database, patience
        self._name = uuid4().hex
        self._copies: dict[str, _Copy] = {}

    def step(self, now: datetime | None = None) -> None:
        now = now or datetime.now(UTC)
        with self._database.connection() as conn:
            changed, sweeps = stale.plants(conn), monitor.sweeps(conn)
            due = [
                p.id for p in plants.all_plants(conn).values() if p.id in changed or _sweep(p, sweeps.get(p.id), now)
            ]
        for plant_id in due:
            with self._database.transaction() as conn:
                if try_lock(conn, "refresh", plant_id):
                    self._refresh(conn, plant_id, now)

    def _refresh(self, conn: Connection, plant_id: str, now: datetime) -> None:
        lease = monitor.lease_of(conn, plant_id, self._patience)
        if lease.is_recent and not lease.holder.startswith(self._name):
            self._copies.pop(plant_id, None)
            return
        # The marks first: whatever they announce is then in what is read next.
        changes = stale.take(conn, plant_id)
        plant = plants.get_plant(conn, plant_id)
        day, is_sweep = today(plant, now), changes is None or _sweep(plant, lease.swept_at, now)
        since = None
        if changes is not None and lease.swept_at is not None:
            earliest = min([day, today(plant, lease.swept_at), *changes.values()])
            changed = counted_span(conn, plant_id, [*plant.products, *plant.parts], Period(earliest, day))
            since = evidence_span(plant, changed).start.replace(day=1)
        copy = self._copies.pop(plant_id, None)
        kept = copy.books if copy and copy.stamp == lease.holder and copy.books.plant is plant else None
        pairs, products = followed(conn, plant), set(plant.products)
        if kept and changes is not None and since and since in kept.span and _covers(kept, window(day)):
            loaded = books.renewed(conn, kept, Period(since, day))
            products = products if is_sweep else _affected(loaded, changes)
        else:
            loaded = books.load(conn, plant, plant.products, window(day))
            monitor.add_due(conn, plant_id, footprints.keep_only(conn, plant_id, pairs), None)
        prices = prices_of(conn, plant)
        footprints.save(conn, plant_id, [_current(loaded, prices, *pair, day) for pair in pairs if pair[0] in products])
        monitor.add_due(conn, plant_id, sorted(products), since)
        stamp = f"{self._name}/{uuid4().hex}"
        monitor.take_lease(conn, plant_id, stamp, now if is_sweep else lease.swept_at)
        self._keep(plant_id, _Copy(stamp, loaded))

    def _keep(self, plant_id: str, copy: _Copy) -> None:
        self._copies[plant_id] = copy
        sizes = {name: 8 * len(kept.books.rows) * kept.books.span.length for name, kept in self._copies.items()}
        while len(sizes) > 1 and sum(sizes.values()) > _MOST_CACHED_BYTES:
            oldest = next(iter(sizes))
            del sizes[oldest], self._copies[oldest]


def _sweep(plant: Plant, swept_at: datetime | None, now: datetime) -> bool:
    return swept_at is None or abs(now - swept_at) >= SWEEP_EVERY or today(plant, swept_at) != today(plant, now)


def _covers(kept: Books, period: Period) -> bool:
    """Both ends, as a clock that was set back moves the window's start before the books'."""
    return period.start in kept.span and period.end in kept.span


def _affected(loaded: Books, changes: _Changes) -> set[str]:
    plant = loaded.plant
    if plant.renewables:
        # Products compete for the same evidence.
        return set(plant.products)
    owners = set(changes)
    owners |= {
        plant.meters[main].owner for sub, main in plant.meter_parents.items() if plant.meters[sub].owner in changes
    }
    products = {name for kind, name in owners if kind == "product"}
    affected = set(products)
    for name in plant.processes:
        # Renewed books keep an account that a void has emptied, so a product that left a line still shows on it.
        sharing = pool_of(loaded, name).weights if loaded.owned_by("process", name) else {}
        if ("process", name) in owners or not products.isdisjoint(sharing):
            affected.update(sharing)
    return with_users(loaded, affected) & plant.products.keys()


def _current(loaded: Books, prices: Prices, product: str, rule_id: str, day: date) -> Current:
    plant, period = loaded.plant, window(day)
    rule, totals = RULES[rule_id], series(loaded, prices, product, [period], RULES[rule_id])
    # The full result costs several times as much, and is needed only to name gaps and to find the clean share.
    full = footprint(loaded, prices, product, period, rule) if plant.renewables or not totals.complete[0] else None
    booked = np.flatnonzero(np.any([loaded.zeros(), *loaded.owned_by("product", product).values()], axis=0))
    return Current(
        product=product,
        rule=rule_id,
        name=plant.products[product].title(plant.site.language),
        unit=rule.unit,
        day=day,
        value=float(totals.value[0]) if totals.functional_units[0] > 0 else None,
        complete=bool(totals.complete[0]),
        missing=full.missing if full else [],
        stages={stage: float(values[0]) for stage, values in totals.stages.items()},
        functional_units=float(totals.functional_units[0]),
        clean_share=full.clean_share if full else 0,
        last_data_day=loaded.day(int(booked[-1])) if booked.size else None,
    )
