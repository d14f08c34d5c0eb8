from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from carbonline.models.analysis.hotspots import hot_spots, tree
from carbonline.models.analysis.sensitivity import sensitivity
from carbonline.models.analysis.uncertainty import uncertainty
from carbonline.models.frozen import Frozen
from carbonline.models.periods import Period
from tests.recipes.factory import Factory, line, months, running
from tests.support.method import day, made, power, used

NESTED = [line("A", "C", 2, "piece"), line("C", "W", 1, "piece", loss=0.25), line("W", "stuff", 4)]
PARTS = {"C": {"name": "电池片"}, "W": {"name": "Wafer"}}


def module_maker(**more):
    """A wafer is 4 + 2, a cell 1.25 wafers + 3, and a module 2 cells + 10."""
    return Factory(NESTED, [*running(), *running("C", 500, 1500), *running("W", 1000, 2000)], parts=PARTS, **more)


def test_each_line_keeps_its_stage_through_nested_parts():
    result = module_maker().result()
    assert result.stages == approx({"raw_materials": 10, "production": 5 + 6 + 10})
    assert [(use.path, use.quantity, use.value) for use in result.parts] == [
        (("C",), 2400, approx(21)),
        (("C", "W"), approx(3000), approx(15)),
    ]


def test_a_cell_made_in_the_plant_is_in_the_cells_group():
    assert {key: value for key, value in module_maker().result().groups.items() if value} == approx({"cells": 10})


def test_the_breakdown_opens_a_part_into_its_inputs():
    factory = module_maker()
    cell, own = tree(factory.plant, factory.result())
    assert (cell.name.en, cell.is_part, cell.calculated, own.key, own.calculated) == (
        "电池片",
        True,
        True,
        "grid",
        False,
    )
    assert [(node.key, node.value) for node in cell.children] == [("W", approx(15)), ("grid", approx(6))]
    assert [(node.key, node.quantity) for node in cell.children[0].children] == [
        ("stuff", approx(12_000)),
        ("grid", approx(6000)),
    ]
    spots = hot_spots(factory.plant, factory.result(), "part")
    assert {spot.key: spot.value for spot in spots} == approx({"W": 15, "": 10, "C": 6})


def test_a_parts_quantity_has_its_sensitivity_and_its_spread():
    factory = module_maker(report={"items": {"C": {"uncertainty": 0.5}}})
    swings = {(one.kind, one.item): one.raised for one in sensitivity(factory.plant, factory.result())}
    # More modules from the same bookings dilute only the power that is booked on the module.
    assert (swings["quantity", "C"], swings["output", ""]) == approx((31 + 2.1, 21 + 10 / 1.1))
    found = uncertainty(factory.plant, factory.result(), 2000)
    assert found.inputs[0].item == "C" and found.plus_minus == approx(0.5 * 21 / 31, rel=0.15)


def test_booked_use_of_a_part_counts_in_any_unit_that_converts():
    events = [*running(), *running("G", 50, 400), *(used(time, 0.2, "G", "t") for time in months())]
    assert Factory((), events, parts={"G": {"name": "Blank", "mass_kg": 4}}).result().stages["production"] == approx(14)
    assert Factory((), events, parts=["G"]).result().missing == ["G.unit", "raw_materials"]


def test_the_latest_year_with_output_stands_in_and_is_frozen():
    cells = [
        *running("C", 100, 900, 2022, [4]),
        *running("C", 100, 300, 2022, [12]),
        *running("C", 100, 500, 2023, [5]),
    ]
    late_bill = power("2023-05-31", 200, product="C")
    factory = Factory([line("A", "C", 1, "piece"), line("A", "stuff", 1)], [*running(), *cells, late_bill], parts="C")
    declaration = factory.declare().declaration
    [use] = factory.result().parts
    assert (use.stands_in, use.period, use.value) == (True, Period(day("2022-06-01"), day("2023-05-31")), approx(5))
    stored = Frozen.from_json(Frozen.of(factory.books(), factory.prices, declaration.result).to_json())
    assert stored.recompute(declaration).value == approx(16)


def test_a_new_product_uses_parts_that_were_made_before_it():
    events = [*running(which=[11, 12]), *running("C", 100, 900, which=[3]), *running("C", 100, 100, which=[12])]
    bill = [line("A", "C", 1, "piece"), line("A", "stuff", 1)]
    assert Factory(bill, events, parts="C", keys={"production_start": "2024-11-01"}).result().value == approx(16)


