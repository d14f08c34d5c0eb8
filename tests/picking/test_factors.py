"""Searching the library, entering a figure, and questioning one that is ten times off."""

import pytest

from carbonline.streams.factor_doubts import doubts_of
from carbonline.streams.files import library
from tests.picking.manager import PLANT
from tests.support.api import client_as
from tests.support.plants import factor, plant_of

RATED = {"tir": "1", "ter": "2", "ger": "3"}
BILL = "父项,子项,用量,单位\nL100,平板玻璃,2,kg\nL100,LED芯片,40,颗\nL100,aluminium,1,kg\n"


def ids(text):
    return [entry.item for entry in library.search([text])]


@pytest.mark.parametrize("text", ["LED", "led", "LED芯片", "cycled", "铝合金", "铅", "盐", "?", "驱动电源"])
def test_the_library_has_nothing_for(text):
    assert ids(text) == []


@pytest.mark.parametrize(
    ("text", "found", "not_found"),
    [
        ("PP", "mat-pp-tw", "mat-copper-wire-tw"),
        ("tin", "mat-solder-tw", "mat-pig-iron-foundry-cn"),
        ("Trucks", "freight-truck-diesel-8t-cn", "freight-rail-avg-cn"),
        ("aluminum", "mat-aluminium-sheet-cn", "mat-copper-wire-tw"),
        ("铝", "mat-aluminium-ingot-tw", "mat-copper-wire-tw"),
        ("电", "elec-cf-avg-2024", "mat-aluminium-primary-cn"),
        ("水", "mat-tap-water-cn", "mat-cement-cn"),
        ("新疆电力", "elec-co2-xj-2023", "elec-cf-avg-2024"),
        ("镀锌钢", "mat-steel-galvanised-cn", "mat-steel-bar-cn"),
        ("ＰＥＴ", "mat-pet-tw", "fuel-petrol-uk"),
        ("mat-flat-glass-cn", "mat-flat-glass-cn", "mat-flat-glass-tw"),
    ],
)
def test_words_are_found_as_a_reader_means_them(text, found, not_found):
    assert found in ids(text) and not_found not in ids(text)


def test_a_fuel_is_offered_with_its_supply():
    first_ids, first = library.offers(library.search(["柴油燃烧"]))[0]
    assert (first_ids, first.value) == (("fuel-diesel-uk", "fuel-diesel-upstream-uk"), 3.95593903)


@pytest.mark.parametrize(
    ("item", "value", "unit", "is_questioned"),
    [
        ("resin", 3, "kgCO2e/kg", True),  # its last version is 0.3
        ("resin", 2.99, "kgCO2e/kg", False),
        ("resin", 0.03, "kgCO2e/kg", True),
        ("resin", 0.031, "kgCO2e/kg", False),
        ("resin", 300, "kgCO2e/t", False),
        ("resin", 300, "kgCO2e/kg", True),
        ("resin", 0, "kgCO2e/kg", True),
        ("平板玻璃", 11.3, "kgCO2e/kg", True),  # the library has 1.13 and 1.12
        ("平板玻璃", 1130, "kgCO2e/t", False),
        ("铝合金外壳", 16000, "kgCO2e/kg", True),
        ("铝合金外壳", 0.8, "kgCO2e/kg", False),  # as recycled ingot
        ("市电", 577.7, "kgCO2e/kWh", True),
        ("roof", 0.05, "kgCO2e/kWh", False),
        ("总表", 577.7, "kgCO2e/kWh", True),  # whatever its name, it is energy
        ("LED芯片", 500, "kgCO2e/kg", False),
    ],
)
def test_ten_times_off_is_questioned(item, value, unit, is_questioned):
    doubts = doubts_of(plant_of(PLANT), [factor(item, value, unit)], [factor("resin", 0.3, "kgCO2e/kg")])
    assert len(doubts) == is_questioned


