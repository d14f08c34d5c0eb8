from datetime import timedelta

import pytest
from pytest import approx

from carbonline.models.matching.cover_sentences import refusal_of
from tests.matching.works import Daily, confirmation, count, every_day, every_month, span, stuff
from tests.support.method import UNIT_FACTORS, made, power, steady, used
from tests.support.plants import factor


def found(works):
    return [(one.kind, one.key.item, round(one.share, 4)) for one in works.shortfalls()]


def without(first, last):
    return [one for one in stuff() if not first <= one["time"][:10] <= last]


@pytest.mark.parametrize(("last", "refused"), [("2024-06-04", False), ("2024-06-05", True)])
def test_output_may_lack_an_item_only_below_one_percent(last, refused):
    # Five days of 800 kg against the 362,000 kgCO2e that are booked.
    assert found(Daily(without("2024-06-01", last))) == [("lacks_item", "stuff", round(4000 / 362_000, 4))] * refused


def test_a_refusal_names_the_item_the_months_the_stake_and_the_remedy():
    works = Daily(without("2024-03-01", "2024-04-30"))
    said = refusal_of(works.shortfalls()[0], works.plant)
    assert said.en.startswith("stuff is not booked for output in 2024-03 to 2024-04, and would add about 15.38%")
    assert "`not_used`" in said.en
    assert "2024-03 至 2024-04" in said.zh


@pytest.mark.parametrize("months", [[1, 2], [1, 7], [6], [11, 12], [1, 2, 9], [*range(1, 12)], [*range(2, 13)]])
def test_an_item_booked_in_only_some_months_is_refused(months):
    output = [one for one in steady(2024) if one.get("item") != "stuff"]
    works = Daily([used(f"2024-{month:02}-05", 8000) for month in months], output=output, grid=[])
    assert [one[:2] for one in found(works)] == [("lacks_item", "stuff")]


def test_a_gap_is_no_lack_where_the_booking_beside_it_covers_it():
    postings = every_month(used, 800, last="2024-12-31")
    postings[4]["quantity"] += postings.pop(3)["quantity"]
    assert found(Daily(postings)) == []


def test_the_two_ends_of_the_period_offset_each_other():
    def bills(first):
        return every_month(power, 200, first, "2024-12-31", dated=lambda month: month.end + timedelta(5))

    assert found(Daily(stuff(), grid=bills("2023-12-01"))) == []
    assert [one[:2] for one in found(Daily(stuff(), grid=bills("2024-01-01")))] == [("lacks_item", "grid")]


def test_a_not_used_entry_or_a_confirmation_explains_a_gap():
    bookings = stuff(last="2024-10-31")
    entry = {"item": "stuff", "start": "2024-11-01", "reason": "Designed out"}
    assert found(Daily(bookings, not_used=[entry])) == []
    assert len(found(Daily(bookings, not_used=[entry | {"start": "2024-12-01"}]))) == 1
    works = Daily(bookings)
    works.confirmations.append(confirmation("2024-11-01", "2024-12-31"))
    assert found(works) == []


@pytest.mark.parametrize("bookings", [stuff(), every_month(used, 800)])
def test_materials_that_lack_their_output_are_refused(bookings):
    output = [*every_day(made, 10, last="2024-04-30"), *every_day(made, 10, "2024-07-01")]
    assert ("without_output", "stuff") in [one[:2] for one in found(Daily(bookings, output=output))]


def test_an_idle_plants_power_is_no_fault():
    output = [*every_day(made, 10, last="2024-04-30"), *every_day(made, 10, "2024-07-01")]
    assert found(Daily(without("2024-05-01", "2024-06-30"), output=output)) == []


def test_nor_is_the_power_of_an_idle_end_of_the_period():
    output = every_day(made, 10, last="2024-10-31")
    assert found(Daily(stuff(last="2024-10-31"), output=output, grid=every_month(power, 200))) == []


def test_an_amount_out_of_all_proportion_is_refused_until_it_is_confirmed():
    works = Daily(stuff(), [used("2024-06-05", 799_200)])
    assert found(works) == [("out_of_proportion", "stuff", round(799_200 / 366_000, 4))]
    works.confirmations.append(confirmation("2024-06-05"))
    assert found(works) == []


def test_mistyped_output_is_refused():
    works = Daily(stuff(), [made("2024-06-05", 3660)])
    assert [(one.key.flow, one.share) for one in works.shortfalls()] == [("output", approx(-0.5))]


def test_a_small_item_bought_once_refuses_nothing():
    assert (
        found(
            Daily(stuff(), [used("2024-05-20", 100, "tape")], factors=[*UNIT_FACTORS, factor("tape", 1, "kgCO2e/kg")])
        )
        == []
    )


def deliveries(days_ahead=20):
    """Each covers the days to the next, and the last reaches so many days into 2025."""
    year = list(span("2024-01-01", "2024-12-31").days())
    starts = [year[n] for n in (0, 20, 55, 80, 115, 140, 175, 200, 235, 260, 295, 320, 355)]
    ends = [*starts[1:], starts[0] + timedelta(366 + days_ahead)]
    return [used(str(first), 800 * (stop - first).days) for first, stop in zip(starts, ends, strict=True)]


def test_the_booked_value_must_be_near_the_matched_one_and_stock_counts_put_it_there():
    assert found(Daily(deliveries())) == [("timing", "stuff", round(-16_000 / 382_000, 4))]
    counted = Daily(deliveries(), [count("2023-12-31", 0), count("2024-12-31", 16_000)])
    assert (found(counted), counted.footprint().value) == ([], approx(100))


@pytest.mark.parametrize(("days_ahead", "kinds"), [(11, []), (12, ["timing"])])
def test_stock_may_move_the_booked_value_by_two_and_a_half_percent(days_ahead, kinds):
    # A day's 800 kg are 0.219% of the year's 366,000 kgCO2e.
    assert [kind for kind, *_ in found(Daily(deliveries(days_ahead)))] == kinds


@pytest.mark.parametrize(("opening", "closing"), [(0, 16_000_000), (16_000, 160_000)])
def test_counts_that_cannot_be_right_are_refused(opening, closing):
    works = Daily(deliveries(), [count("2023-12-31", opening), count("2024-12-31", closing)])
    assert [one[:2] for one in found(works)] == [("impossible_count", "stuff")]
