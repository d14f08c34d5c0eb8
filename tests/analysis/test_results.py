"""Hot spots, sensitivity, checks and uncertainty, against the sums worked out in `works`."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from carbonline.labeling.analysis import study
from carbonline.models.analysis.checks import examine
from carbonline.models.analysis.uncertainty import sigma_of, uncertainty
from carbonline.models.plant.report import ReportDetails
from carbonline.models.text import Refusal
from carbonline.store import factors
from tests.reports import works
from tests.support import method
from tests.support.plants import factor, send


def studied(database, plant, product, **more):
    with database.snapshot() as conn:
        return study(conn, plant, product, **more)


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("stage", {"raw_materials": 268.35, "production": 20}),
        ("process", {"": 268.35, "line": 20}),
        ("item", {"cell": 190.8, "aluminium": 77.5, "grid": 20, "truck": 0.05}),
        ("supplier", {"Acme": 190.8, "": 97.55}),
    ],
)
def test_hot_spots(shared, by, expected):
    spots = studied(*shared[:2], "M").hot_spots(by)
    assert [(spot.key, spot.value, spot.share) for spot in spots] == [
        (key, approx(value), approx(value / 288.35)) for key, value in expected.items()
    ]


def test_a_factor_swings_every_stage_and_a_quantity_only_its_own(shared):
    swings = {(s.kind, s.item, s.stage): (s.lowered, s.raised) for s in studied(*shared[:2], "L").swings()}
    assert next(iter(swings)) == ("factor", "grid", None)
    assert swings["factor", "grid", None] == approx((6.0933 - 0.6012, 6.0933 + 0.6012))
    assert swings["quantity", "grid", "production"] == approx((6.0921, 6.0945))
    assert swings["either", "aluminium", "raw_materials"] == approx((6.0853, 6.1013))
    assert swings["output", "", None] == approx((6.0013 + 0.092 / 0.9, 6.0013 + 0.092 / 1.1))


def test_other_bases_of_allocation_are_those_that_the_data_allow(shared):
    found = {other.basis: other.value for other in studied(*shared[:2], "M").other_bases()}
    assert found == approx(
        {"count": 288.35, "mass": 268.35 + 80 * 32 / 80, "functional_unit": 268.35 + 80 * 600 / 1800}
    )


def with_spreads(result, **spreads):
    stated = {n: f.model_copy(update={"uncertainty": spreads.get(f.item, 0)}) for n, f in result.factors.items()}
    return replace(result, factors=stated)


def test_one_draw_serves_a_factor_in_every_month_and_stage(shared):
    database, plant, _ = shared
    # Twelve monthly lines drawn apart would give about 20% ÷ √12.
    module = uncertainty(plant, with_spreads(studied(database, plant, "M").result, cell=0.2))
    assert module.plus_minus == approx(0.2 * 190.8 / 288.35, rel=0.03)
    assert (module.inputs[0].item, module.inputs[0].variance_share) == ("cell", 1)
    # The truck is 0.05 of raw materials and 1.6 of distribution.
    whole_life = with_spreads(studied(database, plant, "M", rule="pv-lifecycle").result, truck=0.2)
    assert uncertainty(plant, whole_life, 200_000).plus_minus == approx(0.2 * 1.65 / 292.55, rel=0.01)


def test_independent_spreads_add_in_squares_and_the_seed_decides(shared):
    database, plant, _ = shared
    result = with_spreads(studied(database, plant, "P").result, grid=0.04)
    plant = plant.model_copy(update={"report": ReportDetails(items={"silicon": {"uncertainty": 0.1}})})
    found = uncertainty(plant, result)
    assert found.plus_minus == approx(math.hypot(1.2, 1.1) / 42.2299, rel=0.03)
    assert found.low < 42.2299 < found.high
    assert found == uncertainty(plant, result, seed=1) != uncertainty(plant, result, seed=2)


def test_spreads_follow_from_ratings_and_an_unrated_factor_counts_as_the_worst():
    rated = factor("x", 1, "kgCO2e/kg", tir=3, ter=4, ger=5)
    assert sigma_of(rated) == (approx(0.21503, abs=1e-5), "rated")  # √(ln²1.05 + ln²1.1 + ln²1.5 + ln²1.1) ÷ 2
    worst = sigma_of(factor("x", 1, "kgCO2e/kg", tir=5, ter=5, ger=5))[0]
    assert sigma_of(factor("x", 1, "kgCO2e/kg", tir=None, ter=None, ger=None)) == (worst, "assumed")


def test_on_even_data_the_checks_miss_only_the_cells_transport(shared):
    unpassed = {check.code: check for check in studied(*shared[:2], "M").checks() if not check.passed}
    assert {code: check.made for code, check in unpassed.items()} == {"meters": False, "transport": True}
    assert unpassed["transport"].remarks[0].en.startswith("No inbound transport is booked for cell in")


def test_an_input_that_most_months_lack_is_named():
    rare = [method.used(f"2024-{month:02}-05", 300, "foil") for month in (1, 2)]
    plant = method.Works(
        events=method.steady(2024) + rare, factors=[*method.UNIT_FACTORS, factor("foil", 1, "kgCO2e/kg")]
    )
    found = examine(plant.books(), plant.prices, plant.footprint(), plant.plant.rule_of("A"))
    [remark] = next(check.remarks for check in found if check.code == "months")
    assert remark.en.startswith("foil is not booked in 2024-03, 2024-04,")


def test_checks_name_what_is_missing_or_inconsistent(database):
    plant, _ = works.build(database, rules=[])
    month = works.LAST_MONTH
    common = {"time": works.at(month), "type": "material", "product": "M", "quantity": 1, "unit": "kg"}
    send(
        database,
        {"id": "void", "type": "void", "time": works.at(month), "replaces": f"{month}-3"},
        {**common, "id": "a", "item": "solder"},
        {**common, "id": "b", "item": "aluminium", "unit": "m"},
    )
    with database.transaction() as conn:
        factors.add(conn, "main", [factor("grid", 0.6, "kgCO2e/kWh", boundary="generation-only")], "test")
    found = {
        c.code: " ".join(text.en for text in c.remarks) for c in studied(database, plant, "M").checks() if not c.passed
    }
    assert list(found) == ["gaps", "months", "meters", "transport", "units", "boundaries", "intensity"]
    assert "solder has no factor" in found["gaps"]
    assert f"cell is not booked in {month:%Y-%m}" in found["months"]
    assert f"{month:%Y-%m} is 97.55" in found["intensity"]
    assert studied(database, plant, "M", month=f"{month:%Y-%m}").result.value == approx(97.55)


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"month": "2025-13"}, "is not a month"),
        ({"month": "2001-01"}, "has no output"),
        ({"batch": "B\x00"}, "names the batch"),
        ({"batch": "B", "month": "2025-01"}, "only one of"),
    ],
)
def test_a_wrong_period_is_refused(shared, asked, said):
    with pytest.raises(Refusal, match=said):
        studied(*shared[:2], "M", **asked)
