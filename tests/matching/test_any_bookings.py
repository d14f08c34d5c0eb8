"""Whatever a plant books, matching gives an answer, and bookings on the days of output are judged as booked."""

from dataclasses import replace
from datetime import timedelta
from math import isfinite

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from carbonline.models.matching.cover_sentences import refusal_of
from tests.matching.works import Daily, confirmation, count
from tests.support.method import day, made, power, steady, used

FIRST = day("2024-01-01")
DAYS = st.integers(0, 700).map(lambda offset: str(FIRST + timedelta(offset)))
AMOUNTS = st.sampled_from([0.001, 1, 80, 800, 800, 24_000, 1e7, -1, -800, -24_000])


@st.composite
def bookings(draw, book):
    """Some scattered ones, and a stretch of regular ones."""
    events = [book(on, amount) for on, amount in draw(st.lists(st.tuples(DAYS, AMOUNTS), max_size=5))]
    first, every, number = draw(st.integers(0, 500)), draw(st.sampled_from([1, 7, 30, 91])), draw(st.integers(0, 60))
    days = [FIRST + timedelta(first + every * step) for step in range(number) if first + every * step < 730]
    return events + [book(str(on), 800) for on in days]


class Unchecked(Daily):
    """As the release could declare it."""

    def checklist(self, on="2024-12-31"):
        return replace(super().checklist(on), checks=())


@settings(max_examples=40)
@given(
    output=bookings(made),
    stuff=bookings(used),
    grid=bookings(lambda on, amount: power(on, abs(amount))),
    counts=st.lists(st.tuples(DAYS, st.sampled_from([0, 500, 1e5])), max_size=3),
    confirmed=st.lists(st.tuples(DAYS, st.sampled_from(["", "stuff"])), max_size=1),
    on=st.integers(0, 800),
    rule=st.sampled_from(["pv-export", "polysilicon"]),
)
def test_any_bookings_get_an_answer(output, stuff, grid, counts, confirmed, on, rule):
    works = Unchecked(
        stuff, [count(*one) for one in counts], output=[*output, made("2024-06-01", 10)], grid=grid, rule=rule
    )
    works.confirmations += [confirmation(first, "2025-12-31", item) for first, item in confirmed]
    assert all(refusal_of(one, works.plant).zh for one in works.shortfalls())
    if works.footprint().value is not None:
        looked_on = str(day("2024-12-31") + timedelta(on))
        look = works.declare().look(looked_on)
        assert isfinite(look.matched_effect or 0) and 0 <= look.margin < float("inf")
        assert len(works.cells("", looked_on)) >= 12


@settings(max_examples=10)
@given(st.lists(st.tuples(st.floats(60, 120), st.floats(15, 30)), min_size=12, max_size=12))
def test_bookings_on_the_days_of_output_are_judged_as_booked(rates):
    later = [one for month, (a, b) in enumerate(rates, 1) for one in steady(2025, [month], stuff=a, grid=b)]
    look = Daily(later, output=steady(2024), grid=[]).declare().look("2025-12-31")
    assert (look.matched_effect, look.margin) == approx((sum(map(sum, rates)) / 1200 - 1, 0), abs=1e-8)
