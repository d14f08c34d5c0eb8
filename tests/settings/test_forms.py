"""Forms that are made from the plant file's models."""

import re
import tomllib

import pytest
from pydantic import BaseModel

from carbonline.models.plant import parse_plant
from carbonline.models.text import Refusal
from carbonline.service.plant_forms.filling import fields_of, value_of
from carbonline.service.plant_forms.shapes import shape_at, shape_of
from carbonline.service.plant_forms.telling import readable
from carbonline.service.plant_forms.words import choice_name, stated, words_of


def every(shape):
    for one in shape.entry.fields.values() if shape.inner else shape.fields.values():
        yield one
        yield from every(one)


def test_every_key_has_a_label_and_help_in_both_languages():
    shapes = list(every(shape_at(())))
    assert {"Product.mass_kg", "Scenario.per_kg", "Evidence.kwh", "Topic.each"} <= {one.name for one in shapes}
    lacking = sorted({one.name for one in shapes if not stated(one.name)})
    assert not lacking, "Add these to service/plant_forms/words.toml"
    for words in (stated(one.name) for one in shapes):
        assert all((words.label.en, words.label.zh, words.help.en)) and re.search("[一-鿿]", words.help.zh), words


def test_every_choice_has_a_name():
    choices = [one.entry if one.kind == "list" else one for one in every(shape_at(()))]
    raw = {(one.name, value) for one in choices for value in one.options if choice_name(one, value).zh == value}
    assert not raw, "Add these to [choices] in service/plant_forms/words.toml"


def test_a_key_without_words_or_a_known_kind_can_still_be_edited():
    class Novel(BaseModel):
        span: tuple[int, str]

    shape = shape_of(Novel)
    assert words_of(shape.fields["span"]).label.zh == "span"
    assert fields_of(shape, {"span": [1, "a"]}) == {"v.span": ['[1, "a"]']}
    assert value_of(shape, {"v.span": ['[2, "b"]']}, None, ()) == {"span": [2, "b"]}


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("mass_kg", " １２．５ ", 12.5),
        ("mass_kg", "3。5", 3.5),
        ("mass_kg", "2e3", 2000),
        ("drift_limit_up", "7 %", 0.07),
    ],
)
def test_numbers_are_read_as_people_type_them(key, typed, meant):
    assert value_of(shape_at(("products", "M")), {f"v.{key}": [typed]}, None, ()) == {key: meant}


@pytest.mark.parametrize("typed", ["1,200", "12 kg", "5%", "nan", "1e999", "9" * 5000])
def test_a_number_in_doubt_is_refused(typed):
    with pytest.raises(Refusal, match=r"products\.M\.mass_kg: must be a number"):
        value_of(shape_at(("products", "M")), {"v.mass_kg": [typed]}, None, ("products", "M"))


def test_a_list_with_a_default_can_be_emptied():
    shape = shape_at(("label",))
    assert value_of(shape, fields_of(shape, None), None, ()) is None
    assert value_of(shape, {}, None, ()) == {"automatic": []}


def test_a_mistake_is_told_in_the_words_of_the_form():
    content = tomllib.loads("""
        plant.name = "Example"
        [products."L1.2"]
        name = "Lamp"
        rule = "pv-export"
        rated_power_w = 5
        scenario = [{ stage = "use", item = "truck", quantity = 1, unit = "kWh", distance_km = 5 }]
    """)
    with pytest.raises(Refusal) as refused:
        parse_plant(content)
    assert [readable(reason, content).zh for reason in refused.value.reasons] == [
        "产品 › L1.2 › 情景假设 › 第 1 项 › 单位：填写“运输距离（km）”时必须是质量单位。"
    ]
