"""Changes of a plant that are refused, because something would be lost."""

from collections.abc import Iterator

from carbonline.models.ledger import OwnerKind
from carbonline.models.mistakes import dotted
from carbonline.models.plant import Plant
from carbonline.models.plant.differences import Keys, differences, value_at
from carbonline.models.plant.written import Written
from carbonline.models.recipes.mistakes import is_parent, standing_mistakes
from carbonline.models.text import Text
from carbonline.store import events, ledger, meters, plants
from carbonline.store.database import Connection


def conflicts(conn: Connection, before: Plant, plant: Plant) -> Iterator[Text]:
    """Changes that would lose or misread stored data."""
    has_events = events.exist(conn, plant.id)
    if has_events and before.site.name != plant.site.name and not before.products.keys() & plant.products.keys():
        yield Text(
            f"{plant.id!r} is {before.site.name}, and this file describes another plant. Give it its own id.",
            f"{plant.id!r} 已是{before.site.name}，而此文件描述的是另一个工厂。请为其设置单独的 id。",
        ).at("plant.id")
        return
    if has_events and before.site.timezone != plant.site.timezone:
        yield Text(
            f"stored events were read in {before.site.timezone}. Keep it, or apply the file under a"
            " new plant id and import them again.",
            f"已存事件按 {before.site.timezone} 解读。请保持不变，或改用新的工厂 id 并重新导入。",
        ).at("plant.timezone")
    gone: list[tuple[OwnerKind, str, str]] = [
        *(("product", "products", name) for name in before.products if not plant.makes(name)),
        *(("product", "parts", name) for name in before.parts if not plant.makes(name)),
        *(("process", "processes", name) for name in before.processes if name not in plant.processes),
    ]
    for kind, heading, name in gone:
        if ledger.is_used(conn, plant.id, kind, name):
            yield Text(
                "has events, which would drop out of the footprints. Keep it in the file.",
                "已有事件，删除会使其不再计入碳足迹。请保留。",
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
                "已有物料清单，删除会使其不再计入各型号的碳足迹。请保留。",
            ).at(f"families.{name}")
    for line, cause in standing_mistakes(plant):
        yield Text(f"The bill of {line.product}: {cause.en}", f"{line.product} 的物料清单：{cause.zh}")


def undone_by_file(conn: Connection, plant_id: str, file: Written, based_on: int | None) -> list[Text]:
    """Changes made on pages that the file's author has not seen, that still stand, and that the file would undo."""
    history = plants.history(conn, plant_id)
    if based_on is None or based_on > history[0].number:
        based_on = next((one.number for one in history if one.origin == "file"), 0)
    unseen = [one for one in history if one.origin == "page" and one.number > based_on]
    if not unseen:
        return []
    now = plants.written(conn, plant_id, history[0].number)
    by_file = differences(now, file)
    lost: dict[Keys, Text] = {}
    for version in unseen:
        earlier, saved = (plants.written(conn, plant_id, number) for number in (version.number - 1, version.number))
        cause = Text(
            f"was changed on the pages by {version.author}, in version {version.number}.",
            f"已由 {version.author} 在页面上修改（第 {version.number} 版）。",
        )
        for keys, standing, _ in by_file:
            # A table or a list may hold the change although more has been changed in it since.
            stands = value_at(saved, keys) == standing or isinstance(standing, dict | list)
            if stands and value_at(saved, keys) != value_at(earlier, keys):
                lost.setdefault(keys, cause.at(dotted(keys)))
    return list(lost.values())
