from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from carbonline.models.footprint import footprint, series
from carbonline.models.frozen import Frozen
from carbonline.models.ledger import Entry
from carbonline.models.periods import Period, window
from tests.support.method import UNIT_FACTORS, Works, day, product, steady, used
from tests.support.plants import factor

YEAR = window(day("2024-12-31"))


def begun_in_september():
    trials = [used("2024-08-20", 4000)]
    return Works(events=[*trials, *steady(2024, range(9, 13))], production_start="2024-09-01")


def test_a_new_product_has_the_period_from_its_start():
    works = begun_in_september()
    result = works.footprint()
    assert (result.period, result.value) == (Period(day("2024-09-01"), YEAR.end), 100)
    later = window(day("2025-09-30"))
    found = series(works.books(), works.prices, "A", [YEAR, later])
    assert (list(found.periods), found.value.tolist()) == ([result.period, later], [100, 100])


def test_a_whole_year_that_was_declared_for_a_new_product_recomputes_as_declared():
    works = begun_in_september()
    whole = footprint(works.books(), works.prices, "A", YEAR, as_given=True)
    declared = replace(Works(events=steady(2024)).declare().declaration, result=whole)
    assert Frozen.of(works.books(), works.prices, whole).recompute(declared).value == 110


def booked(month, owner, flow, quantity, on=10):
    kind, item, unit = {"output": ("product", "", "piece"), "energy": ("process", "grid", "kWh")}[flow]
    return Entry(day(f"2024-{month:02}-{on:02}"), kind, owner, "L", flow, "", item, unit, "", "", quantity)


def shared_line(entries):
    works = Works(sections={"products": {"B": product()}, "processes": {"L": {"allocate_by": "count"}}})
    works.entries = entries
    return works


def kwh(works, name):
    return [line.quantity for line in works.footprint(name=name).lines if line.allocated]


def test_output_reversed_in_a_later_month_comes_off_the_month_before():
    output = [booked(1, "A", "output", 100), booked(2, "A", "output", -60)]
    output += [booked(1, "B", "output", 60), booked(2, "B", "output", 61)]
    works = shared_line([*output, booked(1, "L", "energy", 1000), booked(2, "L", "energy", 500)])
    assert (kwh(works, "A"), kwh(works, "B")) == (approx([400]), approx([600, 500]))


def test_output_that_is_wholly_reversed_leaves_no_value():
    works = shared_line([booked(1, "A", "output", amount, on) for on, amount in enumerate((0.1, 0.2, -0.3), 1)])
    works.events = [used("2024-01-01", 5)]
    assert works.footprint().value is None
    assert series(works.books(), works.prices, "A", [YEAR]).functional_units.tolist() == [0]


def test_a_return_lessens_the_weight_of_its_item_in_the_primary_share():
    works = Works(events=steady(2024), factors=[factor("stuff", 1, "kgCO2e/kg", data="primary"), *UNIT_FACTORS[1:]])
    works.entries = [Entry(day("2024-01-20"), "product", "A", "", "material", "", "stuff", "kg", "", "", -24000)]
    result = works.footprint()
    assert (result.value, result.primary_share) == (approx(80), approx(0.75))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 12), st.sampled_from("AB"), st.integers(-50, 50)), max_size=12))
def test_shares_stay_between_nothing_and_the_whole_whatever_is_reversed(runs):
    output = [booked(6, "A", "output", 700), *(booked(month, name, "output", n) for month, name, n in runs)]
    works = shared_line([*output, *(booked(month, "L", "energy", 10) for month in range(1, 13))])
    taken = [*kwh(works, "A"), *kwh(works, "B")]
    assert sum(taken) == approx(120) and min(taken) > 0
    assert series(works.books(), works.prices, "A", [YEAR]).value[0] == approx(works.footprint().value)
