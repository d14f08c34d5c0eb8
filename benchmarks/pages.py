"""How long pages take for a plant of 500 declared products, with 14 months of weekly bookings and 20 metered lines."""

import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fastapi.testclient import TestClient

from benchmarks import frame
from carbonline.labeling.declarations import declare
from carbonline.service.app import create_app
from carbonline.service.demo.seeding import store_events
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database
from carbonline.streams.monitor import catch_up
from tests.support.api import bearer
from tests.support.plants import set_up

LINES = 20
DAYS = 427
RUNS = 5
ONCE = True
PAGES = ("/", "/wall", "/products/P000", "/trace/P000?item=cell", "/declare/P000", "/energy?step=month", "/data")
PRODUCT = '[products.P{0:03}]\nname = "Example module {0}"\nrule = "pv-export"\nrated_power_w = 600\n'
LINE = """[processes.L{0}]
allocate_by = "count"
[meters.E{0}]
process = "L{0}"
item = "grid"
unit = "kWh"
kind = "interval"
interval_minutes = 1440
"""


def events(products, now):
    for days_ago in range(DAYS, -1, -1):
        common = {"plant": "fleet", "time": now - timedelta(days_ago)}
        for line in range(LINES):
            yield {**common, "type": "reading", "meter": f"E{line}", "value": 3000 * products // LINES}
        for number in range(products if days_ago % 7 == 0 else 0):
            own = {**common, "product": f"P{number:03}", "unit": "piece"}
            # Since their declaration, a few products have come to use far more cells.
            cells = 72_000 * (1 + (number * 37 % 100 / 100) ** 24 * (days_ago < 56) / 2)
            made = {"type": "production", "quantity": 1000, "process": f"L{number % LINES}"}
            yield {**own, **made, "id": f"made-{number}-{days_ago}"}
            yield {
                **own,
                "id": f"cell-{number}-{days_ago}",
                "type": "material",
                "item": "cell",
                "quantity": round(cells),
            }


def fill(database, products):
    sections = [*map(PRODUCT.format, range(products)), *map(LINE.format, range(LINES))]
    set_up(database, "\n".join(['[plant]\nid = "fleet"\nname = "Example Fleet"\nexample = true', *sections]))
    now = datetime.now(UTC)
    store_events(database, events(products, now))
    with database.connection() as conn:
        conn.execute("ANALYZE")
    for number in range(products):
        with database.transaction() as conn:
            declare(conn, "fleet", f"P{number:03}", "benchmark", day=now.date() - timedelta(60))
    catch_up(database)


def milliseconds(request, *arguments, runs=RUNS, **options):
    return frame.median_ms(lambda: request(*arguments, **options).raise_for_status(), runs)


def measure(client):
    taken = {path: milliseconds(client.get, path) for path in PAGES}
    stamp = client.get("/").text.partition('data-stamp="')[2].partition('"')[0]
    taken["an open page's question, with nothing new"] = milliseconds(client.get, "/", headers={"X-Stamp": stamp})
    table = {"file": ("new.csv", b"item,value,unit,source\ngrid,0.9,kgCO2e/kWh,example value\n")}
    taken["preview of a factor that all use"] = milliseconds(client.post, "/v1/factors?preview=1", files=table, runs=1)
    return taken


def main():
    products = max(frame.sized(500), LINES)  # a line without output would refuse every declaration
    with tempfile.TemporaryDirectory() as home, embedded_database(Path(home)) as url, Database(url) as database:
        fill(database, products)
        client = TestClient(create_app(database), headers=bearer(database, "admin", plant="fleet"))
        print(f"{products} products; median of {RUNS} runs")
        for name, taken in measure(client).items():
            print(f"{name:44}{taken:8.0f} ms")
