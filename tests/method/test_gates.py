import pytest
from pytest import approx

from carbonline.models.rules import RULES
from carbonline.models.text import Refusal
from tests.support.method import PRODUCTS, UNIT_FACTORS, Works, attested, day, scenario, steady, used
from tests.support.plants import factor

YEAR = steady(2024)
HAIR = 1e-6
PROOF = {"kind": "certificate", "reference": "R1", "start": "2024-01-01", "end": "2024-12-31", "kwh": 1}


def dropped(estimate, **more):
    return {"name": "tape", "reason": "no data", "estimate_kgco2e": estimate, **more}


def monthly(kg, item):
    return [used(f"2024-{month:02}-05", kg, item) for month in range(1, 13)]


def stand_in(treatment="proxy", **more):
    return {"name": "odd part", "reason": "no data", "treatment": treatment, "item": "odd", **more}


@pytest.mark.parametrize("rule", RULES)
def test_a_plain_year_passes_under_every_rule(rule):
    declaration = Works(rule, YEAR).declare().declaration
    assert declaration.value == approx(100)
    assert declaration.valid_until == day("2027-12-30" if rule == "polysilicon" else "2026-12-30")


def test_every_reason_is_listed():
    factors = [factor("grid", 1, "kgCO2e/kWh", boundary="Generation only", tir=5, ter=5)]
    with pytest.raises(Refusal) as refused:
        Works(events=steady(2024, [6]), factors=factors, exclusion=[dropped(1, stage="production")]).declare()
    assert [reason.en.split(":")[0] for reason in refused.value.reasons] == [
        f"pv-export {clause}" for clause in ("5.1", "6.2", "6.2", "5.4", "7.3", "8")
    ]


@pytest.mark.parametrize(
    ("rule", "limit", "on_it_passes"),
    [("pv-export", 0.8, True), ("pv-lifecycle", 1, False), ("polysilicon", 1, False), ("led-luminaire", 1, False)],
)
def test_cut_off_of_one_flow(rule, limit, on_it_passes):
    passes = [not Works(rule, YEAR, exclusion=[dropped(limit + step)]).failed() for step in (-HAIR, 0, HAIR)]
    assert passes == [True, on_it_passes, False]


@pytest.mark.parametrize(
    ("rule", "limit"), [("pv-export", 4), ("pv-lifecycle", 5), ("polysilicon", 5), ("led-luminaire", 5)]
)
def test_cut_off_of_all_flows(rule, limit):
    passes = [
        not Works(rule, YEAR, exclusion=[dropped((limit + step) / 10)] * 10).failed() for step in (-HAIR, 0, HAIR)
    ]
    assert passes == [True, True, False]


def test_export_stages_are_cut_off_apart():
    both = [*[dropped(0.8)] * 5, *[dropped(0.2, stage="production")] * 5]
    assert Works(events=YEAR, exclusion=both).failed() == []
    assert Works(events=YEAR, exclusion=[dropped(0.21, stage="utilities")]).failed() == ["cut_off"]


@pytest.mark.parametrize(("kind", "unit", "limit"), [("material", "g", 800), ("energy", "kWh", 0.2)])
def test_an_insulator_cuts_off_by_input(kind, unit, limit):
    lists = [[dropped(None, quantity=limit * (1 + step), unit=unit, input=kind)] for step in (-HAIR, 0, HAIR)]
    assert [Works("glass-insulator", YEAR, exclusion=one).failed() for one in lists] == [[], [], ["cut_off"]]


@pytest.mark.parametrize(
    ("rule", "limited"), [("glass-insulator", True), ("led-luminaire", True), ("pv-lifecycle", False)]
)
def test_proxies(rule, limited):
    def failed(kg):
        return Works(
            rule, [*steady(2024, stuff=75), *monthly(100 * kg, "odd")], exclusion=[stand_in(like="stuff")]
        ).failed()

    assert [failed(5 + step) for step in (-0.001, 0, 0.001)] == [[], [], ["cut_off"] if limited else []]


def test_a_conservative_estimate_takes_the_highest_factor_in_use_and_adds_to_what_is_dropped():
    factors = [*UNIT_FACTORS, factor("chip", 40, "kgCO2e/kg"), factor("unused", 900, "kgCO2e/kg")]
    events = [*steady(2024, stuff=71.5), *monthly(10, "chip"), *monthly(11.25, "odd")]
    works = Works("led-luminaire", events, factors, exclusion=[stand_in("conservative"), dropped(0.5)])
    assert works.footprint().by(lambda line: (line.item, line.priced_as))["odd", "chip"] == approx(4.5)
    assert works.failed() == []
    works.file["products"]["A"]["exclusion"][1] = dropped(0.5 + HAIR)
    assert works.failed() == ["cut_off"]


def test_a_dropped_item_is_not_missing_and_counts_once_it_has_a_factor():
    works = Works(events=[*YEAR, used("2024-06-05", 1, "tape")], exclusion=[dropped(0.1, item="tape")])
    assert works.declare().declaration.value == approx(100)
    works.events += steady(2025, [1], stuff=200)
    assert works.status("2025-01-31") == ("drift", "2025-01-05")
    works.factors.append(factor("tape", 1200, "kgCO2e/kg"))
    assert works.footprint().value == approx(101)


@pytest.mark.parametrize(
    ("rule", "refused"),
    [
        ("polysilicon", [True, False, False]),
        ("led-luminaire", [True, True, True]),
        ("pv-export", [False, False, False]),
    ],
)
def test_what_is_never_left_out(rule, refused):
    kinds = ("toxic", "precious_metal", "electronic_part")
    assert [bool(Works(rule, YEAR, exclusion=[dropped(0.001, substance=kind)]).failed()) for kind in kinds] == refused


