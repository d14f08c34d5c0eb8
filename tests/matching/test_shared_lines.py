"""A makes 10 pieces a day and B 30 on one line, whose 3,200 kg of stuff a day are split by count."""

import pytest
from pytest import approx

from carbonline.models.matching.confirmation import Confirmation
from tests.matching.works import Daily, declared_year, every_day, every_month, span, stuff
from tests.support.method import day, made, power, product, used

LINE = {"processes": {"L": {"allocate_by": "count", "products": ["A", "B"]}}, "products": {"B": product()}}
LOOKS = ("2025-02-15", "2025-04-10", "2025-07-20", "2025-12-31")
WEEKLY = [made(str(one), 210, product="B") for one in span("2024-01-01", "2025-12-31").days() if one.weekday() == 6]


def on_the_line(amount=3200, first="2024-01-01", last="2025-12-31"):
    return stuff(amount, first, last, process="L")


def b_daily(last="2025-12-31"):
    return every_day(made, 30, last=last, product="B")


def declared(*events, **more):
    return Daily(*events, sections=LINE, **more).declare()


@pytest.mark.parametrize(
    ("mate", "own"),
    [
        (every_month(made, 30, product="B"), {}),
        (WEEKLY, {}),
        (b_daily(), {"output": every_month(made, 10), "grid": every_month(power, 200)}),
    ],
    ids=["B monthly", "B weekly", "A monthly"],
)
def test_products_may_book_their_output_at_different_intervals(mate, own):
    steady = declared(on_the_line(), mate, **own)
    assert steady.declaration.value == approx(100, rel=0.01)
    assert [steady.pauses(on) for on in LOOKS] == [[]] * 4
    # 25% more stuff is 20% more, which on n of 365 days passes 5% in April.
    trigger, since = declared(on_the_line(last="2024-12-31"), on_the_line(4000, "2025-01-01"), mate, **own).status(
        LOOKS[2]
    )
    assert trigger == "drift" and "2025-03-25" < since <= "2025-04-30"


def test_another_products_late_output_ends_nothing_and_pauses_in_the_end():
    works = declared(on_the_line(), b_daily(last="2024-12-31"))
    assert (works.pauses("2025-02-10"), works.pauses("2025-04-30")) == ([], ["set_aside_too_long"])
    assert "set_aside" not in works.warnings("2025-02-10") and "set_aside" in works.warnings("2025-03-10")
    works.confirmations.append(Confirmation("process", "L", "stuff", day("2025-01-01"), day("2025-04-30")))
    # A then bears 2,400 kg more a day, which passes 5% of 365,000 on the 8th.
    assert works.status("2025-04-30") == ("drift", "2025-01-08")


@pytest.mark.parametrize(("kg", "status"), [(800, "valid"), (1000, ("drift", "2025-04-02"))])
def test_a_product_that_really_stops_hides_no_rise(kg, status):
    works = declared(on_the_line(last="2024-12-31"), on_the_line(kg, "2025-01-01"), b_daily(last="2024-12-31"))
    assert works.status("2025-04-30") == status


@pytest.mark.parametrize(
    "bookings",
    [
        (declared_year(), on_the_line(first="2025-01-01")),
        (declared_year(), every_month(used, 3200, "2025-01-01", process="L")),
        (on_the_line(last="2024-12-31"), stuff(first="2025-01-01")),
    ],
    ids=["to the line", "to the line, by the month", "to the product"],
)
def test_an_item_that_moves_between_product_and_line_counts_once(bookings):
    works = declared(*bookings, b_daily())
    assert [works.pauses(on) for on in LOOKS] == [[]] * 4
    assert works.look("2025-12-31").matched_effect == approx(0, abs=1e-6)


def test_a_trace_on_the_line_does_not_stand_in_for_the_products_own_bookings():
    assert declared(declared_year(), on_the_line(1, "2025-01-01"), b_daily()).pauses("2025-04-30") == ["item_missing"]


def test_output_that_stops_naming_its_line_is_no_fall():
    output = every_day(made, 10, last="2024-12-31", process="L") + every_day(made, 10, "2025-01-01")
    works = Daily(on_the_line(800), output=output, sections={"processes": {"L": {"allocate_by": "count"}}}).declare()
    assert (works.pauses("2025-02-15"), works.pauses("2025-07-15")) == ([], ["within_margin"])
