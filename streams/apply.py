"""Put a plant file and its factors into force: all of it, or nothing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.ledger import OwnerKind
from carbonline.models.names import marked_spellings, with_stored_ids
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.recipes.mistakes import is_parent, standing_mistakes
from carbonline.models.text import Refusal, Text
from carbonline.store import events, factors, ledger, meters, plants, stale
from carbonline.store.database import Connection, Database, lock
from carbonline.streams.rebuild import rederive


class Applied(NamedTuple):
    version: int
    changed: bool
    new_factors: int


def apply_plant(database: Database, plant: Plant, table: Sequence[Factor], actor: str) -> Applied:
    with database.transaction() as conn:
        lock(conn, "rebuild")
        lock(conn, "plants")
        lock(conn, "factors", plant.id)
        before = plants.all_plants(conn).get(plant.id)
        # Events and labels name the ids as they were stored, invisible marks included.
        if before and marked_spellings(ids := {*before.products, *before.processes, *before.meters}):
            plant = Plant.model_validate(with_stored_ids(plant.to_json(), ids))
        if before and (reasons := list(_conflicts(conn, before, plant))):
            raise Refusal(*reasons)
        changed = before is None or before.to_json() != plant.to_json()
        if changed:
            plants.save(conn, plant, actor)
            meters.define(conn, plant)
            read = meters.last_read(conn, plant.id)
            earlier = before.meters if before else {}
            rederive(conn, plant, [n for n, m in plant.meters.items() if n in read and _books_apart(m, earlier[n])])
            stale.mark_all(conn, plant.id)
        new_factors = factors.add(conn, plant.id, table, actor, with_plant=True)
        return Applied(plants.current_version(conn, plant.id), changed, new_factors)


def _books_apart(one: Meter, other: Meter) -> bool:
    cosmetic = {"name", "parent", "retired"}
    return one.model_dump(exclude=cosmetic) != other.model_dump(exclude=cosmetic)


def _conflicts(conn: Connection, before: Plant, plant: Plant) -> Iterator[Text]:
    """Changes that would lose or misread stored data."""
    has_events = events.exist(conn, plant.id)
    if has_events and before.site.name != plant.site.name and not before.products.keys() & plant.products.keys():
        yield Text(
            f"plant.id: {plant.id!r} is {before.site.name}, and this file describes another plant. Give it its own id.",
            f"plant.id：{plant.id!r} 已是{before.site.name}，而此文件描述的是另一个工厂。请为其设置单独的 id。",
        )
        return
    if has_events and before.site.timezone != plant.site.timezone:
        yield Text(
            f"plant.timezone: stored events were read in {before.site.timezone}. Keep it, or apply the file under a"
            " new plant id and import them again.",
            f"plant.timezone：已存事件按 {before.site.timezone} 解读。请保持不变，或改用新的工厂 id 并重新导入。",
        )
    gone: list[tuple[OwnerKind, str, str]] = [
        *(("product", "products", name) for name in before.products if not plant.makes(name)),
        *(("product", "parts", name) for name in before.parts if not plant.makes(name)),
        *(("process", "processes", name) for name in before.processes if name not in plant.processes),
    ]
    for kind, heading, name in gone:
        if ledger.is_used(conn, plant.id, kind, name):
            yield Text(
                "has events, which would drop out of the footprints. Keep it in the file.",
                "已有事件，删除会使其不再计入碳足迹。请在文件中保留。",
            ).at(f"{heading}.{name}")
    for name in meters.last_read(conn, plant.id):
        if name not in plant.meters:
            yield Text(
                "has readings, which would drop out of the footprints. Keep it, with retired = true.",
                "已有读数，删除会使其不再计入碳足迹。请保留，并设置 retired = true。",
            ).at(f"meters.{name}")
    yield from _bill_conflicts(before, plant.with_bills(before.bills.lines))


def _bill_conflicts(before: Plant, plant: Plant) -> Iterator[Text]:
    for name in before.families:
        if not is_parent(plant, name) and before.bills.of(name) and any(map(plant.makes, before.models_of(name))):
            yield Text(
                "has a bill of materials, which would drop out of its models' footprints. Keep it in the file.",
                "已有物料清单，删除会使其不再计入各型号的碳足迹。请在文件中保留。",
            ).at(f"families.{name}")
    for line, cause in standing_mistakes(plant):
        yield Text(f"The bill of {line.product}: {cause.en}", f"{line.product} 的物料清单：{cause.zh}")
