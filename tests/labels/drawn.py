"""Example content for labels, and readers that share no code with what drew them."""

import re
from dataclasses import replace
from datetime import date
from io import BytesIO

import pypdfium2
import zplkit
import zxingcpp
from PIL import Image, ImageDraw

from carbonline.labeling.labels.render.content import Claim, Marking, Style
from carbonline.models.plant.labels import SIZES_MM
from carbonline.models.text import Text

CLAIM = Claim(
    declaration="M600-2025-1",
    maker="Example Solar",
    product=Text("600 W bifacial module", "600 W 双面双玻组件"),
    value="398.6",
    unit=Text.same("kgCO2e/kWp"),
    boundary=Text("Cradle to gate", "摇篮到大门"),
    standard=Text.same("WM/T XXXX—XXXX"),
    period=(date(2024, 7, 1), date(2025, 6, 30)),
    valid_until=date(2027, 6, 29),
    assurance=Text("Self-declared", "自我声明"),
)
LONG = replace(
    CLAIM,
    maker="示例新能源科技（江苏）股份有限公司第二智能制造基地 Example New Energy Technology (Jiangsu) Co., Ltd.",
    product=Text(
        "N-type TOPCon bifacial dual-glass half-cut module, 132 cells, black anodised frame, 600 W",
        "N 型 TOPCon 双面双玻半片高效单晶硅光伏组件（132 片，黑色阳极氧化边框）",
    ),
    assurance=Text("Third-party certified", "第三方认证"),
    assurance_body="示例质量认证中心有限公司 Example Certification Centre",
    assurance_number="EX-2025-000123",
    low_carbon=True,
    example=True,
)
ITEM = Marking("https://carbon.example.com/01/09521234543213/21/SN2025080900001", "SN2025080900001", "B0809")
PALLET = replace(ITEM, pieces=36, total_kg="8,610", contents=tuple(f"SN20250809{n:05}" for n in range(1, 37)))


def style_of(layout="nameplate", dpi=300, language="both", size=None, **artwork):
    return Style(layout, *(size or SIZES_MM[layout]), dpi, language, **artwork)


def item_for(layout):
    return PALLET if layout == "pallet" else ITEM


def artwork(size=(300, 100), colour="#1f7a4d"):
    image, file = Image.new("RGB", size, "white"), BytesIO()
    ImageDraw.Draw(image).ellipse((0, 0, size[0] - 1, size[1] - 1), outline=colour, width=size[1] // 5)
    image.save(file, "PNG")
    return file.getvalue()


def from_zpl(data, dpi=203):
    document = zplkit.render(data, zplkit.Options(profile="specification", dpi=dpi))
    assert not document.warnings
    rasters = [label.rasterize() for label in document.labels]
    return [Image.frombytes("L", (raster.width, raster.height), raster.pixels) for raster in rasters]


def from_tspl(data, dpi=203):
    """Each label that a printer would give. Any command but these five is an error."""
    labels, at = [], 0
    command = re.compile(rb"SIZE ([\d.]+) mm,([\d.]+) mm|REFERENCE 0,0|CLS|PRINT 1,1|BITMAP (\d+),(\d+),(\d+),(\d+),0,")
    while at < len(data):
        found = command.match(data, at)
        assert found, data[at : at + 40]
        at = found.end()
        if found[1]:
            size = [round(float(mm) / 25.4 * dpi) for mm in found.group(1, 2)]
        elif found[0] == b"CLS":
            paper = Image.new("1", size, 255)
        elif found[3]:
            x, y, row_bytes, rows = map(int, found.group(3, 4, 5, 6))
            # The first dot is a byte's highest bit, and a set bit stays white.
            paper.paste(Image.frombytes("1", (8 * row_bytes, rows), data[at : at + row_bytes * rows]), (x, y))
            at += row_bytes * rows
        elif found[0] == b"PRINT 1,1":
            labels.append(paper.convert("L"))
        assert data[at : at + 2] == b"\r\n"
        at += 2
    return labels


def from_pdf(data, dpi=300):
    return [page.render(scale=dpi / 72).to_pil() for page in pypdfium2.PdfDocument(data)]


def from_png(data):
    return Image.open(BytesIO(data))


def scanned(image):
    return [code.text for code in zxingcpp.read_barcodes(image.convert("L"), formats=zxingcpp.BarcodeFormat.QRCode)]
