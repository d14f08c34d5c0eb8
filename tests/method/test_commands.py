from datetime import timedelta

import pytest
from pytest import approx

from carbonline.labeling.footprints import today
from tests.support.method import Works, add, event, made, power, scenario, steady, store, used
from tests.support.plants import FACTORS, factor, monthly, send, set_up


def test_a_module_plant_drifts(cli, database):
    set_up(database)
    send(database, *monthly(2024), *monthly(2025, cells=82_800))
    declared = cli("declare", "M1", "--as-of", "2024-12-31", "--json").json
    assert (declared["value"], declared["valid_until"]) == (approx(210.8), "2026-12-30")
    [april] = cli("check", "--as-of", "2025-04-30", "--json").json
    assert (april["status"], april["since"], april["activity_effect"]) == ("valid", None, approx(190.8 * 0.05 / 210.8))
    assert [warning["code"] for warning in april["warnings"]] == ["near_limit", "month_beyond_limit"]
    assert cli("check", "--as-of", "2025-05-07", "--json").json[0]["status"] == "valid"
    assert "invalid since 2025-05-05 (drift)" in cli("check", "M1", "--as-of", "2025-05-08").out
    assert "declaration.invalid" not in cli("audit").out
    assert cli("check", "--json").json[0]["since"] == "2025-05-05"
    assert [e["action"] for e in cli("audit", "--about", "M1", "--json").json] == [
        "declaration.issued",
        "declaration.invalid",
    ]
    assert cli("check", "--as-of", "2025-04-30", "--json").json[0]["status"] == "valid"
    assert "cell: +5.66%" in cli("declarations", "show", declared["id"].lower()).out
    assert "still show drift" in cli("declarations", "reinstate", declared["id"], "--reason", "please", status=1).err


def test_a_missing_factor_is_named_and_blocks_until_it_is_loaded(cli, database):
    set_up(database, factors=FACTORS[:1])
    send(database, *monthly(2024))
    result = cli("footprint", "M1", "--as-of", "2024-12-31", "--json").json
    assert (result["complete"], result["missing"]) == (False, ["cell"])
    assert "cell has no factor per piece" in cli("declare", "M1", "--as-of", "2024-12-31", status=1).err
    assert (
        "[FAIL] The result is complete (pv-export 5.1)"
        in cli("declare", "M1", "--as-of", "2024-12-31", "--dry-run", status=1).out
    )
    set_up(database)
    assert cli("declare", "M1", "--as-of", "2024-12-31", "--dry-run", "--json").json["passed"]
    assert cli("declarations", "list", "--json").json == []
    lines = cli("footprint", "M1", "--as-of", "2024-03-20", "--month", "--lines", "--json").json["lines"]
    assert {line["item"]: line["value"] for line in lines} == approx({"cell": 190.8, "grid": 20})


def each_month(*events):
    return [{**e, "id": f"{e['id']}-{n}", "time": f"2024-{n:02}-05T10:00:00"} for n in range(1, 13) for e in events]


ANY = "2024-01-05"
EXAMPLE_FACTORS = [
    factor(*row)
    for row in [
        ("grid", 0.6, "kgCO2e/kWh"),
        ("truck", 0.08, "kgCO2e/t.km"),
        ("water", 0.2, "kgCO2e/m3"),
        ("landfill", 0.01, "kgCO2e/kg"),
        ("steam", 0.11, "tCO2e/GJ"),
        ("stuff", 10, "tCO2e/t"),
    ]
]
LATER = [
    scenario("distribution", "truck", 10, distance_km=500),
    scenario("use", "water", 100, "L"),
    scenario("end_of_life", "landfill", 4),
]


@pytest.mark.parametrize(
    ("rule", "keys", "events", "stages"),
    [
        (
            "pv-lifecycle",
            {"rated_power_w": 500, "scenario": LATER},
            [
                made(ANY, 1, "MW"),
                used(ANY, 20, unit="t"),
                power(ANY, 30, unit="MWh"),
                event("emission", ANY, 50, "g", gas="SF6"),
            ],
            [200, 18 + 1.26, 0.8, 0.04, 0.08],
        ),
        (
            "polysilicon",
            {},
            [
                made(ANY, 100, "t"),
                used(ANY, 115, unit="t"),
                power(ANY, 500, unit="万kWh"),
                power(ANY, 3000, "steam", "GJ", stage="utilities"),
                event("byproduct", ANY, 2, "t", item="stuff"),
            ],
            [11.5, 30 - 0.2, 3.3],
        ),
        (
            "led-luminaire",
            {
                "luminous_flux_lm": 2000,
                "rated_life_h": 50_000,
                "rated_power_w": 20,
                "use_electricity": "grid",
                "scenario": LATER[::2],
            },
            [made(ANY, 1000), used(ANY, 3000), power(ANY, 5000)],
            [0.3, 0.03, 0.004, 6, 0.0004],
        ),
        (
            "glass-insulator",
            {"glass_mass_kg": 4, "scenario": LATER},
            [made(ANY, 25, "万件"), used(ANY, 120, unit="t"), event("emission", ANY, 99, "t", gas="CO2")],
            [1200, 99, 100, 5, 10],
        ),
    ],
)
def test_each_rule_from_events_to_a_verified_declaration(cli, database, monkeypatch, rule, keys, events, stages):
    store(database, Works(rule, each_month(*events), EXAMPLE_FACTORS, **keys))
    declared = cli("declare", "A", "--as-of", "2024-12-31", "--json").json
    assert (list(declared["stages"].values()), declared["value"]) == (approx(stages), approx(sum(stages)))
    monkeypatch.setenv("CARBONLINE_LANG", "zh")
    assert "原材料获取" in cli("declarations", "show", declared["id"]).out
    assert cli("verify", "--json").json["ok"]


