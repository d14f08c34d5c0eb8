"""Suppliers' results as factors, their ends, and cycles."""

import json
from datetime import date, timedelta

import pytest
from pytest import approx

from carbonline.labeling import validity
from carbonline.labeling.declarations import withdraw
from carbonline.labeling.exchange.export import export
from carbonline.labeling.exchange.pact import read_footprint
from carbonline.labeling.exchange.suppliers import link, take_pact
from carbonline.labeling.exchange.watch import watch
from carbonline.models.text import Refusal
from carbonline.store import factors, findings
from tests.exchange.example import BEGINS, ENDS, ID, NEXT_ID, pact
from tests.reports import works
from tests.support.plants import factor, send


def take(database, plant, content, item="cell", **more):
    with database.transaction() as conn:
        return take_pact(conn, plant, read_footprint(json.dumps(content).encode()), item, "test", **more)


def linked(database, plant, declaration, item):
    with database.transaction() as conn:
        return link(conn, plant, declaration.id, item, "test", valid_from=BEGINS)


def warnings(database, plant_id="main"):
    watch(database)
    with database.snapshot() as conn:
        found = findings.open_findings(conn, plant_id)
    return {one.product: one.finding for one in found if one.finding.code == "supplier_ended"}


def test_a_pact_file_becomes_a_primary_dated_factor(cli, database, tmp_path):
    works.build(database, rules=[])
    (tmp_path / "cell.json").write_text(json.dumps({"data": [pact()]}, ensure_ascii=False), "utf-16")
    arguments = "exchange", "import", tmp_path / "cell.json", "--item", "cell", "--supplier", "Acme"
    per_piece, per_kg = cli(*arguments, "--json").json["factors"]
    assert (per_piece["value"], per_piece["unit"], per_kg["value"]) == (1.09, "kgCO2e/piece", 87.2)
    assert (per_piece["data"], per_piece["upstream"], per_piece["ter"]) == ("primary", ID, 1.5)
    assert (per_piece["valid_from"], per_piece["valid_until"]) == (str(BEGINS), str(ENDS - timedelta(1)))
    assert "Nothing is new" in cli(*arguments).out
    result = cli("footprint", "M", "--json").json
    assert (result["value"], result["primary_share"]) == approx((228.35, 130.8 / 228.35))

    works.declared(database, "M")
    (tmp_path / "cell.json").write_text(json.dumps(pact(status="Deprecated")))
    assert "has ended" in cli("exchange", "import", tmp_path / "cell.json").out
    [look] = cli("check", "M", "--json").json
    [warning] = [one for one in look["warnings"] if one["code"] == "supplier_ended"]
    assert look["status"] == "valid"
    assert f"Cell C1 of 示例电池 ({ID})" in warning["detail"]["en"]
    assert [one["status"] for one in cli("exchange", "list", "--json").json] == ["withdrawn"]


def test_a_supplier_s_result_expires_or_is_succeeded(any_database):
    plant, _ = works.build(any_database, rules=["polysilicon"])
    take(any_database, plant, pact())
    works.declared(any_database, "M")
    with any_database.snapshot() as conn:
        before, after = (
            validity.assess_latest(conn, plant, "M", day)[0].warnings for day in (ENDS - timedelta(1), ENDS)
        )
    assert "supplier_ended" not in [one.code for one in before]
    assert any(f"({ID}), which is expired since {ENDS}" in one.detail.en for one in after)
    assert warnings(any_database) == {}

    began = works.at(works.MONTHS[-3])
    take(any_database, plant, pact(id=NEXT_ID, precedingPfIds=[ID], validityPeriodStart=began))
    found = warnings(any_database)
    assert list(found) == ["M"] and NEXT_ID in found["M"].action.en
    with pytest.raises(Refusal, match="has deprecated"):
        take(any_database, plant, pact())
    # The old result still prices the months in which it held, which is no reason to warn.
    works.declared(any_database, "M")
    assert warnings(any_database) == {}


