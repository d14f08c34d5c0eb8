"""Small sheets, and a plant to import them into."""

from pathlib import Path

from carbonline.store import plants
from carbonline.streams.files.importing import Options, import_file
from carbonline.streams.imports.undo import undo_import
from carbonline.streams.rebuild import differences
from tests.store.meters import meter
from tests.support.plants import PLANT, set_up, total

HEADER = "type,time,product,item,quantity,unit"
METERS = meter("R", max_per_hour=500) + meter("I", kind="interval", interval_minutes=60)


def sheet(*rows, header=HEADER):
    """Each row is a day of March and its kg of glass, or else a whole line."""
    lines = (row if isinstance(row, str) else f"material,2025-03-{row[0]:02},M1,glass,{row[1]},kg" for row in rows)
    return "\n".join([header, *lines, ""])


def readings(values, *, day=1, hour=0):
    stamps = (divmod(hour + n, 24) for n in range(len(values)))
    lines = (
        f"2025-03-{day + days:02} {hours:02}:00,{value}" for (days, hours), value in zip(stamps, values, strict=True)
    )
    return sheet(*lines, header="time,value")


class Desk:
    def __init__(self, database, folder: Path):
        self.database, self.folder = database, folder
        set_up(database, PLANT + METERS)

    def file(self, content, name="sheet.csv"):
        (self.folder / name).write_text(content, "utf-8")
        return self.folder / name

    def load(self, content, name="sheet.csv", *, dry_run=False, **options):
        return import_file(self.database, self.file(content, name), Options(**options), dry_run=dry_run, actor="mei")

    def undo(self, number=None):
        return undo_import(self.database, None, number, "lin")

    def ask(self, query):
        with self.database.connection() as conn:
            return conn.execute(query).fetchall()

    def total(self, flow="material"):
        """Having checked that the events give the same ledger."""
        with self.database.snapshot() as conn:
            assert differences(conn, plants.get_plant(conn, "main")) == {}
        return total(self.database, flow)
