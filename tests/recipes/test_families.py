from datetime import date

import pytest

from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal
from carbonline.streams.files.plant_file import read_plant_file

PLANT = """[plant]
name = "Example Lighting"
products = "products.csv"

[families.down]
name = "Downlight"
rule = "led-luminaire"
rated_life_h = 25000
scenario = [
  { stage = "distribution", item = "truck", quantity = 1.5, unit = "kg", distance_km = 500, per_kg = true },
  { stage = "end_of_life", item = "landfill", quantity = 1, unit = "kg" },
]

[processes.line]
allocate_by = "count"
products = ["down"]
"""
TABLE = "型号,系列,光通量(lm),额定功率(W),重量(g),额定寿命(h),投产日期\n"
TABLE += "D1,down,900,9,200,,\nD2,down,1200,12 W,0.4 kg,50000,2025/3/1\n"


@pytest.fixture
def read(tmp_path):
    def call(plant=PLANT, table=TABLE):
        (tmp_path / "plant.toml").write_text(plant, "utf-8")
        (tmp_path / "products.csv").write_text(table, "utf-8")
        return read_plant_file(tmp_path / "plant.toml").plant

    return call


def test_models_come_from_a_table_and_take_what_they_lack_from_their_family(read):
    plant = read()
    first, second = plant.products.values()
    assert (first.name, first.rated_life_h, first.mass_kg, first.luminous_flux_lm) == ("Downlight D1", 25000, 0.2, 900)
    assert (second.rated_life_h, second.mass_kg, second.production_start) == (50000, 0.4, date(2025, 3, 1))
    assert [one.scenario[0].quantity for one in (first, second)] == pytest.approx([0.3, 0.6])
    assert plant.processes["line"].products == ("D1", "D2")
    assert Plant.model_validate(plant.to_json()).to_json() == plant.to_json()


def test_a_models_scenario_takes_the_place_of_that_item_only(read):
    own = '[[products.D1.scenario]]\nstage = "end_of_life"\nitem = "landfill"\nquantity = 7\nunit = "kg"\n'
    scenarios = read(PLANT + own).products["D1"].scenario
    assert {one.item: one.quantity for one in scenarios} == pytest.approx({"landfill": 7, "truck": 0.3})


def test_a_selection_names_each_product_once(read):
    assert read().selection(["D2", "down"]) == ["D2", "D1"]
    with pytest.raises(NotFound, match="Did you mean 'down'"):
        read().selection(["dwon"])


@pytest.mark.parametrize(
    ("plant", "table", "said"),
    [
        (
            PLANT.replace("25000", "25000\nratd_power_w = 1"),
            TABLE,
            "plant.toml:9: families.down.ratd_power_w: is not a",
        ),
        (
            PLANT.replace('"landfill", quantity = 1', '"landfill", quantity = -1'),
            TABLE,
            "families.down.scenario[2].quantity",
        ),
        (PLANT, TABLE.replace("900,9", ",9"), "products.csv row 2: products.D1.luminous_flux_lm: is required"),
        (PLANT, TABLE.replace("9,200", "9,"), "products.csv row 2: products.D1.mass_kg: is required with per_kg"),
        (PLANT, TABLE.replace("12 W", "12 kg"), "products.csv row 3: rated_power_w: kg does not convert"),
        (PLANT, TABLE.replace("D2", "D1"), "products.csv row 3: 'D1' is also in products.csv row 2"),
        (PLANT, TABLE.replace("D2,down", "D2,dwon"), "products.csv row 3: products.D2.family: family 'dwon' is not in"),
        (PLANT + "[products.D1]\nrated_power_w = 10", TABLE, "products.D1.rated_power_w: is given otherwise in"),
        (PLANT + '[parts.D1]\nname = "Driver"', TABLE, "parts.D1: is also in [products]"),
        (PLANT + '[items.oil]\nunit = "L"\nmass_kg = 0.9', TABLE, "items.oil.unit: must be a base unit. Write m3"),
        (PLANT.replace("products.csv", "models.csv"), TABLE, "plant.toml:3: plant.products: cannot read"),
    ],
)
def test_a_mistake_is_told_once_where_it_was_written(read, plant, table, said):
    with pytest.raises(Refusal) as refused:
        read(plant, table)
    assert [said in reason.en for reason in refused.value.reasons] == [True], refused.value
