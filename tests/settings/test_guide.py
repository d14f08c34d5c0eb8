"""The guide says what each step lacks."""

import lxml.html

from tests.settings.forms import add, edit, send, text_of
from tests.support import plants
from tests.support.people import person


def done(page):
    return lxml.html.fromstring(page.text).xpath("//li[@data-done='true']/@id")


def test_each_step_names_what_it_lacks(app, database):
    founder = person(app, "wang", is_group_admin=True)
    page = send(founder, founder.get("/guide"), {"name": "示例照明", "public_url": "carbon.example.com"})
    assert "Plant › Address in QR codes: 'carbon.example.com' is not a plain web address" in text_of(page)
    page = send(founder, page, {"public_url": ""})
    assert done(page) == [] and "The address in QR codes is not set" in text_of(page, "plant")

    edit(founder, "plant", public_url="https://carbon.example.com")
    lamp = {"rule": "led-luminaire", "luminous_flux_lm": "900", "rated_life_h": "1000", "rated_power_w": "9"}
    add(founder, "products", id="M1", name="Lamp", use_electricity="grid", **lamp)
    page = founder.get("/guide")
    assert done(page) == ["plant"]
    assert "M1 has neither data nor a scenario for: Distribution, End of life." in text_of(page, "products")
    assert "No bill and no booked materials: M1." in text_of(page, "bills")
    assert "No factor yet for grid." in text_of(page, "factors")
    assert "No output: M1. No energy: M1." in text_of(page, "data")

    plants.send(database, *plants.monthly(2024))
    page = founder.get("/guide")
    assert done(page) == ["plant", "bills", "data"]
    assert "No factor yet for cell, grid." in text_of(page, "factors")
    assert "The year to 2024-12-31" in text_of(page, "checklist") and "Not met:" in text_of(page, "checklist")
