"""The gates that ask whether the data are all there."""

from datetime import timedelta

import pytest
from pytest import approx

from carbonline.models import gates
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.periods import Period
from carbonline.models.text import Refusal
from tests.support.method import UNIT_FACTORS, Works, day, made, power, product, steady, used
from tests.support.plants import factor

YEAR = steady(2024)


def run(on, name="A"):
    return [made(on, 100, product=name), used(on, 8000, product=name), power(on, 2000, product=name)]


@pytest.mark.parametrize(
    ("first", "last", "kinds"),
    [
        ("2024-02-01", "2024-11-30", ["spanned"]),
        ("2024-02-02", "2024-11-30", ["begins_late"]),
        ("2024-02-01", "2024-11-29", ["ends_early"]),
        ("2024-01-05", "2024-01-06", ["ends_early"]),
        ("2024-06-01", "2024-06-02", ["begins_late", "ends_early"]),
    ],
)
def test_the_data_reach_to_within_31_days_of_each_end(first, last, kinds):
    check = Works(events=[*run(first), *run(last)]).check("period")
    assert ([one["kind"] for one in check.numbers], check.blocks) == (kinds, kinds != ["spanned"])


def test_a_product_made_in_runs_rests_on_the_plants_other_data():
    runs = [*run("2024-04-10"), *run("2024-08-10")]
    other = [event for month in range(1, 13) for event in run(f"2024-{month:02}-05", "B")]
    sections = {"products": {"B": product()}}
    assert Works(events=runs, sections=sections).failed() == ["period"]
    assert Works(events=runs + other, sections=sections).declare().declaration.value == approx(100)


def test_a_shutdown_over_the_start_is_spanned_by_the_weeks_before_it_but_not_by_an_old_event():
    rest = steady(2024, range(3, 13))
    assert Works(events=[*run("2023-12-15"), *rest]).failed() == []
    assert Works(events=[*run("2023-06-15"), *rest]).failed() == ["period"]


def test_a_new_product_is_declared_for_its_own_days():
    declaration = Works(events=steady(2024, range(9, 13)), production_start="2024-09-01").declare().declaration
    assert declaration.period == Period(day("2024-09-01"), day("2024-12-31"))


def test_without_the_books_the_result_alone_shows_a_short_year():
    works = Works(events=steady(2024, range(1, 7)))
    found = gates.checklist(works.plant, works.plant.rule_of("A"), works.footprint())
    assert [check.code for check in found.checks if check.blocks] == ["period"]


@pytest.mark.parametrize(("kwh", "failed"), [(1199.9, []), (1200, ["unallocated"])])
def test_a_process_that_no_output_shares(kwh, failed):
    # The product's own burden is 120,000 kgCO2e.
    idle = power("2024-03-09", kwh, process="oven")
    works = Works(events=[*YEAR, idle], sections={"processes": {"oven": {"allocate_by": "count"}}})
    assert works.failed() == failed
    if failed:
        assert all(
            part in works.check("unallocated").details[0].en for part in ("oven", "grid", "2024-03", "1%", "List")
        )
    works.file["processes"]["oven"]["products"] = ["A"]
    assert "unallocated" not in works.failed()


def test_an_unshared_item_without_a_factor_is_not_taken_for_small():
    idle = used("2024-03-09", 5, "resin", process="oven")
    works = Works(events=[*YEAR, idle], sections={"processes": {"oven": {"allocate_by": "count"}}})
    assert works.failed() == ["unallocated"]
    works.factors.append(factor("resin", 3, "kgCO2e/kg"))
    assert works.failed() == []


def test_polysilicon_without_meters_is_covered_by_its_bookings():
    assert Works("polysilicon", YEAR).check("coverage").numbers == ({"kind": "covered", "share": 1, "meters": 0},)
    holed = Works("polysilicon", steady(2024, [1, 2, 3, 4, 7, 8, 9, 10, 11, 12]))
    # The record of 5 April reaches 35 days. From 10 May through 4 July, 56 days are left.
    assert holed.check("coverage").numbers[0]["share"] == approx(1 - 56 / 366)
    assert holed.failed() == ["coverage"]
    assert "2024-05 – 2024-07" in holed.check("coverage").details[0].en
    stop = {"item": "grid", "start": "2024-05-01", "end": "2024-06-30", "reason": "Overhaul"}
    holed.file["products"]["A"]["not_used"] = [stop]
    assert holed.failed() == []