@pytest.mark.parametrize(("step", "failed"), [(-0.001, []), (0, []), (0.001, ["dqr"])])
def test_dqr_is_weighted_by_contribution(step, failed):
    factors = [
        factor("stuff", 1, "kgCO2e/kg", tir=3.5 + step, ter=4, ger=3),
        factor("grid", 1, "kgCO2e/kWh", tir=1, ter=1, ger=1),
    ]
    works = Works(events=YEAR, factors=factors)
    assert (works.footprint().dqr, works.failed()) == (approx(3 + 0.8 * step / 3), failed)


def test_dqr_needs_every_secondary_factor_rated_and_no_primary_one():
    def works(rule="pv-export", **keys):
        return Works(rule, YEAR, [*UNIT_FACTORS, factor("stuff", 1, "kgCO2e/kg", tir=None, **keys)])

    assert (works().footprint().dqr, works().failed(), works("pv-lifecycle").failed()) == (None, ["dqr"], [])
    assert (works(data="primary").footprint().dqr, works(data="primary").failed()) == (2, [])


def test_two_rules_refuse_generation_only_power():
    factors = [*UNIT_FACTORS, factor("grid", 1, "kgCO2e/kWh", boundary="generation-only")]
    assert [rule for rule in PRODUCTS if Works(rule, YEAR, factors).failed()] == ["pv-export", "led-luminaire"]


METER = {"product": "A", "item": "grid", "unit": "kWh", "kind": "register"}


@pytest.mark.parametrize(("hours", "failed"), [(22.799, ["coverage"]), (22.8, []), (22.801, [])])
def test_coverage(hours, failed):
    works = Works("polysilicon", [e for e in YEAR if e["type"] != "energy"], sections={"meters": {"E": METER}})
    works.meter("E", "2024-01-01", "2024-12-31", kwh=60, hours=hours)
    assert works.failed() == failed


def test_coverage_follows_a_replaced_meter_and_a_new_product():
    works = Works("polysilicon", YEAR, sections={"meters": {"old": {**METER, "retired": True}, "new": METER}})
    works.meter("new", "2024-07-01", "2024-12-31")
    assert works.footprint().coverage == approx({"new": 184 / 366})
    works.file["products"]["A"]["production_start"] = "2024-07-01"
    assert works.failed() == []
    works.file["products"]["A"]["production_start"] = None
    works.meter("old", "2024-01-01", "2024-06-30")
    assert works.footprint().coverage == {"new": 1}


@pytest.mark.parametrize(("sampled", "failed"), [(49.999, ["sampling"]), (50, []), (50.001, [])])
def test_sampling(sampled, failed):
    assert Works("polysilicon", YEAR, sampling={"sampled_capacity": sampled, "total_capacity": 100}).failed() == failed


@pytest.mark.parametrize(
    ("stuff", "until", "verdict"),
    [
        (394.9999, "2024-12-31", True),
        (395, "2024-12-31", True),
        (395.0001, "2024-12-31", False),
        (80, "2024-12-30", False),
    ],
)
def test_low_carbon_verdict(stuff, until, verdict):
    attestations = attested()
    attestations["safety"]["valid_until"] = until
    works = Works(events=steady(2024, stuff=stuff), sections={"attestations": attestations}).unreserved(stuff)
    assert works.declare().declaration.low_carbon is verdict


@pytest.mark.parametrize(
    ("rule", "keys", "sections", "place"),
    [
        ("pv-export", {"rated_power_w": None}, {}, "A.rated_power_w"),
        ("pv-export", {"valid_months": 25}, {}, "A.valid_months"),
        ("pv-export", {"also_rules": ["polysilicon"]}, {}, "A.also_rules"),
        ("pv-export", {"include_stages": ["use"]}, {}, "A.include_stages"),
        ("led-luminaire", {"drift_limit_up": 0.1}, {}, "A.drift_limit_up"),
        ("led-luminaire", {"standby_power_w": 1}, {}, "A.standby_hours"),
        ("glass-insulator", {"exclusion": [dropped(1)]}, {}, r"exclusion\[1\].quantity"),
        ("glass-insulator", {"mass_kg": 999}, {}, "A.glass_mass_kg"),
        ("polysilicon", {"scenario": [scenario("use", unit="L", distance_km=1)]}, {}, r"scenario\[1\].unit"),
        ("polysilicon", {"scenario": [scenario("distribution", share=0.9)]}, {}, "add up to 90%"),
        ("polysilicon", {}, {"processes": {"L": {"allocate_by": "value"}}}, "L.reason"),
        ("polysilicon", {}, {"standards": {"polysilicone": {"cited": "x"}}}, "Did you mean 'polysilicon'"),
        (
            "polysilicon",
            {},
            {"renewables": {"wind": {"grid": "grid", "evidence": [PROOF, {**PROOF, "reference": "r 1"}]}}},
            "listed twice",
        ),
        (
            "polysilicon",
            {},
            {"renewables": {"wind": {"grid": "grid", "evidence": [{**PROOF, "kwh": None}]}}},
            r"evidence\[1\].kwh",
        ),
    ],
)
def test_mistakes_in_the_plant_file(rule, keys, sections, place):
    with pytest.raises(Refusal, match=place):
        Works(rule, sections=sections, **keys).books()
