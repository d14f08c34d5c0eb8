"""The gates that ask whether a result could be true, and the reservations."""

import pytest
from pytest import approx

from carbonline.models import gates
from tests.support.method import (
    LATER_STAGES,
    UNIT_FACTORS,
    Works,
    attested,
    day,
    event,
    made,
    power,
    product,
    scenario,
    steady,
    used,
)
from tests.support.plants import factor

YEAR = steady(2024)
DAYS = [f"2024-{month:02}-05" for month in range(1, 13)]
LEGS = [{"mode": "lorry", "distance_km": 100}]
# For one module of 1 kWp and 50 kg.
PARTS = {
    "wafer": ("cells", 2),
    "pane": ("玻璃", 40),
    "rail": ("frame", 4),
    "film": ("Encapsulant", 4),
    "box": ("包装", 1),
}


def module(without=(), **keys):
    """It has no reservation, and the low-carbon verdict."""
    factors = [factor(item, 1, "kgCO2e/kg", group=group) for item, (group, _) in PARTS.items()]
    factors += [factor("grid", 0.5, "kgCO2e/kWh"), factor("lorry", 0.1, "kgCO2e/t.km")]
    events = [e for on in DAYS for e in (made(on, 100), power(on, 2000))]
    events += [
        used(on, 100 * kg, item, legs=LEGS) for on in DAYS for item, (_, kg) in PARTS.items() if item not in without
    ]
    sections = {"attestations": attested(), "report": {"secondary_reason": "Suppliers have none"}}
    return Works(events=events, factors=factors, sections=sections, **{"mass_kg": 50, **keys})


def reserved(works):
    return [check.code for check in works.checklist().reservations]


def test_a_whole_module_has_no_reservation_and_one_reservation_costs_the_verdict():
    assert (reserved(module()), module().declare().declaration.low_carbon) == ([], True)
    declaration = module(without=["box"]).declare().declaration
    assert ([one["code"] for one in declaration.summary()["reservations"]], declaration.low_carbon) == (
        ["packaging"],
        False,
    )


@pytest.mark.parametrize(
    ("entries", "failed"),
    [
        ([], ["named_inputs"]),
        ([{"group": "边框"}], []),
        ([{"item": "rail"}], []),
        ([{"item": "frame"}], []),
        ([{"group": "glass"}], ["named_inputs"]),
        ([{"group": "frame", "start": "2024-07-01"}], ["named_inputs"]),
        ([{"group": "frame", "start": "2024-07-01"}, {"item": "rail", "end": "2024-06-05"}], []),
    ],
)
def test_a_named_input_is_there_or_not_used_on_every_day_of_output(entries, failed):
    assert module(without=["rail"], not_used=[{**entry, "reason": "Frameless"} for entry in entries]).failed() == failed


def test_an_example_plant_gets_a_reservation_for_an_absent_group():
    works = module(without=["rail"], site={"example": True})
    assert (works.failed(), reserved(works)) == ([], ["named_inputs"])


def test_without_groups_the_named_inputs_are_not_checked():
    works = Works(events=YEAR)
    assert (works.check("named_inputs").state, works.check("groups").state) == ("not_made", "reservation")


@pytest.mark.parametrize(("mass_kg", "failed"), [(100, []), (100.001, ["mass"])])
def test_materials_are_four_fifths_of_the_mass_and_water_is_none_of_them(mass_kg, failed):
    water = [used(on, 9000, "cooling water") for on in DAYS]
    factors = [*UNIT_FACTORS, factor("cooling water", 0.001, "kgCO2e/kg")]
    assert Works(events=YEAR + water, factors=factors, mass_kg=mass_kg).failed() == failed


def test_an_unknown_mass_leaves_the_balance_undrawn():
    chips = [used(on, 100, "chip", "piece") for on in DAYS]
    works = Works(events=YEAR + chips, factors=[*UNIT_FACTORS, factor("chip", 1, "kgCO2e/piece")], mass_kg=200)
    assert (works.failed(), works.check("mass").state) == ([], "not_made")
    assert (works.check("mass_balance").made, works.check("mass_balance").reservation) == (False, True)
    works.file["items"] = {"chip": {"mass_kg": 0.5}}
    assert works.failed() == ["mass"]


