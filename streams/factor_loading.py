"""Loading factors from a table, a form or the starter library, and what that would do."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from carbonline.labeling.factor_changes import Change, Impact, changes_of, impacts_of
from carbonline.models.factors import Factor
from carbonline.models.plant import Plant
from carbonline.models.text import Text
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


def load_library_copy(conn: Connection, plant_id: str, factor: Factor, actor: str) -> tuple[int, list[Text]]:
    """Returns the number of new versions, and notes on how the factor bears on the item's earlier ones."""
    before = [f for f in factors.all_factors(conn, plant_id) if f.item == factor.item and f.supplier is None]
    new = factors.add(conn, plant_id, [factor], actor)
    return new, list(_effects(factor, before if new else []))


def _effects(factor: Factor, before: list[Factor]) -> Iterator[Text]:
    rivals = {f.valid_from: f for f in before if f.measure.base == factor.measure.base}
    if old := rivals.get(factor.valid_from):
        yield Text(
            f"It corrects {old.value} {old.unit}, also for past days. For a change from some day on, use --valid-from.",
            f"它将更正原因子 {old.value} {old.unit}，对以往日期同样生效。若只想从某日起变更，请使用 --valid-from。",
        )
    if later := min((day for day in rivals if day and day > (factor.valid_from or date.min)), default=None):
        yield Text(f"From {later} on, another version stays in force.", f"自 {later} 起仍适用另一个版本。")
