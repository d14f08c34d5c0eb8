"""The pages and the plant file change one plant, and neither undoes the other unasked."""

import pytest

from carbonline.models.plant import parse_plant
from carbonline.models.plant.differences import Difference
from carbonline.models.text import Refusal
from carbonline.store import plants
from carbonline.streams.apply import apply_plant
from carbonline.streams.plant_edits import create_plant, edit_plant, propose
from tests.support.plants import PLANT, energy, plant_of, send, set_up

LAMPS = """
[plant]
name = "Example Lighting"

[families.down]
rule = "led-luminaire"
rated_life_h = 25000
scenario = [{ stage = "end_of_life", item = "landfill", quantity = 1, unit = "kg", per_kg = true }]

[products.D1]
family = "down"
luminous_flux_lm = 1200
mass_kg = 2

[processes.assembly]
allocate_by = "count"
products = ["down"]
"""


def set_mass(database, kg):
    return edit_plant(database, "main", lambda plant: plant["products"]["M1"].update(mass_kg=kg), "Li")


def stored(database):
    with database.snapshot() as conn:
        return plants.get_plant(conn)


def download(database):
    with database.snapshot() as conn:
        version = plants.current_version(conn, "main")
        return {"based_on": version, **plants.written(conn, "main", version)}


def test_a_change_of_a_family_reaches_its_models_and_a_new_model_joins_its_line(database):
    set_up(database, LAMPS)

    def edit(plant):
        plant["families"]["down"]["rated_life_h"] = 30_000
        plant["products"]["D1"]["mass_kg"] = 3
        plant["products"]["D2"] = {"family": "down", "luminous_flux_lm": 900, "mass_kg": 1}

    assert edit_plant(database, "main", edit, "Li") == (2, True, 0)
    plant = stored(database)
    assert [(one.rated_life_h, one.scenario[0].quantity) for one in plant.products.values()] == [
        (30_000, 3),
        (30_000, 1),
    ]
    assert plant.processes["assembly"].products == ("D1", "D2")
    with database.snapshot() as conn:
        assert [(one.author, one.origin) for one in plants.history(conn, "main")] == [("Li", "page"), ("test", "file")]


def test_an_edit_passes_the_checks_of_the_file_and_one_that_changes_nothing_is_no_version(database):
    set_up(database)
    send(database, energy("e1", 10))
    with pytest.raises(Refusal, match=r"products.M1.mass_kg: must be above 0"):
        set_mass(database, -1)
    with pytest.raises(Refusal, match=r"products.M1: has events"):
        edit_plant(database, "main", lambda plant: plant.pop("products"), "Li")
    assert set_mass(database, 32) == (1, False, 0)


def test_a_file_does_not_undo_a_change_on_the_pages_unless_told_to(database):
    set_up(database)
    set_mass(database, 33)
    with pytest.raises(Refusal, match=r"products.M1.mass_kg: was changed on the pages by Li, in version 2"):
        set_up(database)
    assert stored(database).products["M1"].mass_kg == 33

    set_up(database, PLANT.replace("= 32", "= 33").replace("600", "610"))
    set_up(database, PLANT.replace("= 32", "= 34"))
    set_mass(database, 35)
    apply_plant(database, plant_of(), (), "test", overwrite=True)
    assert stored(database).products["M1"].mass_kg == 32


def test_a_download_may_change_what_its_author_saw_and_nothing_later(database):
    set_up(database)
    set_mass(database, 33)
    file = download(database)
    assert not apply_plant(database, parse_plant(file), (), "IT").changed
    file["products"]["M1"]["mass_kg"] = 34
    assert apply_plant(database, parse_plant(file), (), "IT").changed

    edit_plant(database, "main", lambda plant: plant.update(items={"grid": {"name": "Grid"}}), "Li")
    newer = download(database)
    newer["plant"]["settle_days"] = 5
    apply_plant(database, parse_plant(newer), (), "IT")
    for stale in (parse_plant(file), plant_of()):
        with pytest.raises(Refusal, match=r"items.grid: was changed on the pages"):
            apply_plant(database, stale, (), "IT")


def test_an_open_page_keeps_what_a_file_changed_meanwhile(database):
    set_up(database)
    set_up(database, PLANT.replace("600", "610"))
    with database.snapshot() as conn:
        merged = propose(conn, "main", [Difference(("products", "M1", "mass_kg"), 32, 33)], as_admin=False)
        assert (merged.plant.products["M1"].rated_power_w, merged.plant.products["M1"].mass_kg) == (610, 33)
        with pytest.raises(Refusal, match="rated_power_w: was changed by someone else"):
            propose(conn, "main", [Difference(("products", "M1", "rated_power_w"), 600, 605)], as_admin=False)


@pytest.mark.parametrize(
    "section",
    [
        {"printers": {"packing": {"host": "printer.example.com"}}},
        {"channels": {"robot": {"type": "wecom", "url_env": "ALERT_ROBOT_URL"}}},
        {"mqtt": {"host": "broker.example.com", "topics": [{"topic": "plant/events"}]}},
    ],
)
def test_only_an_admin_makes_the_server_reach_out(database, section):
    set_up(database)
    with pytest.raises(Refusal, match="Ask an admin"):
        edit_plant(database, "main", lambda plant: plant.update(section), "Li")
    assert edit_plant(database, "main", lambda plant: plant.update(section), "Wu", as_admin=True).changed
    assert set_mass(database, 33).changed


def test_a_new_plant_never_takes_the_place_of_another(database):
    create_plant(database, {"name": "One"}, "Li")
    with pytest.raises(Refusal, match=r"plant.id: 'main' is taken by One"):
        create_plant(database, {"name": "Two"}, "Li")
