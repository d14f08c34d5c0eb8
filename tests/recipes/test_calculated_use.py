import pytest
from pytest import approx

from carbonline.models.footprint.expected import expected_items, expected_use
from carbonline.models.frozen import Frozen
from tests.recipes.factory import FACTORS, Factory, line, months, running
from tests.support.method import event, made, power, product, used
from tests.support.plants import factor

TRUCK = [{"mode": "truck", "distance_km": 500}]


def test_use_is_output_times_quantity_with_its_loss():
    result = Factory([line("A", "glass", 2000, "g", loss=0.05)], running()).result()
    assert result.stages == approx({"raw_materials": 2 * 1.05 * 3, "production": 10})
    assert {one.item: one.calculated for one in result.lines} == {"glass": True, "grid": False}
    assert result.calculated_share == approx(6.3 / 16.3)


def test_each_day_of_output_takes_the_version_in_force():
    bill = [
        line("A", "stuff", 10),
        line("A", "stuff", 22, since="2024-10-05"),
        line("A", "glass", 4, until="2024-03-05"),
    ]
    assert Factory(bill, running()).by_item() == approx({"stuff": 13, "glass": 3, "grid": 10})


def test_a_later_line_for_the_same_day_corrects_the_earlier():
    assert Factory([line("A", "stuff", 10), line("A", "stuff", 7)], running()).by_item()["stuff"] == approx(7)


def test_bookings_count_from_their_first_month_even_if_they_stop():
    factory = Factory([line("A", "stuff", 10)], [*running(), used("2024-10-28", 1500)])
    assert factory.by_item()["stuff"] == approx((9 * 1000 + 1500) / 1200)
    assert expected_use(factory.books(), "product", "A", "stuff", "kg").sum() == 12_000
    assert expected_items(factory.books(), "product", "A") == [("material", "stuff", "kg")]


@pytest.mark.parametrize("owner", [{"product": "A"}, {"process": "line"}])
def test_stock_counts_without_deliveries_leave_the_bill_in_force(owner):
    on_hand = ("2023-12-31", 9000), ("2024-12-31", 5000)
    counts = [event("stock", f"{on}T23:59:59", kg, "kg", item="stuff", **owner) for on, kg in on_hand]
    lines = {"line": {"allocate_by": "count", "products": ["A"]}}
    factory = Factory([line("A", "stuff", 10)], [*running(), *counts], processes=lines)
    assert (factory.by_item()["stuff"], factory.failed()) == (approx(10), [])


def test_scrap_of_an_item_is_no_booking_of_its_use():
    scrap = event("waste", "2024-01-05", 12, "kg", item="stuff")
    assert Factory([line("A", "stuff", 10)], [*running(), scrap]).result().stages["raw_materials"] == approx(10)


def test_with_always_the_bookings_only_check_the_line():
    bill = [line("A", "stuff", 10, always=True, until="2024-06-30")]
    assert Factory(bill, [*running(), *(used(time, 3000) for time in months())]).by_item()["stuff"] == approx(20)


def test_a_line_has_its_supplier_recycled_share_and_type():
    bill = [
        line("A", "glass", 10, recycled_share=0.3),
        line("A", "stuff", 1, supplier="S"),
        line("A", "ch4", 10, "g", type="emission"),
    ]
    factory = Factory(bill, running(), factors=[*FACTORS, factor("stuff", 5, "kgCO2e/kg", supplier="S")])
    assert factory.by_item() == approx({"glass": 7 * 3 + 3, "stuff": 5, "CH4": 0.279, "grid": 10})


def test_calculated_use_is_not_primary_data():
    factors = [factor("stuff", 1, "kgCO2e/kg", data="primary"), factor("grid", 1, "kgCO2e/kWh", data="primary")]
    assert Factory([line("A", "stuff", 30)], running(), factors=factors).result().primary_share == approx(0.25)


def test_a_model_takes_its_familys_lines_until_its_own_begin():
    bill = [
        line("F", "stuff", 10),
        line("F", "glass", 1),
        line("A", "stuff", 4, since="2024-07-01"),
        line("A", "glass", 0),
    ]
    factory = Factory(bill, running(), families={"F": {}}, keys={"family": "F"})
    assert factory.by_item() == approx({"stuff": 7, "grid": 10})


def test_power_on_a_bill_is_grid_power_and_gives_way_to_booked_renewable_power():
    evidence = {"kind": "certificate", "reference": "1", "start": "2024-01-01", "end": "2024-12-31", "kwh": 1e6}
    events = [
        *(made(time, 100) for time in months()),
        *(power(time, 500, "wind") for time in months(which=range(7, 13))),
    ]
    factory = Factory(
        [line("A", "wind", 8, "kWh", type="energy"), line("A", "stuff", 1)],
        events,
        factors=[*FACTORS, factor("wind", 0.1, "kgCO2e/kWh")],
        renewables={"wind": {"grid": "grid", "evidence": [evidence]}},
    )
    assert factory.by_item() == approx({"grid": 4, "wind": 0.25, "stuff": 1})


