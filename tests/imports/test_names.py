"""Names lose their invisible marks on every path, and what was stored with them stays whole."""

import json
from datetime import UTC, datetime

import pytest

from carbonline.models.admission import parse_event
from carbonline.models.names import visible
from carbonline.models.plant import Plant
from carbonline.models.postings import Timed
from carbonline.store import events
from carbonline.store.events import Arrival, Content, key_of
from carbonline.streams.apply import apply_plant
from carbonline.streams.booking import book
from tests.imports.sheets import sheet
from tests.support.plants import FACTORS, PLANT, energy, factor, ledger_of, plant_of, send, set_up, total

OUTPUT = {"id": "out", "type": "production", "time": "2025-03-01", "product": "M1", "quantity": 1, "unit": "piece"}


def glass(name, item, **more):
    return {**energy(name, 6, "2025-03-01T08:00:00+00:00", item=item, unit="kg", **more), "type": "material"}


def store_as_released(database, plant, fields):
    """With its names, its digest and its ledger line as version 0.1 made them."""
    event, time = parse_event(fields), datetime.fromisoformat(fields["time"]).astimezone(UTC)
    content, timed = Content.of(event, time, None), Timed("", event.id, time, None, event)
    arrival = Arrival(0, plant.id, key_of("", event.id), "", event.id, time, event.type, event.product, content, timed)
    with database.transaction() as conn:
        book(conn, plant, events.claim(conn, plant.id, {arrival.key: arrival}))
        conn.execute("INSERT INTO outdated_ledgers VALUES (%s)", [plant.id])


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("\ufeff gla\u200bss\u2060 ", "glass"),
        ("玻\u00ad璃\ufe0f\u202c", "玻璃"),
        ("cafe\u0301", "café"),
        ("a b", "a b"),
    ],
)
def test_names_as_they_show(given, shown):
    assert visible(given) == shown


@pytest.mark.parametrize("mark", ["\u200b", "\u2063"])
def test_json_tables_factors_and_the_plant_file_agree(cli, database, tmp_path, mark):
    plant = PLANT.replace("[products.M1]", f'[products."M{mark}1"]').replace("[plant]", '[plant]\nfactors = "f.csv"')
    files = {
        "plant.toml": plant,
        "f.csv": f"item,value,unit,source\n{mark}glass,1,kgCO2e/kg,example\ntruck,1,kgCO2e/t.km,example\n",
        "a.csv": sheet(f"material,2025-03-01,M1{mark},gl{mark}ass,12,kg"),
        "a.json": json.dumps(
            [OUTPUT, glass("a", f"glass{mark}", legs=[{"mode": f"truck{mark}", "distance_km": 1000}])]
        ),
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content, "utf-8")
    cli("apply", tmp_path / "plant.toml")
    cli("import", tmp_path / "a.csv", tmp_path / "a.json")
    # (12 kg + 6 kg + 6 t.km) / 0.6 kWp
    assert cli("footprint", "M1", "--as-of", "2025-12-31", "--json").json["value"] == pytest.approx(40)


def test_an_id_keeps_its_marks_and_a_name_of_nothing_else_is_rejected(database):
    set_up(database)
    fates = send(database, energy("a", 1), energy("a\u200b", 1), energy("b", 1, item="\u200b"))
    assert [fate.status for fate in fates] == ["accepted", "accepted", "rejected"]


def test_a_stored_name_with_a_mark_becomes_priceable_and_its_event_stays_the_same(cli, database):
    plant = set_up(database, PLANT, [factor("glass", 1, "kgCO2e/kg")])
    send(database, OUTPUT)
    store_as_released(database, plant, glass("g", "glass\u200b"))
    with database.connection() as conn:
        stored = conn.execute("SELECT key, digest FROM event_ids ORDER BY key").fetchall()
        assert cli("footprint", "M1", "--as-of", "2025-12-31", "--json").json["value"] == pytest.approx(10)
        assert {line[6] for line in ledger_of(database)} == {"", "glass"}
        assert [fate.status for fate in send(database, glass("g", "glass\u200b"), glass("g", "glass"))] == [
            "duplicate"
        ] * 2
        assert conn.execute("SELECT key, digest FROM event_ids ORDER BY key").fetchall() == stored
    send(database, {"id": "v", "type": "void", "time": "2025-03-02", "replaces": "g"})
    assert total(database, "material") == 0
    cli("verify")


def test_a_product_that_was_stored_with_a_mark_keeps_its_events_and_takes_new_ones(cli, database):
    content = plant_of().to_json()
    plant = Plant.model_validate({**content, "products": {"M1\u200b": content["products"]["M1"]}})
    apply_plant(database, plant, FACTORS, "test")
    store_as_released(database, plant, glass("old", "glass", product="M1\u200b"))
    set_up(database, PLANT.replace("mass_kg = 32", "mass_kg = 31"))
    fates = send(database, glass("old", "glass", product="M1\u200b"), glass("new", "glass"))
    assert [fate.status for fate in fates] == ["duplicate", "accepted"]
    assert [(line[2], kg) for line, kg in ledger_of(database).items()] == [("M1\u200b", 12)]
    cli("verify")
