"""Forty models from three spreadsheets: the models, their bills, and a year's output and electricity."""

import csv
import io
import json

import openpyxl
from pytest import approx

from tests.recipes.factory import latest_year
from tests.support.api import client_as

PLANT = """\
[plant]
name = "Example Lighting"
public_url = "https://carbon.example.com"
factors = "factors.csv"
products = "models.xlsx"

[processes.assembly]
allocate_by = "count"
products = ["down", "panel", "street"]

[items.housing]
legs = [{ mode = "truck", distance_km = 200 }]
"""
FAMILY = """
[families.{id}]
name = "{name}"
rule = "led-luminaire"
rated_life_h = {life_h}
use_electricity = "grid"
scenario = [
  {{ stage = "distribution", item = "truck", quantity = 1, unit = "kg", distance_km = 1000, per_kg = true }},
  {{ stage = "end_of_life", item = "landfill", quantity = 1, unit = "kg", per_kg = true }},
]
"""
FAMILIES = {"down": ("Downlight", 25_000, 0.8), "panel": ("Panel", 30_000, 1.5), "street": ("Street light", 50_000, 4)}
FACTORS = {"grid": (0.6, "kWh"), "housing": (9, "kg"), "driver": (5, "kg"), "led": (0.02, "piece")}
FACTORS |= {"truck": (0.1, "t.km"), "landfill": (0.5, "kg")}
MODELS = {f"L{n:02}": (list(FAMILIES)[n % 3], 10 + n) for n in range(40)}  # with their family and watts
KWH_A_PIECE = 1.5


def mass_kg(family):
    return FAMILIES[family][2] + 0.2


def save(path, header, rows):
    book = openpyxl.Workbook()
    for row in (header, *rows):
        book.active.append(row)
    book.save(path)
    return path


def by_hand(family, watts):
    _, life_h, housing_kg = FAMILIES[family]
    materials = housing_kg * 1.03 * (9 + 0.2 * 0.1) + 0.2 * 5 + 2 * watts * 0.02
    later = mass_kg(family) * (0.1 + 0.5) + watts * life_h / 1000 * 0.6
    return (materials + KWH_A_PIECE * 0.6 + later) / (120 * watts / 1000 * life_h / 1000)


def test_forty_models_are_declared_from_three_spreadsheets_and_a_short_plant_file(cli, database, tmp_path):
    plant = PLANT + "".join(FAMILY.format(id=id, name=name, life_h=life) for id, (name, life, _) in FAMILIES.items())
    assert len(plant.splitlines()) < 60
    (tmp_path / "plant.toml").write_text(plant)
    priced = (f"{item},{value},kgCO2e/{unit},example value\n" for item, (value, unit) in FACTORS.items())
    (tmp_path / "factors.csv").write_text("item,value,unit,source\n" + "".join(priced))

    models = [(name, family, 120 * watts, watts, mass_kg(family)) for name, (family, watts) in MODELS.items()]
    save(tmp_path / "models.xlsx", ["型号", "系列", "光通量(lm)", "额定功率(W)", "重量(kg)"], models)
    bill = [(name, "led", 2 * watts, "个", None) for name, (_, watts) in MODELS.items()]
    for family, (_, _, housing_kg) in FAMILIES.items():
        bill += [(family, "housing", housing_kg, "千克", "3%"), (None, "driver", 200, "克", None)]
    year, last = [], latest_year().end
    for month in (one.start for one in latest_year().months()):
        output = {name: 100 + 7 * ((month.month + watts) % 5) for name, (_, watts) in MODELS.items()}
        year += [(f"{month:%Y-%m}", "产量", name, None, None, pieces, "件") for name, pieces in output.items()]
        year.append((f"{month:%Y-%m}", "能源", None, "assembly", "grid", KWH_A_PIECE * sum(output.values()), "kWh"))

    cli("apply", tmp_path / "plant.toml")
    cli("bom", "import", save(tmp_path / "bom.xlsx", ["父项", "子项", "用量", "单位", "损耗率"], bill))
    cli("import", save(tmp_path / "year.xlsx", ["月份", "类型", "产品", "工序", "项目", "数量", "单位"], year))
    cli("declare", *FAMILIES, "--as-of", last)

    expected = {name: by_hand(*model) for name, model in MODELS.items()}
    checked = cli("check", "--as-of", last, "--json").json
    assert {one["product"]: one["declared_value"] for one in checked if one["status"] == "valid"} == approx(expected)

    panels = {name: value for name, value in expected.items() if MODELS[name][0] == "panel"}
    table = client_as(database, "view").get(f"/v1/selection/footprints?name=panel&as_of={last}&format=csv")
    rows = csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))
    assert {row["Product"]: float(row["Declared value"]) for row in rows} == approx(panels)
    compared = cli("analyse", "compare", "panel", "--as-of", last, "--json").json
    assert {one["product"]: one["value"] for one in compared} == approx(panels)

    (tmp_path / "plant.toml").write_text(
        plant + "".join(f"[report.products.{n}]\nfossil_carbon_kg = 0\n" for n in panels)
    )
    cli("apply", tmp_path / "plant.toml")
    ran = cli("exchange", "export", "panel", "L00", "--out", tmp_path / "pact.json", status=1)
    assert "Not exported: L00." in ran.err
    sent = json.loads((tmp_path / "pact.json").read_text())["data"]
    assert [one["productNameCompany"] for one in sent] == [f"Panel {name}" for name in panels]