def test_each_unpriced_item_gets_a_library_entry_or_a_suppliers_figure(manager):
    manager.confirm(manager.upload("/bills", BILL))
    page = manager.browser.get("/factors")
    assert page.text.count("<tr data-item=") == 2
    glass = manager.follow(manager.follow(page, 'data-item="平板玻璃"'), 'data-entry="mat-flat-glass-cn"')
    page = manager.send(glass, "factor", RATED)
    assert "that earns TiR 5" in glass.text and "that earns TiR 5" in page.text  # the entry is of 2019
    page = manager.confirm(page, step="confirm")
    chip = manager.follow(page, 'data-item="LED芯片"')
    assert "The library has nothing for" in chip.text and manager.fields(chip, "factor")["value"] == ""
    given = {"value": "０.０２", "source": "example letter", "data": "primary"}
    for mistake in ({"source": " "}, {"value": "1,5"}, {"value": "nan"}, {"unit": "kg"}, {"tir": "2"}):
        assert manager.send(chip, "factor", given | mistake).status_code == 422
    page = manager.confirm(manager.send(chip, "factor", given), step="confirm")
    assert [(one.item, one.value, one.measure.base, one.dqr, one.data) for one in manager.factors] == [
        ("平板玻璃", 1.13, "kg", 2, "secondary"),
        ("LED芯片", 0.02, "piece", None, "primary"),
    ]
    assert 'id="unpriced"' not in page.text and page.text.count("version 1") == 4


def test_a_figure_in_another_unit_than_the_items_is_pointed_out(manager):
    manager.confirm(manager.upload("/bills", BILL))
    form = manager.browser.get("/factor", params={"item": "LED芯片"})
    page = manager.send(form, "factor", {"value": "80", "unit": "kgCO2/kg", "source": "example"})
    assert "counted in piece, and this factor is per kg" in page.text and "counts CO2 alone" in page.text


def test_a_questioned_figure_waits_for_a_tick_on_entry_and_on_upload(manager):
    page = manager.send(
        manager.browser.get("/factor?item=grid"), "factor", {"value": "6", "source": "example", "unit": "kgCO2e/kWh"}
    )
    assert "10 times off its last version" in page.text
    page = manager.confirm(page, step="confirm")
    table = "item,value,unit,source\naluminium,20000,kgCO2e/kg,example\n"
    upload = manager.confirm(manager.upload("/factors", table))
    assert manager.factors == []
    answer = client_as(manager.database, "admin").post("/v1/factors?preview=true", files={"file": ("f.csv", table)})
    assert [one["item"] for one in answer.json()["doubts"]] == ["aluminium"]
    manager.confirm(page, step="confirm", checked="true")
    manager.confirm(upload, checked="true")
    assert [one.value for one in manager.factors] == [6, 20000]


def test_a_stored_factor_can_be_rated_later_and_loses_nothing(manager):
    table = "item,value,unit,source,supplier,licence,recycled_value\n硅胶,0.000035,tCO2e/kg,example,甲,CC0,0.00001\n"
    page = manager.confirm(manager.upload("/factors", table))
    form = manager.follow(page, r"硅胶<small>甲.*?</details>")
    manager.confirm(manager.send(form, "factor", RATED), step="confirm")
    before, after = manager.factors
    assert after.model_dump() == before.model_dump() | {"tir": 1, "ter": 2, "ger": 3}


def test_a_table_with_a_column_for_each_gas_keeps_them_all_when_one_is_picked(manager):
    page = manager.upload("/factors", "燃料名,kg CO2/GJ,kg CH4/GJ\n锅炉气,56,0.001\n")
    picks = {"column.item": "燃料名", "column.value": "kg CO2/GJ", "fixed.source": "example"}
    manager.confirm(manager.send(manager.send(page, "columns", picks), "names"))
    assert [(one.value, one.measure.gas) for one in manager.factors] == [(56, "CO2"), (0.001, "CH4")]
