"""Put a plant file and its factors into force: all of it, or nothing."""

from collections.abc import Sequence
from typing import NamedTuple

from carbonline.models.factors import Factor
from carbonline.models.names import marked_spellings, with_stored_ids
from carbonline.models.plant import Plant
from carbonline.models.plant.meters import Meter
from carbonline.models.plant.written import Written
from carbonline.models.text import Refusal, Text
from carbonline.store import factors, meters, plants, stale
from carbonline.store.database import Connection, Database, lock
from carbonline.store.plants import Origin
from carbonline.streams.plant_conflicts import conflicts, undone_by_file
from carbonline.streams.rebuild import rederive

_MOST_TOLD = 20


class Applied(NamedTuple):
    version: int
    changed: bool
    new_factors: int


def apply_plant(
    database: Database, plant: Plant, table: Sequence[Factor], actor: str, *, overwrite: bool = False
) -> Applied:
    """`overwrite` lets the file undo changes that were made on the pages."""
    with database.transaction() as conn:
        lock_plants(conn)
        lock(conn, "factors", plant.id)
        before, based_on = plants.all_plants(conn).get(plant.id), plant.based_on
        plant, written = checked(conn, before, plant)
        changed = before is None or written != plants.written(conn, plant.id, plants.current_version(conn, plant.id))
        if before and changed and not overwrite and (lost := undone_by_file(conn, plant.id, written, based_on)):
            raise Refusal(*lost[:_MOST_TOLD], _would_undo(len(lost)))
        # A download leaves out the paths of tables, which is no change.
        changed = changed or (before is not None and not based_on and before.to_json() != plant.to_json())
        if changed:
            put_in_force(conn, before, plant, written, actor, "download" if based_on else "file")
        new_factors = factors.add(conn, plant.id, table, actor, with_plant=True)
        return Applied(plants.current_version(conn, plant.id), changed, new_factors)


def lock_plants(conn: Connection) -> None:
    lock(conn, "rebuild")
    lock(conn, "plants")


def checked(conn: Connection, before: Plant | None, plant: Plant) -> tuple[Plant, Written]:
    """The plant as it would be stored, unless it would lose or misread stored data."""
    written = plant.written()
    # Events and labels name the ids as they were stored, invisible marks included.
    if before and marked_spellings(ids := {*before.products, *before.processes, *before.meters}):
        plant, written = Plant.model_validate(with_stored_ids(plant.to_json(), ids)), with_stored_ids(written, ids)
    if before and (reasons := list(conflicts(conn, before, plant))):
        raise Refusal(*reasons)
    return plant, written


def put_in_force(
    conn: Connection, before: Plant | None, plant: Plant, written: Written, actor: str, origin: Origin
) -> int:
    """Under `lock_plants`."""
    version = plants.save(conn, plant, actor, stated=written, origin=origin)
    meters.define(conn, plant)
    rederive(conn, plant, rebooked_meters(conn, before, plant))
    stale.mark_all(conn, plant.id)
    return version


def rebooked_meters(conn: Connection, before: Plant | None, plant: Plant) -> list[str]:
    """Those whose stored readings would be booked otherwise."""
    read, earlier = meters.last_read(conn, plant.id), before.meters if before else {}
    return [name for name, meter in plant.meters.items() if name in read and _books_apart(meter, earlier[name])]


def _books_apart(one: Meter, other: Meter) -> bool:
    cosmetic = {"name", "parent", "retired", "poll"}
    return one.model_dump(exclude=cosmetic) != other.model_dump(exclude=cosmetic)


def _would_undo(count: int) -> Text:
    return Text(
        f"This file would undo changes made on the pages ({count}), so nothing was changed. Download the current file"
        " from Settings and edit that one, or add --overwrite to undo them.",
        f"此文件会撤销在页面上所做的 {count} 处修改，因此未做任何更改。请从“设置”页下载当前文件再修改；"
        "如确需撤销，请加上 --overwrite。",
    )