def test_a_part_without_output_or_without_inputs_is_missing():
    bill = [line("A", "C", 1, "piece"), line("A", "stuff", 1)]
    assert "has no output" in Factory(bill, running(), parts="C").result().gaps[0].reason.en
    idle = Factory(bill, [*running(), made("2024-01-05", 5, product="C")], parts="C")
    assert "no inputs" in idle.result().gaps[0].reason.en


def test_bookings_that_make_a_cycle_leave_the_result_incomplete():
    factory = module_maker()
    factory.events.append(used("2024-02-05", 1, "C", "piece", product="W"))
    assert "A → C → W → C" in factory.result().gaps[0].reason.en


def test_parts_nest_as_deep_as_the_limit():
    names = [f"P{n}" for n in range(50)]
    bill = [line(parent, part, 1, "piece") for parent, part in zip(["A", *names], names, strict=False)]
    events = [event for name in ("A", *names) for event in running(name, 100, 100, which=[1])]
    assert Factory([*bill, line("P49", "stuff", 9)], events, parts=names).result().value == approx(60)


_AMOUNTS = st.integers(1, 400)


@settings(max_examples=25)
@given(st.data())
def test_what_the_plant_books_ends_up_in_its_products_once_its_parts_are_used_up(data):
    makers, bill, events, booked = ["A", "B", "P", "Q", "R"], [], [], 0
    output = {name: {data.draw(st.sampled_from(months())): data.draw(_AMOUNTS) for _ in range(3)} for name in "AB"}
    for index, part in enumerate(makers[2:], 2):
        users = data.draw(st.dictionaries(st.sampled_from(makers[:index]), st.integers(1, 5), min_size=1))
        bill += [line(user, part, count, "piece") for user, count in users.items()]
        output[part] = {
            data.draw(st.sampled_from(months())): sum(sum(output[u].values()) * n for u, n in users.items())
        }
    for name, runs in output.items():
        events += [made(time, count, product=name, process="site") for time, count in runs.items()]
        events += [used(data.draw(st.sampled_from(months())), own := data.draw(_AMOUNTS), product=name)]
        events += [power(data.draw(st.sampled_from(months())), shared := data.draw(_AMOUNTS), process="site")]
        booked += own + shared
    factory = Factory(bill, events, others="B", parts="PQR", processes={"site": {"allocate_by": "count"}})
    results = [factory.result(name=name) for name in "AB"]
    assert sum(result.value * result.functional_units for result in results) == approx(booked)


@settings(max_examples=25)
@given(st.data())
def test_splitting_by_bills_neither_loses_nor_adds(data):
    days = st.sampled_from(months())
    lines = st.tuples(st.sampled_from("ABC"), st.integers(0, 9), st.none() | days)
    bill = [
        line(name, "stuff", quantity, since=since) for name, quantity, since in data.draw(st.lists(lines, max_size=6))
    ]
    runs = data.draw(st.lists(st.tuples(days, st.sampled_from("ABC"), st.integers(-20, 200)), max_size=8))
    runs += [(data.draw(days), name, 500) for name in "ABC"]
    drawn = [("2024-01-02", 7), *data.draw(st.lists(st.tuples(days, st.integers(1, 900)), max_size=6))]
    events = [made(time, 1, product=name, process="shop") | {"quantity": n} for time, name, n in runs]
    events += [used(time, quantity, process="shop") for time, quantity in drawn]
    factory = Factory(bill, events, others="BC", processes={"shop": {"allocate_by": "count"}})
    taken = [one.quantity for name in "ABC" for one in factory.result(name=name).lines]
    assert sum(taken) == approx(sum(quantity for _, quantity in drawn)) and min(taken) > 0


def test_a_rise_in_a_part_ends_the_product_and_parts_waiting_in_stock_do_not():
    def status(cells, kwh):
        later = [*running(year=2025), *running("C", cells, kwh, 2025), *running("W", 1000, 2000, 2025)]
        factory = module_maker().declare()
        factory.events += later
        return factory.status("2025-12-31")

    assert status(2000, 6000) == "valid"
    # 2 kWh more in each of 2 cells is 12.9% of 31, so the fifth month passes 5%.
    assert status(500, 2500) == ("drift", "2025-05-05")
