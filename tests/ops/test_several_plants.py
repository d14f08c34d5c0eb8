"""Two plants a day apart, with the same names for everything, through the commands and over HTTP."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import typer
from fastapi.testclient import TestClient

from carbonline.service.app import create_app
from carbonline.service.cli import build
from tests.support.plants import energy

# 25 hours apart, so that the two never have the same date.
ZONES = {"east": "Pacific/Kiritimati", "west": "Pacific/Pago_Pago"}
GRID = {"east": 0.6, "west": 0.3}
# (72,000 cells × 1.59 + 20,000 kWh × the grid's factor) / 600 kWp
VALUES = {"east": 210.8, "west": 200.8}
GTIN = "09521234543213"

PLANT = """
[plant]
id = "{id}"
name = "Works {id}"
timezone = "{zone}"
factors = "{id}.csv"
public_url = "https://{id}.example.com"

[products.M1]
name = "Module of {id}"
rule = "pv-export"
gtin = "{gtin}"
rated_power_w = 600
mass_kg = 32

[products.M2]
name = "Module without a GTIN"
rule = "pv-export"
rated_power_w = 600
mass_kg = 32
"""


def today(plant):
    return datetime.now(ZoneInfo(ZONES[plant])).date()


def history():
    for product in "M1", "M2":
        for days_ago in range(390, 0, -15):
            name, common = (
                f"{product}-{days_ago}",
                {"time": str(datetime.now(UTC) - timedelta(days_ago)), "product": product},
            )
            yield {"id": f"o{name}", "type": "production", "quantity": 1000, "unit": "piece", **common}
            yield {"id": f"c{name}", "type": "material", "item": "cell", "quantity": 72_000, "unit": "piece", **common}
            yield energy(f"e{name}", 20_000, **common)


class Plant:
    def __init__(self, plant_id, cli, database, folder):
        self.id, self._cli = plant_id, cli
        (folder / f"{plant_id}.toml").write_text(PLANT.format(id=plant_id, zone=ZONES[plant_id], gtin=GTIN))
        (folder / f"{plant_id}.csv").write_text(
            "item,value,unit,source,tir,ter,ger\n"
            f"grid,{GRID[plant_id]},kgCO2e/kWh,example,2,2,2\ncell,1.59,kgCO2e/piece,example,2,2,2\n"
            f"only-{plant_id},1,kgCO2e/kg,example,2,2,2\n"
        )
        cli("apply", folder / f"{plant_id}.toml")
        token = self("token", "create", "mes", "--role", "admin")["token"]
        self.http = TestClient(create_app(database), headers={"Authorization": f"Bearer {token}"})

    def __call__(self, *arguments, status=0):
        return self._cli(*arguments, "--plant", self.id, "--json", status=status).json

    def items(self, path):
        return self.http.get(path).json()["items"]


def test_two_plants_do_not_mix(cli, database, tmp_path):
    east, west = both = [Plant(plant_id, cli, database, tmp_path) for plant_id in ZONES]
    assert "several plants" in cli("footprint", "M1", status=1).err

    # The same event ids count in each, and each has its own factors.
    events = list(history())
    (tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, events)))
    assert east("import", tmp_path / "events.jsonl")["accepted"] == len(events)
    assert west.http.post("/v1/events", json=events).json()["accepted"] == len(events)
    assert east.http.post("/v1/events", json=events).json()["duplicates"] == len(events)
    for plant, other in both, both[::-1]:
        assert plant("footprint", "M1")["value"] == pytest.approx(VALUES[plant.id])
        assert plant.http.get("/v1/products/M1/footprint").json()["value"] == pytest.approx(VALUES[plant.id])
        factors = json.dumps(plant("factors", "list"))
        assert (f"only-{plant.id}" in factors, f"only-{other.id}" in factors) == (True, False)

    # One instant falls in February for one and in January for the other.
    made = {"id": "edge", "type": "production", "product": "M2", "quantity": 10, "unit": "piece"}
    for plant, month_end in (east, "2020-02-29"), (west, "2020-01-31"):
        assert plant.http.post("/v1/events", json=[{**made, "time": "2020-01-31T12:00:00Z"}]).json()["accepted"] == 1
        assert plant("footprint", "M2", "--month", "--as-of", month_end)["functional_units"] == pytest.approx(6)
        assert plant.http.post(
            "/v1/events", json=[{"id": "v", "type": "void", "replaces": "edge", "time": "2020-02-02"}]
        ).is_success

    # A day that has begun in the east is still to come in the west.
    assert "future" in json.dumps(west("declare", "M1", "--as-of", today("east"), status=1))
    declared = {}
    for plant in both:
        for product in "M2", "M1":
            declared[plant] = plant("declare", product, "--as-of", today(plant.id) - timedelta(20))
        assert declared[plant]["value"] == pytest.approx(VALUES[plant.id])
    for plant, other in both, both[::-1]:
        foreign = declared[other]["id"]
        assert len(plant.items("/v1/declarations")) == len(plant("declarations", "list")) == 2
        for command in ("declarations", "show"), ("signature", "export"), ("recall",):
            plant(*command, foreign, status=1)
        plant("declarations", "withdraw", foreign, "--reason", "not ours", status=1)
        assert plant.http.post(f"/v1/declarations/{foreign}/withdraw", json={"reason": "not ours"}).status_code == 404
        for path in "/v1/declarations/", "/v1/recalls/", "/v1/reports/M1?declaration=":
            assert plant.http.get(path + foreign).status_code == 404

    # Serials are a plant's own, but a GTIN with a serial can lead to one label only.
    def label(plant, product, serial):
        return plant("label", product, "--serial", serial, "--out", tmp_path / "label.svg")["url"]

    urls = {plant: [label(plant, "M2", "S1"), label(plant, "M1", plant.id)] for plant in both}
    assert west.http.post("/v1/labels", json={"product": "M1", "serial": "east"}).status_code == 409
    public = TestClient(create_app(database, public_only=True))
    for plant in both:
        assert {entry["serial"] for entry in plant.items("/v1/labels")} == {"S1", plant.id}
        for url in urls[plant]:
            assert url.startswith(f"https://{plant.id}.example.com/")
            scan = public.get(f"{url}?format=json").json()
            assert (scan["declaration"]["plant"]["id"], scan["declaration"]["value"]) == (
                plant.id,
                str(VALUES[plant.id]),
            )
            assert scan["as_of"] == scan["label"]["issued_on"] == str(today(plant.id))
        plant("signature", "export", "M1", "--out", tmp_path / f"{plant.id}-signed.json")
        plant("signature", "keys", "--out", tmp_path / f"{plant.id}-keys.json")
    cli("signature", "check", tmp_path / "east-signed.json", "--keys", tmp_path / "east-keys.json")
    cli("signature", "check", tmp_path / "east-signed.json", "--keys", tmp_path / "west-keys.json", status=1)

    # What a token sends stays in its plant, even if it names the other or voids an id that both have.
    stray = energy("stray", 900_000, str(today("west") - timedelta(10)), plant="east")
    assert west.http.post("/v1/events", json=[stray]).json()["rejected"] == 1
    (entry,) = west.items("/v1/quarantine")
    assert east.items("/v1/quarantine") == []
    assert east.http.get(f"/v1/quarantine/{entry['id']}").status_code == 404
    east("quarantine", "discard", entry["id"], "--note", "not ours", status=1)
    west("quarantine", "replay", "--all", status=1)
    void = {"id": "void", "type": "void", "replaces": "cM2-60", "time": str(today("west"))}
    assert west.http.post("/v1/events", json=[void]).json()["accepted"] == 1
    assert west("footprint", "M2")["value"] < VALUES["west"] - 5
    assert [east("footprint", product)["value"] for product in ("M1", "M2")] == pytest.approx([VALUES["east"]] * 2)

    # An end stops one plant's labels and alerts that plant alone.
    lit_on = today("east") - timedelta(10)
    east.http.post("/v1/events", json=[energy("furnace", 900_000, str(lit_on))])
    east("confirmations", "add", "--product", "M1", "--item", "grid", "--start", lit_on, "--reason", "A new furnace")
    assert [plant("check", "M1")[0]["status"] for plant in both] == ["invalid", "valid"]
    order = {"product": "M1", "serial": "later"}
    assert [plant.http.post("/v1/labels", json=order).status_code for plant in both] == [409, 201]
    assert [public.get(f"{urls[plant][1]}?format=json").json()["status"] for plant in both] == ["invalid", "valid"]
    (alert,) = east.items("/v1/alerts?severity=critical&product=M1")
    assert west.items("/v1/alerts?severity=critical&product=M1") == []
    assert west.http.post(f"/v1/alerts/{alert['id']}/acknowledge").status_code == 404
    west("alerts", "ack", alert["id"], status=1)
    assert east.items("/v1/alerts?severity=critical&product=M1&unacknowledged=true") == [alert]

    # A token opens one plant, and is revoked in one.
    for path in "/v1/products", "/v1/labels", "/v1/alerts", "/metrics", "/":
        assert [east.http.get(path, params={"plant": plant.id}).status_code for plant in both] == [200, 403]
    assert 'plant="west"' not in east.http.get("/metrics").text
    assert "Module of west" not in east.http.get("/?lang=en").text
    east("token", "revoke", "mes")
    assert [plant.http.get("/v1/products").status_code for plant in both] == [401, 200]

    east("rebuild")
    assert [plant("verify")["ok"] for plant in both] == [True, True]
    listed = [(p["id"], p["timezone"], p["today"], p["labels"]) for p in cli("plants", "--json").json]
    assert listed == [("east", ZONES["east"], str(today("east")), 2), ("west", ZONES["west"], str(today("west")), 3)]
    assert "Pacific/Pago_Pago" in cli("plants").out


def test_every_command_about_one_plant_takes_its_id():
    def without_plant(command, name):
        for part, child in getattr(command, "commands", {}).items():
            yield from without_plant(child, f"{name} {part}".strip())
        if not hasattr(command, "commands") and all("--plant" not in option.opts for option in command.params):
            yield name

    of_the_installation = {"backup", "restore", "plants", "serve", "worker", "demo"}
    of_the_installation |= {"grafana export", "grafana push", "grafana reader", "account list", "account reset"}
    of_files_alone = {"init", "schema", "backup-key", "factors search", "signature check"}
    # The plant file names its own plant.
    assert set(without_plant(typer.main.get_command(build()), "")) == {"apply", *of_the_installation, *of_files_alone}