def test_without_a_term_a_result_holds_for_three_years(database):
    plant, _ = works.build(database, rules=[])
    period = {"referencePeriodEnd": "2019-12-31T16:00:00Z", "declaredUnitOfMeasurement": "megajoule"}
    taken = take(database, plant, pact(period, validityPeriodEnd=None), "heat")
    assert [(f.valid_from, f.valid_until, f.unit) for f in taken.factors] == [
        (date(2020, 1, 1), date(2022, 12, 31), "kgCO2e/MJ")
    ]
    assert "Its term ended" in taken.notes[-1].en


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"{\n,", "line 2 is not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        ('{"a": "电"}'.encode("gbk"), "Save it as UTF-8"),
        (b" " * (2**20 + 1), "larger than 1 MiB"),
        (7, "holds no ProductFootprint"),
        ([pact(), pact(id=NEXT_ID)], f"Choose one footprint by its id: '{ID}'"),
        (pact(specVersion="1.0.1"), "only PACT versions 2 and 3"),
        (pact({"declaredUnitAmount": "0"}), "pcf.declaredUnitAmount: must be above 0"),
        (pact({"pcfExcludingBiogenicUptake": "1,09"}), "must be a number"),
        (pact({"pcfExcludingBiogenicUptake": True}), "must be a number"),
        (pact({"pcfExcludingBiogenicUptake": "NaN"}), "pcfExcludingBiogenicUptake"),
        (pact({"declaredUnitOfMeasurement": "kWp"}), "must be one of kilogram"),
        (pact({"referencePeriodEnd": 20250101}), "is not a time"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_refused_with_its_place(content, said):
    with pytest.raises(Refusal, match=said):
        read_footprint(content if isinstance(content, bytes) else json.dumps(content).encode())


def test_a_refused_import_stores_nothing(database):
    plant, _ = works.build(database, rules=[])
    take(database, plant, pact())
    for content, more, said in (
        (pact({"pcfExcludingBiogenicUptake": "90"}), {}, "other figures"),
        (pact(id=NEXT_ID, status="Deprecated"), {}, "has deprecated"),
        (pact(id=NEXT_ID), {"item": None}, "Name the item"),
        (pact(id=NEXT_ID), {"valid_from": ENDS}, "before valid_from"),
    ):
        with pytest.raises(Refusal, match=said):
            take(database, plant, content, **more)
    with database.snapshot() as conn:
        assert {one.upstream for one in factors.all_factors(conn, "main")} == {None, ID}


def test_an_end_is_passed_down_the_whole_chain(database):
    upper, declarations = works.build(database, "upper", rules=["polysilicon"])
    main, _ = works.build(database, rules=["led-luminaire"])
    silicon = declarations["polysilicon"]
    linked(database, main, silicon, "sand")
    insulator = works.declared(database, "G")
    assert insulator.value == approx(765 + 800 * 42.2299)
    per_piece, per_kg = linked(database, main, insulator, "cell").factors
    assert (per_piece.value, per_kg.value) == approx(((600 + 800 * 42.2299) * 0.002, (600 + 800 * 42.2299) * 0.0005))
    works.declared(database, "M")
    assert warnings(database) == {}

    with database.transaction() as conn:
        withdraw(conn, upper, silicon.id, "wrong data", "test")
    found = warnings(database)
    assert sorted(found) == ["G", "M"]
    assert f"Polysilicon of Example Works ({silicon.id}), which is withdrawn" in found["G"].detail.en
    assert insulator.id in found["M"].detail.en and silicon.id in found["M"].detail.en
    with pytest.raises(Refusal, match="is withdrawn"):
        linked(database, main, silicon, "sand")


def test_cycles_are_refused(database):
    plant, declarations = works.build(database, rules=["polysilicon", "glass-insulator"])
    silicon, insulator = declarations.values()
    with pytest.raises(Refusal, match="cycle: P → P"):
        linked(database, plant, silicon, "silicon")
    with database.transaction() as conn:
        own_file = export(conn, plant, silicon.id, "test")
    with pytest.raises(Refusal, match="cycle: P → P"):
        take(database, plant, own_file, "silicon")
    linked(database, plant, silicon, "sand")
    with pytest.raises(Refusal, match="cycle: P → G → P"):
        linked(database, plant, insulator, "silicon")

    # A cycle can also close later, when a product begins to use a linked item, or through a factor table.
    used = {"id": "x", "type": "material", "time": works.at(works.LAST_MONTH), "quantity": 1, "unit": "kg"}
    send(database, {**used, "product": "P", "item": "sand"})
    with pytest.raises(Refusal, match="cycle: P → P"):
        works.declared(database, "P")
    with database.transaction() as conn:
        factors.add(conn, "main", [factor("gas", 2, "kgCO2e/Nm3", upstream=insulator.id)], "test")
    with pytest.raises(Refusal, match="cycle: G → G"):
        works.declared(database, "G")
