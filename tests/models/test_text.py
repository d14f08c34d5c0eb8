import pickle
from dataclasses import asdict

import pytest

from carbonline.models.plant import parse_plant
from carbonline.models.text import Refusal, Text


def test_a_refusal_gives_the_place_of_each_reason():
    products = {"A: 1": {"name": "A", "rule": "pv-export", "rated_power_w": -1}}
    with pytest.raises(Refusal) as refused:
        parse_plant({"plant": {}, "products": products})
    assert refused.value.places == ("plant.name", "products.A: 1.rated_power_w")
    assert refused.value.reasons[0].cause == Text("is required. Add it.", "为必填项，请补充。")


def test_a_text_with_a_place_is_stored_and_compared_as_any_other():
    placed, plain = Text("is wrong.", "有误。").at("row 2"), Text("row 2: is wrong.", "第 2 行：有误。")
    assert (placed == plain, plain == placed, len({placed, plain})) == (True, True, 1)
    assert asdict(placed) == {"en": "row 2: is wrong.", "zh": "第 2 行：有误。"}
    assert (pickle.loads(pickle.dumps(placed)).place, plain.place) == ("row 2", "")
