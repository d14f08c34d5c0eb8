"""2,000 declared products on one line, each with daily output and a bill of 30 lines.

One product's footprint, checklist and label are timed in turns with those of such a plant of 200. Then a factor that
all use changes, and `serve` and one `worker` check every declaration while a packing line asks for labels.
"""

import os
import tempfile
import time
from datetime import UTC, datetime, timedelta
from itertools import count
from statistics import median, quantiles

from benchmarks import declared_plant, frame, labels
from benchmarks.frame import Row, sized
from carbonline.labeling import declaring_many
from carbonline.labeling.footprints import footprint_of, today
from carbonline.labeling.labels import publishing
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.orders import Order
from carbonline.store import factors, review, tokens
from carbonline.streams.monitor import Refresher
from tests.support.plants import factor

FEW, MANY, RUNS = 200, 2000, 15
ITEMS = declared_plant.materials(30)
ONCE = True
MOST_TIMES, MOST_S = 1.5, 30
_BETWEEN_LABELS_S, _LONGEST_WAIT_S = 0.5, 600
_numbers = count()


def main():
    with frame.timescale() as server, frame.fresh_database(server) as small, frame.fresh_database(server) as large:
        plants = {small: _fill(small, sized(FEW)), large: _fill(large, sized(MANY))}
        return [*_one_product(plants), *_recheck(large, plants[large])]


def _fill(database, products):
    began = time.monotonic()
    plant = declared_plant.set_up_products(database, products, items=ITEMS, plant_id=f"of-{products}")
    declared_plant.book_history(database, plant, using=())
    plant = declared_plant.load_bills(database, plant, ITEMS)
    declared_plant.declare_alike(database, plant)
    print(f"{products:,} products set up in {time.monotonic() - began:.0f} s", flush=True)
    return plant


def _footprint(database, plant):
    with database.snapshot() as conn:
        assert footprint_of(conn, plant, "M0").complete


def _checklist(database, plant):
    with database.snapshot() as conn:
        assert not declaring_many.checklist(conn, plant, ["M0"], day=today(plant) - timedelta(1)).refused


def _label(database, plant):
    assert issue(database, plant.id, Order("M0", (f"S{next(_numbers):06}",)), "benchmark").file("zpl")


def _new_output(database, plant):
    event = {"id": f"live-{next(_numbers)}", "time": datetime.now(UTC).isoformat(), **declared_plant.made("M1", 1)}
    declared_plant.store(database, [event])


def _one_product(plants):
    few_products, many_products = (len(plant.products) for plant in plants.values())
    for name, work, before in (
        ("footprint", _footprint, None),
        ("checklist", _checklist, None),
        ("label", _label, None),
        ("label straight after a line-mate's output", _label, _new_output),
    ):
        times = {database: [] for database in plants}
        for _ in range(RUNS):
            for database, plant in plants.items():
                if before:
                    before(database, plant)
                times[database].append(frame.median_ms(lambda: work(database, plant), 1))  # noqa: B023
        few, many = map(median, times.values())
        yield Row(
            f"One {name}, {many_products:,} products against {few_products:,}",
            f"{many:.0f} / {few:.0f} ms = {many / few:.2f}",
            "" if before else f"< {MOST_TIMES}",
            bool(before) or many < MOST_TIMES * few,
        )


def _recheck(database, plant):
    Refresher(database).step()
    with database.transaction() as conn:
        # As in a plant that has been running: nothing waits to be checked, signed or reviewed.
        conn.execute("DELETE FROM due_checks")
        publishing.sign_new(conn, plant.id, "benchmark")
        review.take_turn(conn, plant.id, "review/ledger", timedelta())
        token = tokens.create(conn, plant.id, "benchmark", "print", "benchmark")
    with (
        tempfile.TemporaryDirectory(prefix="carbonline-") as home,
        frame.fresh_topics() as kafka,
        frame.running_worker(database, kafka),
        labels.served({**os.environ, "CARBONLINE_DATABASE_URL": database.url, "CARBONLINE_HOME": home}) as client,
    ):
        labels.request_time_ms(client, token, "M0", "FIRST")
        with database.transaction() as conn:
            factors.add(conn, plant.id, [factor("grid", 0.61, "kgCO2e/kWh", valid_from=today(plant))], "benchmark")
        began, times = time.monotonic(), []
        while len(times) < 2 or _checked_with_new_factor(database) < len(plant.products):
            assert time.monotonic() < began + _LONGEST_WAIT_S, "some declarations were not checked"
            times.append(labels.request_time_ms(client, token, "M0", f"LINE{len(times):06}"))
            time.sleep(_BETWEEN_LABELS_S)
        taken, p95 = time.monotonic() - began, quantiles(times, n=20, method="inclusive")[-1]
    measure = f"Re-checking {len(plant.products):,} declarations after a factor changes"
    return [
        Row(measure, f"{taken:.0f} s", f"< {MOST_S} s", taken < MOST_S),
        Row(
            "One label over HTTP meanwhile, p95",
            f"{p95:.0f} ms",
            f"< {labels.MOST_P95_MS} ms",
            p95 < labels.MOST_P95_MS,
        ),
    ]


def _checked_with_new_factor(database):
    with database.connection() as conn:
        return conn.execute("SELECT count(*) FROM declaration_checks WHERE factor_effect > 0").fetchone()[0]
