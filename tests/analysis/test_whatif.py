import pytest
from pytest import approx

from carbonline.labeling.analysis import suppose
from carbonline.models.analysis.changes import parse_changes
from carbonline.models.text import Refusal
from tests.reports import works
from tests.support.plants import factor, set_up


def outcome(shared, product, rule=None, **changes):
    with shared[0].snapshot() as conn:
        conn.execute("SET TRANSACTION READ ONLY")
        return suppose(conn, shared[1], product, parse_changes(changes), rule=rule)


WIND = {"item": "wind", "value": 0.1, "unit": "kgCO2e/kWh"}
CHEAPER = {"item": "cell", "supplier": "Beta", "value": 1.09}


@pytest.mark.parametrize(
    ("product", "changes", "value", "trigger"),
    [
        ("M", {"quantities": [{"item": "cell", "percent": 5}]}, 288.35 + 9.54, None),
        ("M", {"quantities": [{"item": "cell", "percent": -10}]}, 288.35 - 19.08, "drift"),
        ("M", {"quantities": [{"item": "aluminium", "percent": 10}]}, 288.35 + 7.755, None),
        # Under the PV rules a new factor ends nothing.
        ("M", {"factors": [{"item": "cell", "value": 2.59}]}, 288.35 + 120, None),
        # The recycled part keeps its factor, and the unit is that of the table: tCO2e/t.
        ("M", {"factors": [{"item": "aluminium", "value": 10}]}, 288.35 - 37.5, None),
        # A new supplier's factor is activity.
        (
            "M",
            {"factors": [CHEAPER], "suppliers": [{"item": "cell", "supplier": "Beta", "share": 0.5}]},
            258.35,
            "drift",
        ),
        ("M", {"factors": [WIND], "renewable": {"share": 0.9, "item": "wind"}}, 288.35 - 15, "drift"),
        ("P", {"factors": [{"item": "grid", "percent": 7}]}, 42.2299 + 2.1, None),
        ("P", {"factors": [{"item": "grid", "percent": 8}]}, 42.2299 + 2.4, "factor_update"),
        ("P", {"factors": [{"item": "steam", "value": 50, "unit": "kgCO2e/GJ"}]}, 42.2299 - 0.5279, None),
        ("P", {"quantities": [{"item": "grid", "percent": 15}]}, 42.2299 + 4.5, "sustained_drift"),
        # Exactly 5% up ends an insulator's declaration, and no fall does.
        ("G", {"quantities": [{"item": "sand", "percent": 100.625}]}, 805 * 1.05, "drift"),
        ("G", {"quantities": [{"item": "gas", "percent": -50}]}, 505, None),
        ("G", {"quantities": [{"item": "water", "percent": 100}]}, 810, None),
        # The plant's power changes, not the buyer's.
        ("L", {"factors": [WIND], "renewable": {"share": 1, "item": "wind"}}, 6.0933 - 0.01, None),
    ],
)
def test_the_new_footprint_and_the_declaration_s_fate(shared, product, changes, value, trigger):
    found = outcome(shared, product, **changes)
    assert found.after.value == approx(value)
    assert (found.declaration.survives, found.declaration.trigger) == (trigger is None, trigger)


def test_415_is_judged_to_the_gate_under_either_pv_rule(shared):
    for value, reached in ((1.59 + 126.65 / 120, True), (2.646, False)):
        found = outcome(shared, "M", "pv-lifecycle", factors=[{"item": "cell", "value": value}])
        assert found.after.value > 415
        assert (found.low_carbon.reached, found.low_carbon.verdict) == (reached, False)
    assert outcome(shared, "P", quantities=[{"item": "grid", "percent": 1}]).low_carbon is None


def test_a_change_that_polysilicon_may_count_as_substantial_is_named(shared):
    found = outcome(shared, "P", quantities=[{"item": "silicon", "percent": 1}])
    assert "substantial change of recipe (polysilicon 11 b)" in found.declaration.reasons[1].en


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "Name a change"),
        ({"quantities": [{"item": "cel", "percent": 5}]}, "Did you mean 'cell'"),
        ({"quantities": [{"item": "cell", "percent": -101}]}, "must be -100"),
        ({"factors": [{"item": "sand", "value": 1}]}, "not part of this footprint"),
        ({"factors": [{"item": "cell", "value": 1, "unit": "kgCO2e/kg"}]}, "would price nothing"),
        ({"factors": [CHEAPER]}, "would price nothing"),
        ({"suppliers": [{"item": "cell", "supplier": "Beta"}]}, "no factor of its own"),
        ({"renewable": {"share": 0.5}}, "Name the renewable item"),
    ],
)
def test_a_change_that_would_reach_nothing_is_refused(shared, changes, said):
    with pytest.raises(Refusal, match=said):
        outcome(shared, "M", **changes)


def test_a_new_supplier_s_factor_holds_for_the_whole_year(database):
    plant, _ = works.build(database, rules=[])
    since_today = factor("cell", 1.09, "kgCO2e/piece", supplier="Beta", valid_from=works.TODAY)
    set_up(database, works.PLANT.format(id="main", x=""), [*works.factors(), since_today])
    found = outcome((database, plant), "M", suppliers=[{"item": "cell", "supplier": "Beta"}])
    assert (found.after.value, found.declaration) == (approx(288.35 - 60), None)


def test_the_commands(cli, database):
    works.build(database, rules=["pv-export"])
    dated = factor("grid", 0.6, "kgCO2e/kWh", valid_from=works.LAST_MONTH)
    set_up(database, works.PLANT.format(id="main", x=""), [*works.factors(), dated])
    changes = ["--factor", "grid=0.3", "--factor", "cell@Beta=1090 gCO2e/piece", "--supplier", "cell=Beta:50%"]
    answer = cli("analyse", "whatif", "M", *changes, "--quantity", "aluminium=+10%", "--json").json
    assert answer["value"] == approx(288.35 - 10 - 30 + 7.755)
    assert (answer["declaration"]["survives"], answer["low_carbon"]["reached"]) == (False, True)
    assert "would end" in cli("analyse", "whatif", "M", "--factor", "wind=0 kgCO2e/kWh", "--renewable", "wind=100%").out
    for wrong in ("grid=0,5", "grid", "grid=1.2.3"):
        assert "cannot be read" in cli("analyse", "whatif", "M", "--factor", wrong, status=2).err
    assert cli("footprint", "M", "--json").json["value"] == approx(288.35)

    for name, shown in (
        ("hotspots", "Acme"),
        ("sensitivity", "307.4"),
        ("checks", "[ok]"),
        ("uncertainty", "10,000 draws"),
    ):
        assert shown in cli("analyse", name, "M").out
        assert cli("analyse", name, "M", "--json").json["value"] == approx(288.35)
    assert "42.23" in cli("analyse", "footprint", "P", "--month", f"{works.LAST_MONTH:%Y-%m}").out