@pytest.mark.parametrize(
    ("mass_kg", "waste_kg", "state"),
    [(55.5, 0, "met"), (55.6, 0, "reservation"), (37.5, 0, "met"), (37, 0, "reservation"), (37, 10, "met")],
)
def test_the_material_balance(mass_kg, waste_kg, state):
    works = module(mass_kg=mass_kg)
    works.events += [event("waste", on, 100 * waste_kg, "kg", item="pane") for on in DAYS if waste_kg]
    check = works.check("mass_balance")
    assert (check.state, check.numbers[0]["materials_kg"], check.numbers[0]["waste_kg"]) == (
        state,
        60_000,
        1200 * waste_kg,
    )


@pytest.mark.parametrize(("subs_kwh", "state"), [(105, "met"), (106, "reservation")])
def test_the_energy_balance_compares_the_days_that_the_main_meter_covers(subs_kwh, state):
    meter = {"product": "A", "item": "grid", "unit": "kWh", "kind": "register"}
    works = Works("led-luminaire", YEAR, sections={"meters": {"main": meter, "sub": {**meter, "parent": "main"}}})
    assert (works.check("energy_balance").made, works.check("energy_balance").reservation) == (False, True)
    full, partial = day("2024-03-01"), day("2024-03-02")
    metered = {"main": {full: 100, partial: 10}, "sub": {full: subs_kwh, partial: 100}}
    records = gates.PlantRecords(frozenset(map(day, DAYS)), metered, {"main": {full: 24, partial: 3}})
    found = gates.checklist(works.plant, works.plant.rule_of("A"), works.footprint(), records=records)
    assert next(check.state for check in found.checks if check.code == "energy_balance") == state


@pytest.mark.parametrize(("watts", "failed"), [(900, []), (1100, []), (899, ["flash_power"]), (1101, ["flash_power"])])
def test_flash_power_is_judged_month_by_month(watts, failed):
    events = [
        e | {"flash_power_w": watts if "-03-" in e["time"] else 1000} if e["type"] == "production" else e for e in YEAR
    ]
    works = Works(events=events)
    assert works.failed() == failed
    assert works.check("flash_power").numbers[0]["months"] == ["2024-03-01"] * len(failed)


def test_a_result_is_above_zero():
    assert Works(events=YEAR, factors=[*UNIT_FACTORS, factor("stuff", -0.25, "kgCO2e/kg")]).failed() == ["positive"]


@pytest.mark.parametrize(("item", "kwh", "failed"), [("grid", 10, []), ("grid", 9.99, ["use"]), ("wind", 10, ["use"])])
def test_a_luminaire_uses_its_rated_power_from_a_grid(item, kwh, failed):
    stages = [*LATER_STAGES, scenario("use", item, kwh, "kWh")]
    factors = [*UNIT_FACTORS, factor("wind", 0.03, "kgCO2e/kWh")]
    assert Works("led-luminaire", YEAR, factors, rated_power_w=10, scenario=stages).failed() == failed


def test_a_luminaire_without_rated_power_has_a_reservation():
    assert "use" in reserved(Works("led-luminaire", YEAR))


@pytest.mark.parametrize(
    ("value", "unit", "failed"),
    [
        (0.08, "kgCO2e/kWh", []),
        (0.0799, "kgCO2e/kWh", ["renewables"]),
        (0, "tCO2e/MWh", ["renewables"]),
        (1, "kgCO2e/GJ", []),
    ],
)
def test_power_far_below_any_grid_needs_evidence_whatever_it_is_called(value, unit, failed):
    assert Works("polysilicon", YEAR, [*UNIT_FACTORS, factor("grid", value, unit)]).failed() == failed


@pytest.mark.parametrize(
    ("boundary", "failed"), [("Cradle to gate", []), ("生命周期", []), ("scope 2", ["electricity"])]
)
def test_only_a_life_cycle_boundary_will_do(boundary, failed):
    assert (
        Works(events=YEAR, factors=[*UNIT_FACTORS, factor("grid", 1, "kgCO2e/kWh", boundary=boundary)]).failed()
        == failed
    )


def left_out(kg, booked_in="kg", rule="pv-lifecycle", **more):
    entry = {"name": "Tape", "item": "tape", "reason": "No factor", "estimate_kgco2e": 0.01, **more}
    return Works(rule, [*YEAR, *(used(on, 100 * kg, "tape", booked_in) for on in DAYS)], exclusion=[entry])


