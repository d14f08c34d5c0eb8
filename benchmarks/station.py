"""From a station's scan to the label's last byte at the printer's socket, 23 months after the declaration."""

import os
import random
import tempfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median, quantiles
from time import perf_counter, sleep

from benchmarks.declared_plant import store
from benchmarks.frame import Row, sized
from benchmarks.labels import served
from carbonline.labeling.declarations import declare
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database
from carbonline.streams.monitor import catch_up
from tests.labels.answers import zebra
from tests.labels.printer import LocalPrinter
from tests.support.api import bearer
from tests.support.plants import PLANT, factor, set_up
from tests.support.works import GTIN

MATERIALS = [f"material-{number:02}" for number in range(29)]
ITEMS = {"grid": ("energy", "kWh"), **dict.fromkeys(MATERIALS, ("material", "kg"))}
DECLARED_DAYS_AGO = 700
SCANS = 200
LONGEST_REST_S = 0.5
MOST_P95_MS = 200
SETUP = {"station": "bench", "product": "M1", "printer": "line"}


def history(now):
    """Output and each item on every day, within 2% of their means."""
    chance = random.Random(1)
    for days_ago in range(DECLARED_DAYS_AGO + 370, -1, -1):
        common = {"time": (now - timedelta(days_ago)).isoformat(), "product": "M1"}
        yield {**common, "id": f"made-{days_ago}", "type": "production", "quantity": 1000, "unit": "piece"}
        for item, (kind, unit) in ITEMS.items():
            used = {"type": kind, "item": item, "quantity": chance.randint(1960, 2040), "unit": unit}
            yield {**common, **used, "id": f"{item}-{days_ago}"}


def fill(database, printer):
    now = datetime.now(UTC)
    factors = [factor(item, 2, f"kgCO2e/{unit}") for item, (_, unit) in ITEMS.items()]
    plant = set_up(database, PLANT + GTIN + printer.section(), factors)
    store(database, history(now))
    with database.connection() as conn:
        conn.execute("VACUUM ANALYZE")
    with database.transaction() as conn:
        declare(conn, plant.id, "M1", "benchmark", day=now.date() - timedelta(DECLARED_DAYS_AGO))
    catch_up(database)


def scan_times_ms(client, printer, serials):
    """The first scan, with cold caches, counts too. Uneven rests keep the scans out of step with any polling."""
    chance, times = random.Random(2), []
    for serial in serials:
        began = perf_counter()
        answer = client.post("/v1/station/scans", json={"id": serial, "code": serial, "setup": SETUP}).json()
        if answer.get("outcome") != "printed":
            raise RuntimeError(f"{serial} got no label: {answer}")
        times.append(1000 * (printer.arrivals.get(timeout=60) - began))
        client.get("/station/state", params=SETUP).raise_for_status()
        sleep(chance.uniform(0, LONGEST_REST_S))
    return times


def main():
    serials = [f"SN{number:08}" for number in range(max(sized(SCANS), 2))]
    with (
        tempfile.TemporaryDirectory(prefix="carbonline-") as home,
        embedded_database(Path(home)) as url,
        closing(LocalPrinter(zebra()).switch_on()) as printer,
    ):
        with Database(url) as database:
            fill(database, printer)
            headers = bearer(database, "print")
        with served({**os.environ, "CARBONLINE_DATABASE_URL": url, "CARBONLINE_HOME": home}) as client:
            client.headers.update(headers)
            times = scan_times_ms(client, printer, serials)
        if [link.rpartition("/")[2] for link in printer.urls] != serials:
            raise RuntimeError("the printer did not get each label once and in order")
    p95 = quantiles(times, n=20, method="inclusive")[-1]
    print(f"{len(times)} scans, {len(ITEMS)} daily items: median {median(times):.0f} ms, slowest {max(times):.0f} ms")
    return [Row("Scan to last byte at the printer, p95", f"{p95:.0f} ms", f"< {MOST_P95_MS} ms", p95 < MOST_P95_MS)]
