"""Products from a spreadsheet with headers of its own."""

import pytest

from tests.settings.forms import send, stored, text_of, version
from tests.support.plants import PLANT, set_up

LIST = """\
示例照明 2025 年型号一览,,,,,
货号,品类,出光量,整灯功率(W),净重(g),备注
L01,筒灯,1320,11,950,主推
L02,筒灯,1440,12,1000,
X9,,900,9,400,
合计,,3660,32,2350,
"""
PICKS = {"column.0": "product", "column.1": "family", "column.2": "luminous_flux_lm", "column.3": "rated_power_w"}
SHARED = {"rule": "led-luminaire", "rated_life_h": "25000"}


@pytest.fixture
def manager(database, logged_in):
    set_up(database, PLANT + '[processes.line]\nallocate_by = "count"\nproducts = ["M1"]')
    return logged_in()


def upload(browser, content, encoding="utf-8"):
    file = {"file": ("型号.csv", content.encode(encoding))}
    return send(browser, browser.get("/settings/products"), having="preview", files=file)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk"])
def test_picked_columns_become_products_and_families(database, manager, encoding):
    page = upload(manager, LIST, encoding)
    assert "货号 L01 · L02 · X9" in text_of(page, "columns")
    review = send(manager, page, PICKS | SHARED)
    assert "Products in the list: 3, of which 3 are new." in text_of(review) and "备注" in text_of(review)
    assert "On no line yet: L01, L02, X9." in text_of(review)
    assert version(database) == 1
    send(manager, review, having="confirm")
    facts = {
        name: (one.name, one.luminous_flux_lm, one.mass_kg, one.rated_life_h)
        for name, one in stored(database).products.items()
    }
    assert facts == {
        "M1": ("Example M1", None, 32, None),
        "L01": ("筒灯 L01", 1320, 0.95, 25_000),
        "L02": ("筒灯 L02", 1440, 1, 25_000),
        "X9": ("X9", 900, 0.4, 25_000),
    }


def test_a_second_list_corrects_its_own_cells_and_leaves_the_rest(database, manager):
    send(manager, send(manager, upload(manager, LIST), PICKS | SHARED), having="confirm")
    review = send(manager, upload(manager, "型号,重量(kg),光通量\nL01,1.1,\n"), {"rated_life_h": "1"})
    assert text_of(review, "changes").endswith("Products › L01 › Mass (kg) 0.95 1.1")
    send(manager, review, having="confirm")
    lamp = stored(database).products["L01"]
    assert (lamp.mass_kg, lamp.luminous_flux_lm, lamp.rated_life_h) == (1.1, 1320, 25_000)


@pytest.mark.parametrize(
    ("content", "changes", "told"),
    [
        (LIST, {"column.0": ""}, "Pick the column that holds"),
        (LIST, {"column.5": "family"}, "Two columns are picked as “Family”"),
        (LIST, {"rated_life_h": ""}, "Products › L01 › Rated life (h): is required"),
        (LIST.replace("1440", "约一千"), {}, "型号.csv row 4"),
        (LIST.replace("L02", "L01"), {}, "'L01' is also in"),
        (LIST.replace("出光量", "出光量(klm)"), {}, "is not in lm"),
    ],
)
def test_a_mistake_is_told_and_nothing_is_saved(database, manager, content, changes, told):
    page = send(manager, upload(manager, content), PICKS | SHARED | changes)
    assert (page.status_code, version(database)) == (409, 1)
    assert told in text_of(page)


@pytest.mark.parametrize("content", ["", "just a sentence", "PK\x03\x04 broken"])
def test_a_file_that_is_no_list_is_refused(manager, content):
    assert "The list cannot be loaded yet" in text_of(upload(manager, content))
