"""The plant on pages, through a browser without scripts."""

import io
import tomllib
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from PIL import Image

from carbonline.labeling import declaring_many
from tests.settings.forms import add, edit, send, stored, text_of, version
from tests.support import plants
from tests.support.plants import PLANT, ledger_of, set_up

WHOLE = f"""{PLANT}
production_start = 2024-02-01
exclusion = [{{ name = "Tape", reason = "Tiny.\\n  Weighed once. ", quantity = 1, unit = "g", estimate_kgco2e = 0.01 }}]
not_used = [{{ group = "frame", reason = "Frameless." }}]

[families."筒灯"]
rule = "led-luminaire"
rated_life_h = 25000
scenario = [{{ stage = "end_of_life", item = "landfill", quantity = 1, unit = "kg", per_kg = true }}]

[products."灯/1.5"]
family = "筒灯"
luminous_flux_lm = 1200
mass_kg = 0.30000000000000004

[parts.board]
name = "Board <b>"

[processes.line]
allocate_by = "count"
products = ["M1", "筒灯"]

[meters.E1]
process = "line"
item = "grid"
unit = "kWh"
kind = "register"
multiplier = 40.5

[items.glass]
aliases = ["玻璃", "GL-1"]
legs = [{{ mode = "truck", distance_km = 200 }}]

[renewables.wind]
grid = "grid"
evidence = [{{ kind = "certificate", reference = "G-1", start = 2025-01-01, end = 2025-12-31, kwh = 100 }}]

[attestations.a]
requirement = "pollutants"
reference = "P-1"
valid_until = 2030-01-01

[gwp]
SF6 = 24300

[mappings.erp]
columns = {{ quantity = "数量" }}
values = {{ type = {{ "领料" = "material" }} }}
keep = {{ "状态" = ["", "已审核"] }}
negate = {{ "类型" = "退料" }}

[mqtt]
host = "broker.example.com"
topics = [{{ topic = "tele/e1", meters = {{ E1 = "ENERGY.Total" }}, live = true, event = {{ source = "gateway" }} }}]

[label]
automatic = []
dpi = 203

[printers.p]
host = "printer.example.com"

[channels.mail]
type = "email"
host = "mail.example.com"
sender = "a@example.com"
to = ["b@example.com"]

[report]
address = "1 Example Road"
references = [{{ en = "A", zh = "甲" }}]
products.M1.parameters = [{{ name = "Voc", value = "41 V" }}]
"""


def test_every_form_saved_untouched_changes_nothing(database, logged_in):
    set_up(database, WHOLE)
    admin, content = logged_in("admin"), tomllib.loads(WHOLE)
    singles = ("plant", "gwp", "mqtt", "label", "report")
    places = [(heading, name) for heading in content.keys() - singles for name in content[heading]]
    for keys in (*places, *((one,) for one in (*singles, "kafka")), ("report", "products", "M1")):
        assert "Nothing has changed." in text_of(edit(admin, *keys)), keys
    assert version(database) == 1
    assert "Board <b>" in text_of(admin.get("/settings/versions/1"))


def test_the_download_is_the_same_plant_and_can_be_applied_again(database, logged_in, cli, tmp_path):
    set_up(database, WHOLE)
    manager = logged_in()
    assert "state their own, and keep it: 1." in text_of(manager.get("/settings/edit?at=families&at=筒灯"))
    edit(manager, "families", "筒灯", rated_life_h="30000")
    file = manager.get("/settings/file").text
    assert tomllib.loads(file)["products"]["灯/1.5"].keys() == {"family", "luminous_flux_lm", "mass_kg"}
    (path := tmp_path / "plant.toml").write_text(file)
    assert cli("apply", path, "--json").json["changed"] is False
    path.write_text(file.replace("30000", "35000"))
    cli("apply", path)
    assert stored(database).products["灯/1.5"].rated_life_h == 35_000

    edit(manager, "products", "M1", mass_kg="33")
    assert "products.M1.mass_kg: was changed on the pages by user:manager" in cli("apply", path, status=1).err
    review = send(manager, manager.get("/settings"), having="apply", files={"file": ("plant.toml", path.read_bytes())})
    assert "The file would undo changes made on the pages" in text_of(review)
    assert stored(database).products["M1"].mass_kg == 33
    cli("apply", path, "--overwrite")
    assert stored(database).products["M1"].mass_kg == 32


def test_a_mistake_keeps_what_was_typed_and_rows_can_be_added_and_removed(database, logged_in):
    set_up(database)
    manager = logged_in()
    page = add(manager, "renewables", id="wind", grid="grid", grow="v.evidence")
    proof = {"kind": "contract", "reference": "C-7", "start": "2025-01-01", "end": "2024-12-31", "kwh": "5000"}
    page = send(manager, page, {f"evidence.0.{key}": value for key, value in proof.items()})
    assert "Renewable power › wind › Evidence › row 1 › Last day: lies before start" in text_of(page)
    assert version(database) == 1
    send(manager, page, {"evidence.0.end": "2025-12-31"})
    assert [(one.reference, one.kwh) for one in stored(database).renewables["wind"].evidence] == [("C-7", 5000)]
    assert "exists already" in text_of(add(manager, "renewables", id="wind", grid="other"))
    edit(manager, "renewables", "wind", **{"evidence.0.-": "on"})
    assert stored(database).renewables["wind"].evidence == ()


