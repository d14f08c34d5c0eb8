"""A plant that runs from bills: a family of luminaires, and a module whose cells are made from its own wafers.

Wafer: 0.002 kg of silicon × 1.25 × 40 = 0.1, and 0.2 kWh × 0.5 = 0.1. Together 0.2.
Cell: 1.1 wafers = 0.22, and three quarters of the shop's 40,000 kWh × 0.5 ÷ 150,000 = 0.1. Together 0.32.
Module, per kWp: 100 cells = 32; glass 2 pieces × 10 kg × 1 = 20; its route 0.02 t × 500 km × 0.1 = 1; frame 3 kg × 10
    = 30 and film 1 kg × 2 = 2, both booked on the shop; a quarter of the shop's power, 5,000 ÷ 1,000 = 5. Together 90.
Luminaire Ln, per 1000 lm and 1000 h: (n kg of housing × 10 + 1 kWh × 0.5 + 1,000 kWh × 0.5 + 0.1 + 0.1) ÷ 100.
"""

from datetime import date

from carbonline.models.recipes.bills import BillLine
from carbonline.store import bills, plants
from tests.support.plants import factor, send, set_up

DAY = date(2025, 12, 31)
PLANT = """
[plant]
name = "Example Works"
example = true

[families.lamps]
name = "Street light"
name_zh = "路灯"
rule = "led-luminaire"
luminous_flux_lm = 2000
rated_life_h = 50000
rated_power_w = 20
use_electricity = "grid"
scenario = [
    { stage = "distribution", item = "truck", quantity = 1, unit = "kg", distance_km = 1000 },
    { stage = "end_of_life", item = "landfill", quantity = 1, unit = "kg" },
]

[products]
L1 = { family = "lamps", mass_kg = 1 }
L2 = { family = "lamps", mass_kg = 2 }
L3 = { family = "lamps", mass_kg = 3 }

[products.M]
name = "Module"
name_zh = "组件"
rule = "pv-export"
rated_power_w = 1000
mass_kg = 24
generation = { first_year_kwh_per_kwp = 1000, years = 30 }
not_used = [{ group = "packaging", reason = "Returnable racks 周转架" }]

[parts]
cell = { name = "Cell", name_zh = "电池片" }
wafer = { name = "Wafer", name_zh = "硅片" }

[processes]
shop = { allocate_by = "hours" }

[items.glass]
name = "Glass"
name_zh = "玻璃"
mass_kg = 10
legs = [{ mode = "truck", distance_km = 500 }]
"""
FACTORS = [
    factor("grid", 0.5, "kgCO2e/kWh"),
    factor("silicon", 40, "kgCO2e/kg"),
    factor("glass", 1, "kgCO2e/kg", group="glass"),
    factor("frame", 10, "kgCO2e/kg", group="frame"),
    factor("film", 2, "kgCO2e/kg", group="encapsulant"),
    factor("housing", 10, "kgCO2e/kg"),
    factor("truck", 0.1, "kgCO2e/t.km"),
    factor("landfill", 0.1, "kgCO2e/kg"),
]
BILLS = [
    BillLine("wafer", "silicon", 2, "g", loss=0.25),
    BillLine("wafer", "grid", 0.2, "kWh", type="energy"),
    BillLine("cell", "wafer", 1, "piece", loss=0.1),
    BillLine("M", "cell", 100, "piece"),
    BillLine("M", "glass", 2, "piece"),
    BillLine("M", "frame", 2.5, "kg"),
    BillLine("M", "film", 1, "kg"),
    BillLine("lamps", "housing", 1, "kg"),
    BillLine("L2", "housing", 2, "kg"),
    BillLine("L3", "housing", 3, "kg"),
]


def events():
    rows = [
        ("production", {"product": "wafer"}, 200_000, "piece"),
        ("production", {"product": "cell", "process": "shop", "hours": 300}, 150_000, "piece"),
        ("production", {"product": "M", "process": "shop", "hours": 100}, 1000, "piece"),
        ("energy", {"process": "shop", "item": "grid"}, 40_000, "kWh"),
        ("material", {"process": "shop", "item": "frame"}, 3000, "kg"),
        ("material", {"process": "shop", "item": "film"}, 1000, "kg"),
        *(("production", {"product": name}, 100, "piece") for name in ("L1", "L2", "L3")),
        *(("energy", {"product": name, "item": "grid"}, 100, "kWh") for name in ("L1", "L2", "L3")),
    ]
    for month in range(1, 13):
        for number, (kind, more, quantity, unit) in enumerate(rows):
            when = {"id": f"{month}-{number}", "time": f"2025-{month:02}-15T10:00:00"}
            yield {"type": kind, "quantity": quantity, "unit": unit, **when, **more}


def load_bills(database, lines):
    with database.transaction() as conn:
        bills.add(conn, "main", lines, "test")
        return plants.get_plant(conn, "main")


def build(database, text=PLANT):
    set_up(database, text, FACTORS)
    plant = load_bills(database, BILLS)
    assert not [fate.reason for fate in send(database, *events()) if fate.reason]
    return plant
