from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image, ImageChops

from carbonline.labeling.labels.render.formats import encode
from carbonline.labeling.labels.render.layout import compose
from carbonline.labeling.labels.render.shapes import Area, Drawing, Picture
from carbonline.models.text import Text
from tests.labels.answers import tsc
from tests.labels.drawn import CLAIM, ITEM, LONG, from_png, from_tspl, item_for, scanned, style_of
from tests.support.plants import PLANT
from tests.support.works import GTIN, Works

LINK = "https://carbon.example.com/01/09521234543213/21/"


@pytest.mark.parametrize("dpi", [203, 300, 600])
@pytest.mark.parametrize(("layout", "size"), [("nameplate", b"60 mm,40 mm"), ("pallet", b"100 mm,150 mm")])
def test_the_bitmap_scans_and_has_the_dots_of_the_png(layout, size, dpi):
    drawing = compose(LONG, item_for(layout), style_of(layout, dpi))
    data = encode([drawing], "tspl")
    (printed,) = from_tspl(data, dpi)
    assert data.startswith(b"SIZE " + size + b"\r\n")
    assert scanned(printed) == [ITEM.url]
    differing = ImageChops.difference(printed, from_png(encode([drawing], "png")).convert("L")).histogram()[255]
    assert differing <= data.count(b"\x1b\x20")


def test_neither_a_name_nor_a_picture_becomes_a_command():
    words = '"\r\nPRINT 99\r\n'
    data = encode([compose(replace(CLAIM, product=Text.same(words)), replace(ITEM, serial=words), style_of())], "tspl")
    assert len(from_tspl(data, 300)) == 1 and b"PRINT 99" not in data
    reset, mm_a_dot = BytesIO(), 25.4 / 203
    Image.frombytes("1", (24, 1), b"\x1b!R").save(reset, "PNG")
    logo = Picture(Area(0, 0, 24 * mm_a_dot, mm_a_dot), reset.getvalue())
    assert b"BITMAP 0,0,3,1,0,\x1b R\r\n" in encode([Drawing(60, 40, 203, (logo,), ())], "tspl")


def test_a_file_http_and_the_queue_give_tspl(cli, database, printer, tmp_path):
    printer.answers = tsc()
    works = Works(database, PLANT + GTIN + printer.switch_on().section(more='commands = "tspl"'))
    cli("label", "M1", "--range", "A1", "A2", "--out", tmp_path / "two.tspl", "--printer", "line")
    wanted = {"product": "M1", "serials": ["A1", "A2"], "format": "tspl", "dpi": 203}
    served = works.client().post("/v1/labels", json=wanted, headers=works.headers("print"))
    assert served.content == (tmp_path / "two.tspl").read_bytes()
    assert [scanned(label) for label in from_tspl(served.content)] == [[LINK + "A1"], [LINK + "A2"]]
    cli("printers", "send")
    assert printer.urls == [LINK + "A1", LINK + "A2"] and printer.received[0].startswith(b"SIZE")
