"""A product with 30 daily items, on a line of ten products and 23 months after its declaration."""

import tempfile
from itertools import count
from pathlib import Path
from statistics import median

from benchmarks import declared_plant
from benchmarks.frame import Row, median_ms, sized
from benchmarks.labels import MOST_P95_MS
from carbonline.labeling.footprints import footprint_of
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.orders import Order
from carbonline.store.database import Database
from carbonline.store.embedded import embedded_database

ITEMS = declared_plant.materials(30)
DECLARED_DAYS_AGO, RUNS = 700, 15


def measure(database):
    plant, serials = declared_plant.set_up_products(database, 10, items=ITEMS), count()
    declared_plant.book_history(database, plant, days=DECLARED_DAYS_AGO + 370, items=ITEMS, using=["M0"])
    declared_plant.declare_one(database, plant, "M0", days_ago=DECLARED_DAYS_AGO)

    def label():
        assert issue(database, plant.id, Order("M0", (f"S{next(serials):06}",)), "benchmark").file("zpl")

    def footprint():
        with database.snapshot() as conn:
            assert footprint_of(conn, plant, "M0").complete

    def after_a_booking(work, days_ago):
        declared_plant.book_a_gram(database, plant, days_ago)
        return median_ms(work, 1)

    label()
    reused = median_ms(label, sized(RUNS))
    judged = median(after_a_booking(label, 1) for _ in range(sized(RUNS)))
    read = median(after_a_booking(footprint, 360) for _ in range(sized(RUNS)))
    return [
        Row("Label, 30 daily items, 23 months on", f"{reused:.0f} ms", f"< {MOST_P95_MS} ms", reused < MOST_P95_MS),
        Row("The same straight after one of its bookings", f"{judged:.0f} ms", "", True),
        Row("Its footprint, with the whole year read again", f"{read:.0f} ms", "", True),
    ]


def main():
    with tempfile.TemporaryDirectory() as home, embedded_database(Path(home)) as url, Database(url) as database:
        return measure(database)
