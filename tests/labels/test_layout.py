from dataclasses import replace
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonline.labeling.labels.render.layout import compose
from carbonline.labeling.labels.render.shapes import Code, Picture, Words
from carbonline.labeling.labels.render.typeset import width_of
from carbonline.models.text import Refusal, Text
from tests.labels.drawn import CLAIM, ITEM, LONG, PALLET, artwork, item_for, style_of

LAYOUTS = ["nameplate", "carton", "pallet"]
ARTWORK = {"logo": artwork(), "certificate": artwork((200, 200))}


def bounds(shape):
    if isinstance(shape, Words):
        right = shape.x + width_of(shape.text, shape.size)
        return shape.x, shape.baseline - 0.76 * shape.size, right, shape.baseline + 0.02 * shape.size
    if isinstance(shape, Picture):
        return shape.area.x, shape.area.y, shape.area.right, shape.area.bottom
    quiet, side = 4 * shape.module, len(shape.rows) * shape.module
    return shape.x - quiet, shape.y - quiet, shape.x + side + quiet, shape.y + side + quiet


def assert_tidy(drawing):
    placed = [(bounds(shape), shape) for shape in drawing.shapes if isinstance(shape, Words | Picture | Code)]
    for (left, top, right, bottom), shape in placed:
        assert min(left, top) >= 0 and right <= drawing.width and bottom <= drawing.height, shape
    for (a, one), (b, other) in combinations(placed, 2):
        assert min(a[2], b[2]) - max(a[0], b[0]) < 0.01 or min(a[3], b[3]) - max(a[1], b[1]) < 0.01, (one, other)


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("is_new", [False, True])
@pytest.mark.parametrize(("layout", "language"), list(product(LAYOUTS, ["zh", "en", "both"])))
def test_a_crowded_label_says_everything(layout, language, is_new):
    claim = replace(LONG, from_production_start=is_new)
    drawing = compose(claim, item_for(layout), style_of(layout, 203, language, **ARTWORK))
    always = ["398.6", "kgCO₂e/kWp", "WM/T XXXX—XXXX", "2024-07-01 – 2025-06-30", "2027-06-29", "SN2025080900001"]
    always += [LONG.assurance_body, "EX-2025-000123"]
    chinese = [LONG.product.zh, "摇篮到大门", "第三方认证", "低碳", "有效期至"]
    english = [LONG.product.en, "Cradle to gate", "Third-party certified", "Low-carbon", "EXAMPLE", "Valid until"]
    if is_new:
        chinese, english = [*chinese, "自投产起"], [*english, "from production start"]
    for texts, wanted in ((always, True), (chinese, language != "en"), (english, language != "zh")):
        assert [text for text in texts if (squeezed(text) in squeezed(drawing.text)) != wanted] == []
    assert_tidy(drawing)


def test_marks_appear_only_when_they_apply():
    text = compose(CLAIM, ITEM, style_of()).text
    assert not any(mark in text for mark in ("低碳", "Low-carbon", "EXAMPLE", "SPECIMEN"))
    assert "SPECIMEN" in compose(replace(CLAIM, specimen=True), ITEM, style_of()).text


def test_a_pallet_lists_its_serials_and_counts_those_without_room():
    lines = compose(CLAIM, PALLET, style_of("pallet")).text.splitlines()
    assert {"36", "8,610", *PALLET.contents} <= set(lines)
    many = tuple(f"LED{number:012}" for number in range(500))
    drawing = compose(CLAIM, replace(PALLET, pieces=500, contents=many), style_of("pallet", language="en"))
    listed = len(set(many) & set(drawing.text.splitlines()))
    assert listed > 36 and f"{500 - listed} more: scan the code" in drawing.text
    assert_tidy(drawing)


@pytest.mark.parametrize("is_new", [False, True])
@pytest.mark.parametrize("size", [(50, 30), (70, 50), (80, 40), (60, 60), (120, 80)])
def test_common_stock_sizes_work(size, is_new):
    short_link = replace(ITEM, url="https://carbon.example.com/c/0123456789AB")
    drawing = compose(replace(CLAIM, from_production_start=is_new), short_link, style_of(size=size, dpi=203))
    assert ("自投产" in drawing.text) == is_new
    assert_tidy(drawing)


@pytest.mark.parametrize("is_new", [False, True])
def test_a_long_link_on_a_crowded_nameplate_takes_room_from_the_header(is_new):
    item = replace(ITEM, url="https://carbon.example-new-energy.example.com/jiangsu/01/09521234543213/21/" + "S" * 20)
    assert_tidy(compose(replace(LONG, from_production_start=is_new), item, style_of(dpi=203, **ARTWORK)))


def test_a_size_too_small_to_read_or_scan_is_refused():
    with pytest.raises(Refusal, match=r"30 × 20 mm is too small"):
        compose(CLAIM, ITEM, style_of(size=(30, 20)))
    with pytest.raises(Refusal, match=r"too small to scan: at 203 dpi its QR code needs \d\d\.\d mm"):
        compose(CLAIM, replace(ITEM, url=ITEM.url + "x" * 250), style_of(dpi=203))


NAMES = st.one_of(*(st.text(letters, min_size=1, max_size=200) for letters in ("W", "组件（）", "ab -", "mé ł组😀")))


@settings(max_examples=40)
@given(
    layout=st.sampled_from(LAYOUTS),
    language=st.sampled_from(["zh", "en", "both"]),
    names=st.tuples(*[NAMES] * 5),
    repeat=st.sampled_from([1, 200]),
    value=st.sampled_from(["0.0123", "1234.5"]),
    unit=st.sampled_from(["kgCO2e/t", "kgCO2e/(1000 lm·1000 h)"]),
    marks=st.tuples(*[st.booleans()] * 5),
)
def test_any_names_fit_without_overlap(layout, language, names, repeat, value, unit, marks):
    en, zh, maker, verifier, standard = ((name * repeat)[:200] for name in names)
    claim = replace(LONG, product=Text(en, zh), maker=maker, assurance_body=verifier, standard=Text.same(standard))
    claim = replace(claim, value=value, unit=Text.same(unit), low_carbon=marks[0], example=marks[1], specimen=marks[2])
    claim = replace(claim, from_production_start=marks[4])
    drawing = compose(claim, item_for(layout), style_of(layout, 203, language, **(ARTWORK if marks[3] else {})))
    assert_tidy(drawing)
    assert {value, "2027-06-29", ITEM.serial} <= set(drawing.text.splitlines())
    assert "EX-2025-000123" in drawing.text