def test_assurance_and_withdrawal(cli, database):
    store(database, Works("polysilicon", steady(2024)))
    declare = "declare", "A", "--as-of", "2024-12-31", "--assurance", "third_party", "--body", "Example Body"
    assert "its number" in cli(*declare, "--assured-on", "2025-01-20", status=1).err
    assert "in the future" in cli(*declare, "--number", "7", "--assured-on", "2999-01-20", status=1).err
    declared = cli(*declare, "--number", "7", "--assured-on", "2025-01-20", "--json").json
    assert declared["assurance"] == {"kind": "third_party", "body": "Example Body", "number": "7", "on": "2025-01-20"}
    assert "Give a reason" in cli("declarations", "withdraw", declared["id"], "--reason", " ", status=1).err
    cli("declarations", "withdraw", declared["id"], "--reason", "wrong product")
    assert f"{declared['id']}  A  Withdrawn since" in cli("declarations", "list", "A").out


def test_wrong_requests_name_their_cause(cli, database):
    plant = store(database, Works("polysilicon", steady(2024)))
    cli("declare", "A", "--as-of", "2024-12-31")
    for arguments, says in [
        (("declare", "A", "--as-of", today(plant) + timedelta(2)), "in the future"),
        (("declare", "A", "--rule", "pv-export"), "cannot be assessed under"),
        (("footprint", "a"), "Did you mean 'A'"),
        (("check", "B"), "not in the plant file"),
        (("check", "--as-of", "8000-01-01"), "ten years ahead"),
        (("declarations", "list", "B\0"), "not in the plant file"),
        (("declarations", "show", "X\0"), "There is no declaration"),
    ]:
        assert says in cli(*arguments, status=1).err


@pytest.mark.parametrize(
    ("statement", "part", "says"),
    [
        ("UPDATE audit_log SET actor = 'other' WHERE number = 2", "chain", "entry 2 does not match"),
        ("DELETE FROM audit_log WHERE number = 2", "chain", "entry 2 is missing"),
        ("DELETE FROM audit_log WHERE number = 4; DELETE FROM declaration_statuses", "chain", "--head"),
        (
            "UPDATE plant_versions SET content = replace(content::text, '1000', '1100')::json",
            "records",
            "Plant file version 1",
        ),
        (
            """UPDATE factors SET content = content || '{"value": 2}' WHERE version = 1""",
            "records",
            "Factor version 1-4 differs",
        ),
        (
            "INSERT INTO factors SELECT plant_id, 5, content, true, now(), 'x' FROM factors LIMIT 1",
            "records",
            "not in the audit log",
        ),
        ("UPDATE declarations SET valid_until = '2040-01-01'", "records", "differs"),
        ("DELETE FROM declaration_statuses", "records", "not stored"),
        ("UPDATE declaration_statuses SET status = 'valid'", "records", "differs"),
        (
            "UPDATE declarations SET frozen = replace(frozen::text, '8000.0', '4000.0')::json",
            "declarations",
            "frozen data give 60",
        ),
        ("UPDATE declarations SET frozen = '{}'", "declarations", "cannot be read"),
        ("UPDATE ledger SET quantity = 2500 WHERE item = 'grid' AND day = '2024-03-05'", "ledger", "off by +500 kWh"),
    ],
)
def test_verify_finds_what_was_changed_behind_its_back(cli, database, statement, part, says):
    works = Works(events=steady(2024))
    works.factors.append(factor("tiny", 1e-7, "kgCO2e/kg", recycled_value=-0.0))
    store(database, works)
    cli("declare", "A", "--as-of", "2024-12-31")
    add(database, works, steady(2025, [1], stuff=180))
    cli("check")
    head = cli("verify", "--json").json["head"]
    with database.transaction() as conn:
        conn.execute("SET LOCAL session_replication_role = replica")
        conn.execute(statement)
    faults = cli("verify", "--head", head, "--json", status=1).json["faults"]
    assert says in faults[part][0]["en"]
