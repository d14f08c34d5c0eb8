"""Plant files, kept as versions."""

from datetime import datetime
from typing import Literal, NamedTuple

from psycopg.types.json import Json

from carbonline.models.plant import Plant
from carbonline.models.plant.written import Written, portable
from carbonline.models.text import NotFound, Refusal, Text, shown
from carbonline.store import audit, bills
from carbonline.store.database import Connection, Statements, scalar

_SQL = Statements("plants")

Origin = Literal["file", "download", "page"]


class Version(NamedTuple):
    number: int
    at: datetime
    author: str
    origin: Origin


# Versions never change, and parsing thousands of meters for every batch would cost more than the batch.
_parsed: dict[str, tuple[tuple[int, datetime, int | None], Plant]] = {}


def all_plants(conn: Connection) -> dict[str, Plant]:
    """Each with its bills of materials."""
    plants = {}
    for plant_id, version, applied_at, bill_version in conn.execute(_SQL.versions).fetchall():
        cached, stamp = _parsed.get(plant_id), (version, applied_at, bill_version)
        if cached is None or cached[0] != stamp:
            loads = bills.loads(conn, plant_id)[:bill_version] if bill_version else []
            plant = plant_at(conn, plant_id, version).with_bills(line for load in loads for line in load.lines)
            cached = _parsed[plant_id] = stamp, plant
        plants[plant_id] = cached[1]
    return plants


def current_version(conn: Connection, plant_id: str) -> int:
    return int(scalar(conn.execute(_SQL.in_force, [plant_id])))


def digests(conn: Connection, plant_id: str) -> dict[str, str]:
    """Of each plant file as it is stored now, by version."""
    return {str(version): audit.digest(content) for version, content in conn.execute(_SQL.stored, [plant_id])}


def plant_at(conn: Connection, plant_id: str, version: int) -> Plant:
    return Plant.model_validate(scalar(conn.execute(_SQL.content, [plant_id, version])))


def history(conn: Connection, plant_id: str) -> list[Version]:
    """Newest first."""
    return [Version(*row) for row in conn.execute(_SQL.history, [plant_id])]


def written(conn: Connection, plant_id: str, version: int) -> Written:
    """A version as people state it. Before the first there is nothing."""
    if version == 0:
        return {}
    if (content := scalar(conn.execute(_SQL.written, [plant_id, version]))) is None:
        raise NotFound(Text(f"The plant has no version {version}.", f"工厂设置没有第 {version} 版。"))
    return portable(content)


def get_plant(conn: Connection, plant_id: str | None = None) -> Plant:
    return choose(all_plants(conn), plant_id)


def choose(plants: dict[str, Plant], plant_id: str | None) -> Plant:
    """The named plant, or the only one."""
    if plant_id in plants:
        return plants[plant_id or ""]
    if plant_id is None and len(plants) == 1:
        return next(iter(plants.values()))
    if not plants:
        raise NotFound(
            Text(
                "No plant is set up yet. If you expected data here, set CARBONLINE_HOME to the folder that has it, or"
                " check CARBONLINE_DATABASE_URL. Otherwise run `carbonline apply PLANT.toml`; `carbonline init` writes"
                " a file to edit.",
                "尚未设置工厂。如果此处本应有数据，请将 CARBONLINE_HOME 设为存有数据的文件夹，或检查"
                " CARBONLINE_DATABASE_URL；否则请运行 `carbonline apply PLANT.toml`，"
                "`carbonline init` 可生成初始文件。",
            )
        )
    known = ", ".join(plants)
    if plant_id is None:
        raise Refusal(
            Text(
                f"There are several plants. Name one of {known}, with --plant or in an event's `plant`.",
                f"存在多个工厂。请用 --plant 或事件的 plant 字段指定其中之一：{known}。",
            )
        )
    name = shown(plant_id)
    raise NotFound(Text(f"There is no plant {name}. Use one of {known}.", f"没有工厂 {name}。请使用：{known}。"))


def save(conn: Connection, plant: Plant, actor: str, *, stated: Written | None = None, origin: Origin = "file") -> int:
    content = plant.to_json()
    version: int = scalar(conn.execute(_SQL.advance, [plant.id, plant.site.name, plant.site.timezone]))
    conn.execute(_SQL.add_version, [plant.id, version, Json(content), actor, Json(stated or plant.written()), origin])
    audit.record(conn, plant.id, actor, "plant.applied", str(version), {"sha256": audit.digest(content)})
    return version
