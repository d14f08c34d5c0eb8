"""Undo an import, so that the ledger is as if it had never been made."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal, Text
from carbonline.store import audit, events, imports, plants, quarantine, withdrawn
from carbonline.store.database import Connection, Database
from carbonline.store.imports import Import
from carbonline.store.withdrawn import Replaced
from carbonline.streams.imports.history import turn
from carbonline.streams.imports.rows import Reach, row_of
from carbonline.streams.imports.wording import imports_named
from carbonline.streams.withdrawing import bring_back, stop_ingest, withdraw


@dataclass(frozen=True)
class Undone:
    entry: Import
    taken_out: int
    brought_back: int
    left_quarantine: int
    held_by: dict[int, int]  # events that stay, by the other import that holds them

    def to_json(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("taken_out", "brought_back", "left_quarantine")}
        return {**self.entry.to_json(), **counts, "stayed": sum(self.held_by.values()), "held_by": list(self.held_by)}

    @property
    def text(self) -> Text:
        which = imports_named([self.entry.id], {self.entry.id: self.entry.file})
        out, back, stayed = self.taken_out, self.brought_back, sum(self.held_by.values())
        said = [Text(f"Undid {which.en}. Events taken out: {out:,}.", f"已撤销{which.zh}，撤下 {out:,} 条事件。")]
        if back:
            said.append(Text(f"Earlier ones brought back: {back:,}.", f"恢复先前的 {back:,} 条事件。"))
        if stayed:
            others = imports_named(self.held_by, {})
            said.append(
                Text(
                    f"Still counted, as they are in {others.en} too: {stayed:,}.",
                    f"另有 {stayed:,} 条事件也在{others.zh}中，因此仍被计入。",
                )
            )
        return Text.join(said)


def undo_import(database: Database, plant_id: str | None, number: int | None, actor: str) -> Undone:
    """All or nothing. With None for `number`, the latest that is not undone."""
    with database.connection() as conn:
        plant_id = plants.get_plant(conn, plant_id).id
    with turn(database, [plant_id], alone=True), database.transaction() as conn:
        plant = stop_ingest(conn, plant_id)
        entry = imports.get(conn, plant_id, number)
        if entry.state == "undone":
            raise Refusal(
                Text(
                    f"Import {entry.id} is undone already. To have its rows back, import the file again.",
                    f"第 {entry.id} 次导入已经撤销。如需恢复其中的数据，请重新导入该文件。",
                )
            )
        imports.mark_undone(conn, plant_id, entry.id, actor)
        held_by = withdrawn.still_held(conn, plant_id, entry.id)
        taken_out = sum(withdraw(conn, plant, keys) for keys in withdrawn.unheld(conn, plant_id))
        brought_back = _bring_back(conn, plant)
        if brought_back and held_by:
            raise Refusal(_would_count_twice(entry, held_by))
        events.forget_heard(conn, plant_id)
        closed = quarantine.mark_undone(conn, plant_id, entry.id)
        detail = {"file": entry.file, "sha256": entry.sha256, "taken_out": taken_out, "brought_back": brought_back}
        audit.record(conn, plant_id, actor, "import.undone", str(entry.id), detail)
        return Undone(imports.get(conn, plant_id, entry.id), taken_out, brought_back, closed, held_by)


def _bring_back(conn: Connection, plant: Plant) -> int:
    """What a later import would have replaced in its turn stays out, until that one is undone too."""
    reaches = {number: Reach.from_json(plant, reach) for number, reach in imports.reaches(conn, plant.id).items()}
    count = 0
    for lot in withdrawn.due_back(conn, plant.id):
        by_heir: dict[int | None, list[Replaced]] = defaultdict(list)
        for one in lot:
            row = row_of(plant, *one[:5])
            heirs = (
                number for number, reach in reaches.items() if number > one.replaced_by and row and reach.covers(row)
            )
            by_heir[next(heirs, None)].append(one)
        for heir, rows in by_heir.items():
            if heir is None:
                count += bring_back(conn, plant, rows)
            else:
                withdrawn.hand_over(conn, plant.id, rows, heir)
    return count


def _would_count_twice(entry: Import, held_by: dict[int, int]) -> Text:
    others = imports_named(held_by, {})
    return Text(
        f"Import {entry.id} replaced earlier rows, and its own are in {others.en} too. Both would count, so nothing"
        f" was undone. Undo {others.en} first.",
        f"第 {entry.id} 次导入替换过先前的行，而它自己的行也在{others.zh}中，撤销后两者都会计入，因此未做更改。"
        f"请先撤销{others.zh}。",
    )
