"""An entry in the example plant's history of imports."""

import tempfile
from datetime import date
from pathlib import Path

from carbonline.store.database import Database
from carbonline.streams.files.importing import Options, import_file
from carbonline.streams.imports.undo import undo_import


def import_and_undo(database: Database, plant_id: str, *, product: str, day: date, actor: str) -> None:
    """A sheet with tonnes for kilograms, taken back at once, so that the plant's figures stay the simulation's."""
    with tempfile.TemporaryDirectory(prefix="carbonline-") as folder:
        path = Path(folder) / "example-glass-issues.csv"
        path.write_text(f"类型,日期,单据编号,产品,物料,数量,单位\n物料,{day},LL001,{product},glass,2520,t\n", "utf-8")
        import_file(database, path, Options(plant=plant_id), actor=actor)
    undo_import(database, plant_id, None, actor)
