"""`[meters.ID.poll]`."""

import tomllib

import pytest

from carbonline.models.plant import Plant
from carbonline.models.text import Refusal
from carbonline.service.plant_forms.filling import fields_of, value_of
from carbonline.service.plant_forms.shapes import shape_at
from carbonline.streams.plant_edits import edit_plant
from tests.collect.meters import modbus, plant_with
from tests.support.plants import plant_of, set_up

DLT = {"protocol": "dlt645", "address": "/dev/ttyUSB0", "device": "000000000161"}


@pytest.mark.parametrize(
    ("kind", "poll", "place"),
    [
        ("register", modbus(502, address="10.0.4.8:502"), ".address: must be tcp://"),
        ("register", modbus(502, address="rtu+tcp://10.0.4.8"), ".address: needs a port"),
        ("register", modbus(70000), ".address: needs a port"),
        ("register", modbus(502, rtu=True, device=0), ".device: must be from 1"),
        ("register", modbus(502, register=None), ".register: is required"),
        ("register", modbus(502, register=65535), ".register: leaves no room"),
        ("register", modbus(502, scale=0), ".scale: must be above 0"),
        ("register", modbus(502, baud=9600), ".baud: applies to a serial port"),
        ("register", modbus(502, wordorder="little"), ".wordorder: .* Did you mean 'word_order'"),
        ("register", DLT | {"scale": 0.01}, ".scale: applies to Modbus"),
        ("register", DLT | {"data_id": "02030000"}, ".data_id: must name present active energy"),
        ("register", DLT | {"data_id": 10000}, ".data_id: must be eight"),
        ("register", DLT | {"device": 999999999999}, ".device: must be below"),
        ("power", DLT | {"every_seconds": 3600}, ".every_seconds: must be 900 or less"),
        ("interval", modbus(502), ": cannot read use per interval"),
    ],
)
def test_mistakes(kind, poll, place):
    with pytest.raises(Refusal, match=rf"^meters\.E1\.poll{place}"):
        plant_of(plant_with(kind, E1=poll))


def test_each_protocol_has_its_usual_line():
    plant = plant_of(plant_with(A=DLT, B=modbus(0, address="COM3"), C=modbus(0, address="tcp://[::1]")))
    lines = [tuple(meter.poll.line) for meter in plant.meters.values()]
    assert lines == [("/dev/ttyUSB0", 2400, "E", 1), ("COM3", 9600, "N", 1), ("::1", 502)]
    assert plant.meters["A"].poll.device == 161
    assert Plant.model_validate(plant.to_json()) == plant


def test_a_meter_without_the_table_is_stored_as_it_always_was():
    content = tomllib.loads(plant_with(E1=DLT))
    del content["meters"]["E1"]["poll"]
    stored = Plant.model_validate(content).to_json()["meters"]
    assert stored == {"E1": {"product": "M1", "item": "grid", "unit": "kWh", "kind": "register"}}


def test_an_admin_fills_it_in_on_the_form(database):
    set_up(database, plant_with(E1=DLT))
    shape = shape_at(("meters", "E1"))

    def fill(content):
        old = content["meters"]["E1"]
        typed = {"protocol": "modbus", "device": "3", "register": "0", "format": "float32", "scale": "0.01"}
        fields = fields_of(shape, old) | {f"v.poll.{key}": [text] for key, text in typed.items()}
        content["meters"]["E1"] = value_of(shape, fields, old, ())

    with pytest.raises(Refusal, match="Ask an admin"):
        edit_plant(database, "main", fill, "test")
    assert edit_plant(database, "main", fill, "test", as_admin=True).version == 2
