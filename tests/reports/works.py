"""One plant with a product under every rule. Every month is alike, so the results hold on whatever day a test runs.

M, per 600 kWp: cells 72,000 × 1.59 = 190.8; aluminium 2,250 × 20 + 750 × 2 = 77.5; its transport 300 × 0.1 = 0.05;
    a quarter of the line's 80,000 kWh × 0.6 = 20. Together 288.35.
    After the gate: 4,800 t.km × 0.1 ÷ 300 kWp shipped = 1.6; water 1; landfill 1.6. Together 292.55.
P, per 10,000 kg: silicon 11; power 30; SF6 0.252; acid credit −0.05; steam 100 × (100 + 0.1 × 27.9) = 1.0279.
L, per 50,000 units: aluminium 0.08; power 0.012; delivery 0.001; use 5,000 kWh × 0.6 ÷ 500 = 6; landfill 0.0003.
G, per 10 t: sand 40; gas 600; delivery 100; water 5; landfill 60.
"""

from datetime import datetime, time
from zoneinfo import ZoneInfo

import pytest

from carbonline.labeling.declarations import declare
from carbonline.models.periods import add_months
from carbonline.store.database import Database
from tests.support.databases import scratch_database
from tests.support.plants import factor, send, set_up

# Declarations name this day, so that they stay as expected when a run passes midnight.
TODAY = datetime.now(ZoneInfo("Asia/Shanghai")).date()
MONTHS = [add_months(TODAY.replace(day=1), -back) for back in range(14, -1, -1)]
LAST_MONTH = MONTHS[-2]

# rule -> product, value, and as it is shown
RESULTS = {
    "pv-export": ("M", 288.35, "288.4"),
    "pv-lifecycle": ("M", 292.55, "292.6"),
    "polysilicon": ("P", 42.2299, "42.23"),
    "led-luminaire": ("L", 6.0933, "6.093"),
    "glass-insulator": ("G", 805, "805"),
}

PLANT = """
[plant]
id = "{id}"
name = "Example Works"
public_url = "https://carbon.example.com"

[products.M]
name = "Module"
name_zh = "组件"
rule = "pv-export"
also_rules = ["pv-lifecycle"]
rated_power_w = 600
mass_kg = 32
scenario = [
    {{ stage = "use", item = "{x}water", quantity = 600, unit = "kg" }},
    {{ stage = "end_of_life", item = "{x}landfill", quantity = 32, unit = "kg" }},
]
exclusion = [{{ name = "{x}flux", reason = "{x}no data", estimate_kgco2e = 0.5 }}]
not_used = [{{ group = "glass", reason = "{x}bare" }}, {{ group = "backsheet", reason = "{x}bare" }}]

[products.N]
name = "Other module"
rule = "pv-export"
rated_power_w = 400
mass_kg = 16

[products.P]
name = "Polysilicon"
rule = "polysilicon"
route = "siemens"

[products.L]
name = "Luminaire"
rule = "led-luminaire"
luminous_flux_lm = 10000
rated_life_h = 50000
rated_power_w = 100
use_electricity = "{x}grid"
scenario = [
    {{ stage = "distribution", item = "{x}truck", quantity = 5, unit = "kg", distance_km = 1000 }},
    {{ stage = "end_of_life", item = "{x}landfill", quantity = 5, unit = "kg" }},
]

[products.G]
name = "Insulator"
rule = "glass-insulator"
glass_mass_kg = 2
mass_kg = 4
scenario = [
    {{ stage = "distribution", item = "{x}truck", quantity = 4, unit = "kg", distance_km = 500 }},
    {{ stage = "use", item = "{x}water", quantity = 10, unit = "kg" }},
    {{ stage = "end_of_life", item = "{x}landfill", quantity = 4, unit = "kg" }},
]

[processes.{x}line]
allocate_by = "count"
reason = "{x}pieces take equal time"

[report]
address = {{ en = "1 Example Road", zh = "示例路 1 号" }}
country = "CN"
secondary_reason = "{x}suppliers have none"
references = ["{x}audit"]

[report.products.M]
fossil_carbon_kg = 2
steps = ["{x}stringing", "{x}laminating"]
assumptions = ["{x}assumed"]
improvements = ["{x}planned"]

[report.products.P]
fossil_carbon_kg = 0

[report.items.{x}cell]
origin = "{x}Cell Street"
"""


