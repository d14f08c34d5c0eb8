"""One footprint and one validity check, with a million stored events against 100,000.

Both databases hold the same products and days, and are timed in turns. A late booking comes before each run, so that
nothing is reused.
"""

from statistics import median
from time import perf_counter

from benchmarks import declared_plant, frame
from benchmarks.frame import Row, sized
from carbonline.labeling import validity
from carbonline.labeling.footprints import footprint_of

PRODUCTS, RUNS = 20, 21
ONCE = True


def main():
    with frame.timescale() as server, frame.fresh_database(server) as small, frame.fresh_database(server) as large:
        plants = {database: _fill(database, sized(events)) for database, events in ((small, 96_000), (large, 960_000))}
        times = {(work, database): [] for work in (_footprint, _check) for database in plants}
        for _ in range(sized(RUNS)):
            for (work, database), taken in times.items():
                declared_plant.book_a_gram(database, plants[database], 360)
                started = perf_counter()
                with database.transaction() as conn:
                    work(conn, plants[database])
                taken.append(1000 * (perf_counter() - started))
    rows = []
    for name, work in ("Footprint", _footprint), ("Validity check", _check):
        few, many = median(times[work, small]), median(times[work, large])
        result = f"{many:.1f} / {few:.1f} ms = {many / few:.2f}"
        rows.append(Row(f"{name}, ten times the events", result, "≤ 1.3", many <= 1.3 * few))
    taken = median(times[_footprint, large])
    return [*rows, Row("One footprint", f"{taken:.1f} ms", "< 50 ms", taken < 50)]


def _fill(database, events):
    plant, stored = declared_plant.set_up_products(database, PRODUCTS, plant_id=f"of-{events}"), 0
    for turn in range(events):
        stored += declared_plant.store(database, declared_plant.history(plant, turn))
        if stored >= events:
            break
    declared_plant.declare_all(database, plant)
    print(f"{stored:,} events stored", flush=True)
    return plant


def _footprint(conn, plant):
    assert footprint_of(conn, plant, "M0").complete


def _check(conn, plant):
    assert [assessment.status for assessment in validity.recheck(conn, plant, "M0")] == ["valid"]