@pytest.mark.parametrize(("kg", "failed"), [(0.99, []), (1, ["cut_off"])])
def test_the_estimate_of_a_booked_item_counts_as_no_less_than_a_modest_factor_gives(kg, failed):
    works = left_out(kg)
    assert (works.failed(), works.checklist().excluded[0].share) == (failed, approx(kg / 100))


def test_a_dropped_item_in_pieces_needs_a_mass():
    works = left_out(3, "piece")
    assert [one["kind"] for one in works.check("cut_off").numbers] == ["estimate_unproven"]
    works.file["items"] = {"tape": {"mass_kg": 0.01}}
    assert works.failed() == []


def test_an_insulator_measures_the_booked_quantity_against_its_input_without_auxiliaries():
    works = left_out(2, rule="glass-insulator", quantity=0.1, unit="kg")
    works.events += [used(on, 90_000, "nothing") for on in DAYS]
    assert works.failed() == []
    works.file["items"] = {"nothing": {"auxiliary": True}}
    assert (works.failed(), works.checklist().excluded[0].share) == (["cut_off"], approx(2 / 80))


@pytest.mark.parametrize(("kg", "failed"), [(0.4, []), (0.401, ["cut_off"])])
def test_an_insulators_dropped_inputs_are_one_percent_together(kg, failed):
    entries = [{"name": name, "reason": "No data", "quantity": kg, "unit": "kg"} for name in "ab"]
    assert Works("glass-insulator", YEAR, exclusion=entries).failed() == failed


def test_transport_that_is_half_absent_is_a_reservation():
    works = module()
    works.events = [{**e, "legs": []} if e.get("item") == "pane" and e["time"] > "2024-07" else e for e in works.events]
    [found] = works.check("transport").numbers
    assert (found["items"], len(found["months"]), found["share"]) == (["pane"], 6, approx(0.5))
    assert reserved(works) == ["transport"]
    works.events += [event("shipment", on, direction="inbound", mass_kg=1, legs=LEGS) for on in DAYS]
    assert works.check("transport").state == "not_made"


@pytest.mark.parametrize(
    ("year", "tir", "fits"),
    [(2024, 1, True), (2023, 1, False), (2022, 2, True), (2021, 2, False), (2010, 4, False), (2010, 5, True)],
)
def test_a_factors_year_fits_its_rating(year, tir, fits):
    works = module()
    works.factors.append(factor("grid", 0.5, "kgCO2e/kWh", year=year, tir=tir))
    assert reserved(works) == ([] if fits else ["factor_years"])


def test_reasons_that_a_standard_asks_for():
    def lacking(works):
        return [one.get("key") for one in works.check("reasons").numbers]

    assert lacking(Works("polysilicon", YEAR)) == ["report.secondary_reason", "report.products.A.boundary_reason"]
    line = {"allocate_by": "count", "products": ["A", "B"]}
    shared = [e for on in DAYS for e in (made(on, 100, product="B"), power(on, 500, process="line"))]
    works = Works("led-luminaire", YEAR + shared, sections={"products": {"B": product()}, "processes": {"line": line}})
    assert lacking(works) == ["processes.line.reason"]
    line["reason"] = "Each takes the same time"
    assert works.check("reasons").passed


@pytest.mark.parametrize(
    ("items", "absent"),
    [
        ([], ["chlorides", "hydrogen"]),
        (["hydrogen chloride"], ["hydrogen"]),
        (["三氯氢硅"], ["hydrogen"]),
        (["HCl", "氢气"], []),
    ],
)
def test_polysilicon_counts_its_chlorides_and_hydrogen(items, absent):
    factors = [*UNIT_FACTORS, *(factor(item, 1, "kgCO2e/kg") for item in items)]
    works = Works("polysilicon", YEAR + [used(on, 10, item) for on in DAYS for item in items], factors)
    assert [one["group"] for one in works.check("chemicals").numbers if one["kind"] == "absent"] == absent


@pytest.mark.parametrize(
    ("region", "state"), [(None, "reservation"), ("CN", "reservation"), ("CN-XJ", "met"), ("新疆", "met")]
)
def test_polysilicon_wants_a_regional_grid_factor(region, state):
    factors = [*UNIT_FACTORS, factor("grid", 0.6, "kgCO2e/kWh", region=region)]
    assert Works("polysilicon", YEAR, factors).check("regional_grid").state == state