def factors(x=""):
    def one(item, value, unit, **more):
        return factor(x + item, value, unit, source=f"{x}source of {item}", **more)

    return [
        one("grid", 0.6, "kgCO2e/kWh"),
        one("cell", 1.59, "kgCO2e/piece", group="cells"),
        one("aluminium", 20, "tCO2e/t", recycled_value=2, group="frame"),
        one("truck", 0.1, "kgCO2e/t.km"),
        one("water", 1, "kgCO2e/t"),
        one("landfill", 0.03, "kgCO2e/kg"),
        one("silicon", 10, "kgCO2e/kg"),
        one("steam", 100, "kgCO2/GJ"),
        one("steam", 100, "gCH4/GJ"),
        one("acid", 0.5, "kgCO2e/kg"),
        one("sand", 0.05, "kgCO2e/kg"),
        one("scrap", 0, "kgCO2e/kg"),
        one("gas", 2, "kgCO2e/Nm3"),
    ]


def events(x="", scale=1):
    legs = [{"mode": f"{x}truck", "distance_km": 100}]
    sent = {"direction": "outbound", "mass_kg": 16_000 * scale, "mode": f"{x}truck", "distance_km": 300}
    rows = [
        ("M", "production", None, 1000, "piece", {"process": f"{x}line"}),
        ("N", "production", None, 3000, "piece", {"process": f"{x}line"}),
        (None, "energy", "grid", 80_000, "kWh", {"process": f"{x}line"}),
        ("M", "material", "cell", 72_000, "piece", {"supplier": f"{x}Acme"}),
        ("M", "material", "aluminium", 3000, "kg", {"recycled_share": 0.25, "legs": legs}),
        ("M", "shipment", None, 500, "piece", sent),
        ("P", "production", None, 10, "t", {}),
        ("P", "material", "silicon", 11, "t", {}),
        ("P", "energy", "grid", 500, "MWh", {}),
        ("P", "energy", "steam", 100, "GJ", {"stage": "utilities"}),
        ("P", "emission", None, 100, "g", {"gas": "SF6"}),
        ("P", "byproduct", "acid", 1000, "kg", {}),
        ("L", "production", None, 100, "piece", {}),
        ("L", "material", "aluminium", 200, "kg", {}),
        ("L", "energy", "grid", 1000, "kWh", {}),
        ("G", "production", None, 5000, "piece", {}),
        ("G", "material", "sand", 8, "t", {}),
        ("G", "energy", "gas", 3000, "Nm3", {}),
        ("G", "material", "scrap", 12, "t", {}),
    ]
    for month in MONTHS:
        for number, (product, kind, item, quantity, unit, more) in enumerate(rows):
            fields = {"product": product, "item": item and x + item, "quantity": quantity * scale, "unit": unit, **more}
            given = {name: value for name, value in fields.items() if value is not None}
            yield {"id": f"{month}-{number}", "type": kind, "time": at(month), **given}


def at(day):
    return datetime.combine(day, time()).isoformat()


def build(database, plant_id="main", x="", scale=1, rules=RESULTS):
    """`x` goes before every name that is confidential. Returns the plant and its declarations by rule."""
    plant = set_up(database, PLANT.format(id=plant_id, x=x), factors(x))
    fates = send(database, *events(x, scale), plant=plant_id)
    assert not [fate.reason for fate in fates if fate.reason]
    return plant, {rule: declared(database, RESULTS[rule][0], plant_id, rule) for rule in rules}


def declared(database, product, plant_id="main", rule=None, **more):
    with database.transaction() as conn:
        return declare(conn, plant_id, product, "test", rule=rule, **{"day": TODAY, **more})


@pytest.fixture(scope="module")
def shared(embedded_server):
    """The database, plant and declarations, for tests that change none of them."""
    with scratch_database(embedded_server, "migrated") as url, Database(url) as database:
        yield database, *build(database)
