import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from carbonline.labeling.footprints import footprint_of
from tests.matching.works import Daily, count, every_day, span
from tests.support.method import UNIT_FACTORS, Works, day, event, made, store, used
from tests.support.plants import factor

OUTPUT = [made("2024-02-10", 10), made("2024-03-10", 30)]
BOUGHT = [used("2024-01-15", 500), used("2024-03-01", 400), used("2024-03-20", -100)]


def burden(works, first, last):
    return sum(line.kgco2e for line in works.footprint(span(first, last)).lines)


def test_use_between_counts_follows_the_output_and_the_closing_stock_is_booked_the_next_day():
    works = Works(events=[*OUTPUT, *BOUGHT, count("2023-12-31", 200), count("2024-03-31", 600)])
    months = [("2024-01-01", "2024-01-31"), ("2024-02-01", "2024-02-29"), ("2024-03-01", "2024-03-31")]
    assert [burden(works, *month) for month in months] == approx([0, 100, 300])
    assert burden(works, "2024-04-01", "2024-04-01") == approx(600)


def test_one_count_changes_nothing():
    assert burden(Works(events=[*OUTPUT, *BOUGHT, count("2024-03-31", 600)]), "2024-01-01", "2024-12-31") == 800


@pytest.mark.parametrize(
    ("closing", "use"),
    [
        ([("2024-03-31", 600, {})], 200),
        ([("2024-04-01T00:00:00", 600, {})], 200),
        ([("2024-03-31T09:00:00", 9, {}), ("2024-03-31T17:00:00", 600, {})], 200),
        ([("2024-03-31", 500, {}), ("2024-03-31", 100, {})], 200),
        ([("2024-03-31T09:00:00", 500, {"batch": "a"}), ("2024-03-31T17:00:00", 100, {"batch": "b"})], 200),
        ([("2024-03-31", 0, {})], 800),
        ([("2024-03-31", 801, {})], 800),
    ],
)
def test_which_counts_stand(closing, use):
    counts = [
        event("stock", "2024-03-31", amount, "kg", item="stuff", **more) | {"time": on} for on, amount, more in closing
    ]
    works = Works(events=[*OUTPUT, *BOUGHT, count("2023-12-31", 0), *counts])
    assert burden(works, "2024-01-01", "2024-03-31") == approx(use)


def test_suppliers_and_transport_follow_the_use():
    legs = [{"mode": "truck", "distance_km": 1000}]
    bought = [used("2024-01-15", 300, supplier="North", legs=legs), used("2024-01-16", 100)]
    factors = [*UNIT_FACTORS, factor("stuff", 3, "kgCO2e/kg", supplier="North"), factor("truck", 1, "kgCO2e/t.km")]
    works = Works(events=[*OUTPUT, *bought, count("2023-12-31", 0), count("2024-03-31", 200)], factors=factors)
    assert burden(works, "2024-01-01", "2024-03-31") == approx((300 * 3 + 100 + 300) / 2)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 900), st.integers(0, 100)), min_size=1, max_size=6))
def test_counts_move_use_and_never_change_its_sum(steps):
    days = list(span("2024-01-01", "2024-12-31").days())
    events = [made("2024-06-01", 1), count("2023-12-31", 0)]
    for index, amount, left in steps:
        events += [used(str(days[index]), amount + 600), count(str(days[index]), left)]
    assert burden(Works(events=events), "2024-01-01", "2024-12-31") == approx(sum(step[1] + 600 for step in steps))


def test_a_month_is_priced_by_counts_that_lie_far_outside_it(database):
    counts = [count("2023-12-31", 0), count("2024-12-31", 7200)]
    works = Daily([used("2024-01-02", 300_000)], counts, output=every_day(made, 10, last="2024-12-31"), grid=[])
    plant = store(database, works)
    with database.connection() as conn:
        assert footprint_of(conn, plant, "A", span("2024-06-01", "2024-06-30")).value == approx(80)
        assert footprint_of(conn, plant, "A", day("2024-12-31")).value == approx(80)
