"""Loading factors from a table, a form or the starter library, and what that would do."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from carbonline.labeling.factor_changes import Change, Impact, changes_of, impacts_of
from carbonline.models.factors import Factor
from carbonline.models.plant import Plant
from carbonline.store import factors
from carbonline.store.database import Connection
from carbonline.streams.factor_doubts import Doubt, doubts_of


class FactorPreview(NamedTuple):
    changes: list[Change]
    impacts: list[Impact]
    doubts: list[Doubt]


class LoadedFactors(NamedTuple):
    new_versions: int
    doubts: list[Doubt]
    is_stored: bool


class LoadedCopy(NamedTuple):
    new_versions: int
    corrects: Factor | None  # the item's version for the same days
    gives_way_on: date | None  # to a later version, which stays in force


def preview_factors(conn: Connection, plant: Plant, table: Sequence[Factor], now: datetime) -> FactorPreview:
    """Which rows are new, which declarations they would move or end, and which look mistyped. Writes nothing."""
    changes = changes_of(conn, plant, table)
    doubts = doubts_of(plant, table, factors.all_factors(conn, plant.id))
    return FactorPreview(changes, impacts_of(conn, plant, changes, now), doubts)


def load_factors(
    conn: Connection, plant: Plant, table: Sequence[Factor], actor: str, *, despite_doubts: bool = True
) -> LoadedFactors:
    """Add the rows as new versions. A page that has yet to show the doubts sets `despite_doubts` to False."""
    doubts = doubts_of(plant, table, factors.all_factors(conn, plant.id))
    if doubts and not despite_doubts:
        return LoadedFactors(0, doubts, is_stored=False)
    return LoadedFactors(factors.add(conn, plant.id, table, actor), doubts, is_stored=True)


def load_library_copy(conn: Connection, plant_id: str, factor: Factor, actor: str) -> LoadedCopy:
    """Add one factor, and say how it bears on the item's earlier ones."""
    before = [f for f in factors.all_factors(conn, plant_id) if f.item == factor.item and f.supplier is None]
    new = factors.add(conn, plant_id, [factor], actor)
    rivals = {f.valid_from: f for f in before if new and f.measure.base == factor.measure.base}
    later = min((day for day in rivals if day and day > (factor.valid_from or date.min)), default=None)
    return LoadedCopy(new, rivals.get(factor.valid_from), later)