def workshop(bill, booked=range(1, 13), **more):
    """A and B make 100 and 300 pieces a month, and draw 1,400 kg together."""
    events = [*running(process="shop"), *running("B", 300, process="shop")]
    events += [used(time, 1400, process="shop", **more) for time in months(which=booked)]
    return Factory(bill, events, others="B", processes={"shop": {"allocate_by": "count"}})


def stuff_of(factory):
    return [factory.by_item(name=name).get("stuff", 0) for name in "AB"]


def test_an_item_of_a_process_is_split_by_what_the_bills_call_for():
    assert stuff_of(workshop([line("A", "stuff", 4), line("B", "stuff", 1000, "g")])) == approx([8, 2])
    assert stuff_of(workshop([line("A", "stuff", 4)])) == approx([14, 0])
    assert stuff_of(workshop([line("A", "glass", 4)])) == approx([3.5, 3.5])


def test_a_month_in_which_no_bill_lists_it_follows_the_basis():
    assert stuff_of(workshop([line("A", "stuff", 4, since="2024-07-01")])) == approx([(3.5 + 14) / 2, 3.5 / 2])


def test_lines_count_until_the_process_books_their_item():
    factory = workshop([line("A", "stuff", 4), line("B", "stuff", 1)], booked=range(10, 13))
    assert stuff_of(factory) == approx([(9 * 4 + 3 * 8) / 12, (9 * 1 + 3 * 2) / 12])


def test_a_line_that_always_counts_leaves_the_others_their_part_only():
    factory = workshop([line("A", "stuff", 4, always=True), line("B", "stuff", 1)], legs=TRUCK)
    assert stuff_of(factory) == approx([4, 2])
    assert factory.by_item()["truck"] == approx(8 * 0.05)


def test_pieces_meet_a_factor_in_kilograms():
    sheet = {"glass": {"mass_kg": 5, "area_m2": 2}}
    assert Factory([line("A", "glass", 2, "piece")], running(), items=sheet).by_item()["glass"] == approx(30)
    assert Factory([line("A", "glass", 2, "m2")], running(), items=sheet).by_item()["glass"] == approx(15)
    assert Factory([line("A", "wafer", 1)], running(), items={"wafer": {"mass_kg": 0.01}}).by_item()["wafer"] == approx(
        200
    )
    assert Factory([line("A", "glass", 2, "piece")], running()).result().missing == ["glass"]


def test_a_result_priced_in_booked_units_recomputes_so_whatever_masses_are_stated():
    factors = [*FACTORS, factor("wafer", 900, "kgCO2e/kg", supplier="S")]
    events = [*running(), *(used(time, 100, "wafer", "piece", supplier="S") for time in months())]
    declaration = Factory((), events, factors=factors).declare().declaration
    weighed = Factory((), events, factors=factors, items={"wafer": {"mass_kg": 0.01}})
    assert weighed.result().value == approx(19)
    assert Frozen.of(weighed.books(), weighed.prices, declaration.result).recompute(declaration).value == approx(12)


def test_an_items_supplier_and_route_follow_its_bill_line():
    items = {"stuff": {"supplier": "S", "legs": TRUCK}}
    factory = Factory(
        [line("A", "stuff", 10)],
        running(),
        items=items,
        factors=[*FACTORS, factor("stuff", 2, "kgCO2e/kg", supplier="S")],
    )
    assert factory.by_item() == approx({"stuff": 20, "truck": 0.5, "grid": 10})


def test_a_route_follows_only_the_bookings_without_transport_of_their_own():
    near = [{"mode": "truck", "distance_km": 10}]
    hauled = event("shipment", "2024-03-20", direction="inbound", item="stuff", mass_kg=1000, legs=near)
    bookings = [used("2024-01-05", 1000, legs=near), used("2024-01-06", 2000), used("2024-03-05", 1000), hauled]
    result = Factory((), [*running(), *bookings], items={"stuff": {"legs": TRUCK}}).result()
    carried = [(str(one.month), one.quantity, one.calculated) for one in result.lines if one.item == "truck"]
    assert sorted(carried) == [("2024-01-01", 10, False), ("2024-01-01", 1000, True), ("2024-03-01", 10, False)]


def test_a_route_needs_the_mass_of_its_load():
    factory = Factory([line("A", "wafer", 1, "piece")], running(), items={"wafer": {"legs": TRUCK}})
    assert factory.result().missing == ["wafer.mass_kg"]


def test_a_declaration_freezes_the_lines_that_it_rests_on_and_no_others():
    bill = [
        line("A", "stuff", 4),
        line("A", "glass", 1),
        line("B", "stuff", 1),
        line("B", "glass", 9),
        line("C", "stuff", 1),
    ]
    factory = workshop(bill, booked=range(10, 13))
    factory.file["products"]["C"] = product()
    declaration = factory.declare().declaration
    stored = Frozen.from_json(Frozen.of(factory.books(), factory.prices, declaration.result).to_json())
    assert set(stored.plant.bills.lines) == set(bill[:3])
    assert stored.recompute(declaration).value == approx(5 + 3 + 10)
