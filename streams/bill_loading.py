"""Reading a table of bills of materials, and what loading it would do. `labeling.bills.load` stores its lines."""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from carbonline.labeling import bills
from carbonline.models.plant import Plant
from carbonline.models.plant.mappings import saved_mapping
from carbonline.store import factors
from carbonline.store.database import Connection
from carbonline.streams.files.bill_table import BillTable, read_bills
from carbonline.streams.files.tables import Style


class BillFile(NamedTuple):
    """A file, and what its sender says about how to read it."""

    path: Path
    name: str | None  # for messages, where the path is a temporary one
    style: Style
    mapping: str | None  # the id of a saved one
    valid_from: date | None  # of rows that state no first day

    def read(self, conn: Connection, plant: Plant) -> BillTable:
        known, saved = factors.all_factors(conn, plant.id), saved_mapping(plant.mappings, self.mapping, "bills")
        return read_bills(
            self.path, plant, known, self.name, style=self.style, valid_from=self.valid_from, mapping=saved
        )


class PreviewedBills(NamedTuple):
    table: BillTable
    effects: bills.Preview

    def to_json(self, stored: int | None) -> dict[str, Any]:
        """`stored` is the number of new versions, or None if the table was not loaded."""
        return {
            "lines": len(self.table.lines),
            "new_lines": len(self.effects.changes) if stored is None else stored,
            "declarations": self.effects.impacts,
            "notes": [*self.table.notes, *self.effects.notes],
        }


def preview_bill_file(conn: Connection, plant: Plant, file: BillFile) -> PreviewedBills:
    table = file.read(conn, plant)
    return PreviewedBills(table, bills.preview(conn, plant, table.lines, datetime.now(UTC)))
