"""Each month makes 100 pieces with 1,000 kWh. With 10 kg of stuff a piece the result is 20."""

import pytest
from pytest import approx

from tests.matching.works import confirmation, count
from tests.recipes.factory import Factory, line, months, running
from tests.support.method import made, used

BILL = [line("A", "stuff", 10)]


@pytest.mark.parametrize("strays", [[("2024-01-05", 1)], [(m, 2) for m in months(which=(2, 5, 11))]])
def test_a_stray_booking_that_puts_the_bill_out_of_use_leaves_its_item_missing(strays):
    assert Factory(BILL, [*running(), *(used(*stray) for stray in strays)]).failed() == ["cover"]


def test_the_gap_after_a_stray_booking_is_weighed_by_the_bill_and_always_closes_it():
    events = [*running(), used("2024-01-05", 1)]
    # 11 months of 1,000 kg, against 12,001 kgCO2e.
    assert "in 2024-02 to 2024-12, and would add about 91.66%" in Factory(BILL, events).check("cover").details[0].en
    assert Factory([line("A", "stuff", 10, always=True)], events).failed() == []


@pytest.mark.parametrize(("which", "kg"), [(range(1, 13), 400), ((1, 4, 7, 10), 3000), (range(7, 13), 1000)])
def test_regular_bookings_are_no_strays(which, kg):
    assert Factory(BILL, [*running(), *(used(month, kg) for month in months(which=which))]).failed() == []


def test_counts_do_not_spread_half_a_years_deliveries_over_the_months_of_the_bill():
    deliveries = [used(month, 1000) for month in months(which=range(7, 13))]
    factory = Factory(BILL, [*running(), *deliveries, count("2023-12-31", 500), count("2024-12-31", 500)])
    assert factory.result().value == approx(20)


@pytest.mark.parametrize(
    ("dates", "lacking"), [({"since": "2024-07-01"}, "01 – 2024-06"), ({"until": "2024-06-30"}, "07 – 2024-12")]
)
def test_output_for_which_the_whole_bill_is_not_in_force_is_refused(dates, lacking):
    factory = Factory([line("A", "stuff", 10, **dates)], running())
    # Half a year of stuff is 5, against a result of 15.
    said = factory.check("bill_dates").details[0].en
    assert factory.failed() == ["bill_dates"] and f"stuff in 2024-{lacking}" in said and "33.33%" in said


def test_so_is_a_parts_output():
    bill = [line("A", "C", 2, "piece"), line("C", "stuff", 5, since="2024-07-01")]
    factory = Factory(bill, [*running(), *(made(month, 200, product="C") for month in months())], parts=["C"])
    assert factory.failed() == ["bill_dates"]


def test_one_line_that_begins_late_only_warns_until_its_absence_is_explained():
    bill = [*BILL, line("A", "glass", 1, since="2024-10-01")]
    factory = Factory(bill, running())
    assert (factory.failed(), factory.check("bill_dates").state) == ([], "unmet")
    factory.confirmations.append(confirmation("2024-01-01", "2024-09-30", item="glass"))
    assert factory.check("bill_dates").state == "met"
    explained = Factory(bill, running(), keys={"not_used": [{"item": "glass", "end": "2024-09-30", "reason": "new"}]})
    assert explained.check("bill_dates").state == "met"


def test_a_return_alone_does_not_put_the_bill_out_of_use():
    factory = Factory(BILL, [*running(), *running(year=2025), used("2024-06-05", -60)])
    assert (factory.result().value, factory.declare().status("2025-12-31")) == (approx(20 - 60 / 1200), "valid")