def test_a_version_shows_its_author_and_difference_and_has_a_way_back(database, logged_in):
    set_up(database)
    manager = logged_in()
    edit(manager, "products", "M1", mass_kg="33.5")
    page = manager.get("/settings/versions/2?lang=zh")
    assert "manager" in text_of(page) and "产品 › M1 › 单件质量（kg） 32 33.5" in text_of(page, "changes")
    review = send(manager, page, having="back")
    assert stored(database).products["M1"].mass_kg == 33.5
    send(manager, review, having="confirm")
    assert (version(database), stored(database).products["M1"].mass_kg) == (3, 32)
    assert send(manager, review, having="confirm").status_code == 404


def test_two_people_keep_each_others_changes(database, logged_in):
    set_up(database)
    manager, admin = logged_in(), logged_in("admin")
    opened = manager.get("/settings/edit?at=products&at=M1")
    edit(admin, "products", "M1", mass_kg="33")
    assert "was changed by someone else" in text_of(send(manager, opened, {"mass_kg": "34"}))
    send(manager, opened, {"price": "90"})
    assert (stored(database).products["M1"].mass_kg, stored(database).products["M1"].price) == (33, 90)


def test_a_manager_cannot_set_an_address_by_form_by_file_or_by_going_back(database, logged_in):
    set_up(database, PLANT + '[printers.p]\nhost = "printer.example.com"')
    manager, admin = logged_in(), logged_in("admin")
    assert 'id="save"' not in manager.get("/settings/edit?at=printers&at=p").text
    file = manager.get("/settings/file").content
    edit(admin, "printers", "p", host="other.example.com")
    tries = [
        manager.submit("/settings/edit?at=printers&at=p", version="2", **{"v.host": "third.example.com"}),
        send(manager, manager.get("/settings"), having="apply", files={"file": ("plant.toml", file)}),
        manager.submit("/settings/versions/1"),
    ]
    assert ["Ask an admin" in text_of(page) for page in tries] == [True] * 3
    assert manager.submit(tries[2].url.path, version="2").status_code == 409
    assert stored(database).printers["p"].host == "other.example.com"


def test_a_logo_is_uploaded_and_travels_with_the_file(database, logged_in, cli, tmp_path):
    set_up(database)
    manager = logged_in()
    page = manager.get("/settings/edit?at=label")
    assert "cannot be read as a picture" in text_of(send(manager, page, files={"v.logo.picture": ("logo.png", b"no")}))
    Image.new("RGB", (30, 20), "red").save(picture := io.BytesIO(), "JPEG")
    send(manager, page, files={"v.logo.picture": ("logo.jpg", picture.getvalue())})
    zipfile.ZipFile(io.BytesIO(manager.get("/settings/file").content)).extractall(tmp_path)
    assert Image.open(tmp_path / stored(database).label.logo).size == (30, 20)
    assert cli("apply", tmp_path / "plant.toml", "--json").json["changed"] is False
    edit(manager, "label", **{"logo.picture-": "on"})
    assert stored(database).label.logo is None


METERED = """
[plant]
name = "Example Silicon"
settle_days = 0

[products.S1]
name = "Example S1"
rule = "glass-insulator"
glass_mass_kg = 1
mass_kg = 1
scenario = [
  { stage = "distribution", item = "grid", quantity = 1, unit = "kWh" },
  { stage = "use", item = "grid", quantity = 1, unit = "kWh" },
  { stage = "end_of_life", item = "grid", quantity = 1, unit = "kWh" },
]

[meters.E1]
product = "S1"
item = "grid"
unit = "kWh"
kind = "interval"
"""


@pytest.fixture
def declared(database):
    """Each day 100 pieces from 100 kg of sand and 700 kWh: 1 + 7 × 0.6 + 3 × 0.6 = 7 kgCO2e a piece of 1 kg."""
    plant = set_up(database, METERED, [plants.factor("grid", 0.6, "kgCO2e/kWh"), plants.factor("sand", 1, "kgCO2e/kg")])
    today = plant.day_of(datetime.now(UTC))
    events = []
    for day in (today - timedelta(days=n) for n in range(1, 400)):
        when = {"time": f"{day}T23:00:00", "product": "S1", "quantity": 100}
        events += [
            {"id": f"p{day}", "type": "production", "unit": "piece", **when},
            {"id": f"m{day}", "type": "material", "item": "sand", "unit": "kg", **when},
            {"type": "reading", "meter": "E1", "start": f"{day}T00:00:00", "time": when["time"], "value": 700},
        ]
    plants.send(database, *events)
    with database.transaction() as conn:
        declaring_many.declare(conn, "main", ["S1"], "test", day=today - timedelta(days=1))


@pytest.mark.usefixtures("declared")
def test_a_change_first_shows_what_it_does_to_declarations(database, logged_in):
    manager, ledger = logged_in(), ledger_of(database)
    harmless = edit(manager, "report", **{"address.zh": "示例路 1 号"})
    assert "stay as they are" in text_of(harmless)

    # Twice the electricity makes it 1 + 14 × 0.6 + 1.8 = 11.2.
    review = edit(manager, "meters", "E1", multiplier="2")
    assert "kgCO2e/t 7000 11200 Labels would pause" in text_of(review, "impacts")
    assert (version(database), ledger_of(database)) == (1, ledger)

    send(manager, harmless, having="confirm")
    review = send(manager, review, having="confirm")
    assert "Look at the effects again" in text_of(review)
    send(manager, review, having="confirm")
    assert (stored(database).meters["E1"].multiplier, stored(database).report.address.zh) == (2, "示例路 1 号")
    assert ledger_of(database) != ledger
