"""The worked example of docs/verifier/matching.md."""

from datetime import timedelta

from pytest import approx

from tests.matching.works import Daily, every_month
from tests.support.method import day, used


def as_known_on(on):
    postings = [*every_month(used, 800, last="2024-12-31"), *every_month(used, 1000, first="2025-01-01")]
    postings[8]["quantity"] += 2400
    postings[9]["quantity"] -= 2400
    arrived = [one for one in postings[12:] if day(one["time"][:10]) + timedelta(10) <= day(on)]
    return Daily(postings[:12], arrived, site={"settle_days": 3}).declare().look(on)


def test_the_worked_example():
    late = as_known_on("2025-02-05")
    assert (late.status, late.matched_effect) == ("valid", 0)
    assert (late.activity_effect, late.margin) == approx((-0.0678, 0.0098), abs=1e-4)
    assert as_known_on("2025-05-09").matched_effect == approx(0.2 * 90 / 365)
    ended = as_known_on("2025-05-10")
    assert (ended.trigger, ended.since, ended.end.effect) == ("drift", day("2025-04-20"), approx(0.2 * 110 / 365))
