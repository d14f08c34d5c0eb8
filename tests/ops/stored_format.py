"""Write a small backup in today's stored format, for upgrade tests: python -m tests.ops.stored_format

It is named after the last migration. Keep the files of every released one: they stand for plants in the field.
The signing key in it is made here, for an example plant, and signs nothing else.
"""

import json
import tempfile
from datetime import UTC, date, datetime
from pathlib import Path

from carbonline.labeling import declarations, validity
from carbonline.labeling.labels import automatic, publishing
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.orders import Order
from carbonline.models.matching.confirmation import Confirmation
from carbonline.store import confirmations, tokens
from carbonline.store.backup.dump import dump
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database
from carbonline.store.migrate import known_migrations
from tests.ops.checks import rows
from tests.support.plants import PLANT, energy, monthly, send, set_up

FOLDER = Path(__file__).with_name("stored")

_PLANT = (
    PLANT.replace("[plant]", "[plant]\nexample = true")
    + """gtin = "09521234543213"

[products.M2]
name = "Example M2"
name_zh = "示例组件"
rule = "pv-export"
rated_power_w = 600
mass_kg = 32

[meters.E1]
product = "M2"
item = "grid"
unit = "kWh"
kind = "register"

[printers.line]
host = "127.0.0.1"

[label]
automatic = []
"""
)


def _at(month, day):
    return datetime(2025, month, day, 4, tzinfo=UTC)


def _fill(database):
    """M1's declaration ends by drift, and M2's is superseded."""
    plant = set_up(database, _PLANT)
    for product in "M1", "M2":
        send(database, *monthly(2024, product=product), *monthly(2025, months=(1, 2, 3), product=product))
    readings = [{"type": "reading", "meter": "E1", "time": f"2025-04-0{day}T00:00", "value": day} for day in (1, 2)]
    made = {"type": "production", "product": "M2", "quantity": 1, "unit": "piece", "serials": ["S1"]}
    send(database, *readings, {"id": "made", "time": "2025-04-02T00:00", **made}, energy("lost", 1, product="M9"))
    send(database, energy("wrong", 9), {"id": "void", "type": "void", "replaces": "wrong", "time": "2025-08-09T10:00"})
    automatic.issue_next(database)
    for product in "M1", "M2":
        with database.transaction() as conn:
            declarations.declare(conn, plant.id, product, "fixture", day=date(2024, 12, 31), now=_at(1, 2))
        orders = [Order(product, ["S1", "S/2"], printer="line"), Order(product, ["S1"]), Order(product, batch="B1")]
        for order in *orders, Order(product, ["S1", "S/2"], pallet="P1"):
            issue(database, plant.id, order, "fixture", clock=lambda: _at(1, 10))
    send(database, energy("furnace", 400_000, "2025-02-10T10:00"))
    with database.transaction() as conn:
        lump = date(2025, 2, 10)
        confirmations.add(conn, plant.id, Confirmation("product", "M1", "grid", lump, lump, "A new furnace", "fixture"))
        validity.recheck(conn, plant, "M1", now=_at(3, 20))
        declarations.declare(conn, plant.id, "M2", "fixture", day=date(2025, 3, 31), now=_at(4, 1))
        publishing.sign_new(conn, plant.id, "fixture")
        publishing.rotate(conn, plant.id, "fixture")
        tokens.create(conn, plant.id, "forgotten", "view", "fixture")


def write():
    """The backup, and beside it the links on its labels and the head of its audit log."""
    file = FOLDER / f"{max(known_migrations()):04}.backup"
    with tempfile.TemporaryDirectory() as home, embedded_database(Path(home)) as url, Database(url) as database:
        _fill(database)
        with database.connection() as conn, file.open("wb") as stream:
            dump(conn, stream)
        links = {link: said for link, *said in rows(url, "SELECT link, product, serial FROM labels ORDER BY id")}
        ((head,),) = rows(url, "SELECT hash FROM audit_log ORDER BY number DESC LIMIT 1")
    file.with_suffix(".json").write_text(json.dumps({"head": head, "links": links}, indent=1) + "\n")
    return file


if __name__ == "__main__":
    print(write())