def test_daily_records_do_not_reach_over_a_month():
    days = [day("2024-01-01") + timedelta(n) for n in range(366) if not 100 <= n < 130]
    works = Works("polysilicon", [event for one in days for event in run(str(one))])
    assert works.check("coverage").numbers[0]["share"] == approx(1 - 21 / 366)


def test_bills_stand_in_for_a_meters_lost_months():
    meter = {"product": "A", "item": "grid", "unit": "kWh", "kind": "register"}
    works = Works("polysilicon", [e for e in YEAR if e["type"] != "energy"], sections={"meters": {"E": meter}})
    works.meter("E", "2024-03-01", "2024-12-31", kwh=66)
    assert works.check("coverage").blocks
    assert "2024-01 – 2024-02" in works.check("coverage").details[0].en
    works.events += [power("2024-01-31", 2000), power("2024-02-29", 2000)]
    assert works.check("coverage").passed


def test_a_check_that_was_not_made_is_not_passed_and_does_not_block():
    works = Works("polysilicon", YEAR)
    found = gates.checklist(works.plant, works.plant.rule_of("A"), works.footprint())
    unmade = {check.code: check for check in found.checks if not check.made}
    assert {"coverage", "sampling", "energy_balance", "factor_years"} <= unmade.keys()
    assert not any(check.passed or check.blocking for check in unmade.values())
    assert found.passed


@pytest.mark.parametrize(("on", "passed"), [("2024-12-30", False), ("2024-12-31", True)])
def test_an_assurance_is_not_older_than_the_data(on, passed):
    works = Works(events=YEAR)
    found = gates.checklist(works.plant, works.plant.rule_of("A"), works.footprint(), assured_on=day(on))
    assert found.passed is passed


def test_only_the_statements_that_bear_on_the_period_and_product_are_frozen():
    entries = [{"item": "tape", "reason": "Glued now"}, {"item": "foil", "end": "2023-12-31", "reason": "Old"}]
    works = Works(events=YEAR, not_used=entries, sections={"products": {"B": product()}})
    works.confirmations = [
        Confirmation("product", owner, "stuff", day(on), day(on), "Checked", number=number)
        for number, (owner, on) in enumerate([("A", "2024-03-05"), ("B", "2024-03-05"), ("A", "2025-03-05")])
    ]
    summary = works.declare().declaration.summary()
    assert summary["not_used"] == [{"item": "tape", "reason": "Glued now"}]
    assert [one["number"] for one in summary["confirmations"]] == [0]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"reason": "x"}, "either item or group"),
        ({"item": "a", "group": "glass", "reason": "x"}, "either item or group"),
        ({"group": "fram", "reason": "x"}, "Did you mean 'frame'"),
        ({"item": "a", "reason": " "}, "is empty"),
        ({"item": "a", "start": "2024-02-01", "end": "2024-01-01", "reason": "x"}, "before start"),
    ],
)
def test_mistakes_in_not_used(entry, cause):
    with pytest.raises(Refusal, match=cause):
        Works(factors=UNIT_FACTORS, not_used=[entry]).books()


def test_output_that_lacks_an_item_is_refused_until_someone_answers_for_it():
    works = Works(events=[e for e in YEAR if not (e["type"] == "energy" and e["time"] > "2024-10")])
    [found] = works.check("cover").numbers
    assert (works.failed(), found["kind"], found["item"]) == (["cover"], "lacks_item", "grid")
    works.confirmations = [Confirmation("product", "A", "grid", day("2024-10-01"), day("2024-12-31"), "Made by hand")]
    assert works.failed() == []
    assert "Confirmations by a person: 1" in works.check("cover").details[0].en
