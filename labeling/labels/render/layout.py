"""The three layouts. Each scales to the size that the plant sets, down to the smallest type that prints."""

from dataclasses import replace
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from carbonline.labeling.labels.render import qr
from carbonline.labeling.labels.render.blocks import HAIRLINE, figure, header, too_small
from carbonline.labeling.labels.render.content import Claim, Marking, Style
from carbonline.labeling.labels.render.facts import facts
from carbonline.labeling.labels.render.shapes import Area, Box, Code, Drawing, Shape, Words
from carbonline.labeling.labels.render.typeset import (
    LEADING,
    SMALLEST_MM,
    heading,
    line,
    size_for,
    sizes_from,
    width_of,
    wrap,
)
from carbonline.models.plant.labels import SIZES_MM, Layout
from carbonline.models.text import Refusal, Text


class _Measures(NamedTuple):
    """Millimetres at the layout's own size."""

    margin: float
    header: float
    name: float
    facts: float
    facts_height: float
    row_gap: float
    footer: float


_MEASURES: dict[Layout, _Measures] = {
    "nameplate": _Measures(margin=1.6, header=5, name=3.2, facts=1.8, facts_height=9.6, row_gap=0, footer=1.9),
    "carton": _Measures(margin=3, header=8.5, name=5, facts=2.4, facts_height=18, row_gap=1.1, footer=2.8),
    "pallet": _Measures(margin=4, header=11, name=6, facts=2.6, facts_height=26, row_gap=1.8, footer=3.6),
}


class _Template(NamedTuple):
    fixed: tuple[Shape, ...]
    code: Area
    footer: Area
    totals: Area | None = None
    contents: Area | None = None


def compose(claim: Claim, marking: Marking, style: Style) -> Drawing:
    """Lay out one label, or refuse if it could not be read or scanned."""
    try:
        return _compose(claim, marking, style)
    except Refusal:
        if not claim.from_production_start:
            raise
        return _compose(replace(claim, is_crowded=True), marking, style)


def _compose(claim: Claim, marking: Marking, style: Style) -> Drawing:
    template = _template(claim, style, beside_header=False)
    try:
        code = qr.place(marking.url, template.code, style.dpi)
    except Refusal:
        template = _template(claim, style, beside_header=True)
        code = qr.place(marking.url, template.code, style.dpi)
    varying: list[Box | Words | Code] = [code, *_identity(claim, marking, style, template.footer)]
    if template.totals and template.contents:
        varying += [*_totals(marking, style, template.totals), *_contents(claim, marking, style, template.contents)]
    return Drawing(style.width_mm, style.height_mm, style.dpi, template.fixed, tuple(varying))


def check(claim: Claim, markings: list[Marking], style: Style) -> None:
    """Refuse a run if any of its labels would be refused, without laying them all out."""
    longest_link = max(markings, key=lambda marking: len(marking.url))
    widest_name = max(markings, key=lambda marking: width_of(marking.serial or marking.batch, 1))
    for marking in {longest_link, widest_name}:
        compose(claim, marking, style)


@lru_cache(maxsize=64)
def _template(claim: Claim, style: Style, beside_header: bool) -> _Template:
    """`beside_header` gives the code the end of the header's row too."""
    own_width, own_height = SIZES_MM[style.layout]
    scale = min(style.width_mm / own_width, style.height_mm / own_height)
    m = _Measures(*(scale * measure for measure in _MEASURES[style.layout]))
    page = Area(m.margin, m.margin, style.width_mm - 2 * m.margin, style.height_mm - 2 * m.margin)
    band = page._replace(height=max(m.header, 4.2))
    footer_height = max(m.footer, SMALLEST_MM) * 1.4
    footer = page._replace(y=page.bottom - footer_height, height=footer_height)
    pad = 0 if m.row_gap else 0.35

    # Smaller type first; only then is a long standard or verifier cut short.
    for size, most in [*((size, 9) for size in sizes_from(m.facts)), (SMALLEST_MM, 3), (SMALLEST_MM, 2)]:
        gap = m.row_gap * min(size / m.facts, 1) ** 2
        height = facts(claim, style, page, size, gap, most)[1]
        if height <= m.facts_height:
            break
    listing = 0.2 * page.height if style.layout == "pallet" else 0
    table = page._replace(y=footer.y - listing - height - pad, height=height)
    rule = Area(page.x, table.y - pad - 2 * HAIRLINE, page.width, 2 * HAIRLINE)
    fixed = [Box(rule), *facts(claim, style, table, size, gap, most)[0]]
    fixed.append(Box(page._replace(y=footer.y - HAIRLINE, height=HAIRLINE)))

    body = page._replace(y=band.bottom, height=rule.y - band.bottom)
    if body.height < 10:
        raise too_small(style)
    if style.layout == "pallet":
        fixed += header(claim, style, band)
        return _upright(claim, style, m, fixed, body, footer, page._replace(y=table.bottom, height=listing))
    # The quiet zone may reach into the margin.
    top = 0.2 * m.margin if beside_header else body.y
    side = min(body.bottom - top, 0.46 * page.width)
    code = Area(page.right + 0.8 * m.margin - side, top, side, body.bottom - top)
    fixed += header(claim, style, band._replace(width=code.x - band.x - 0.2) if beside_header else band)
    text = Area(body.x, body.y + 0.04 * body.height, code.x - body.x - 0.2, 0.91 * body.height)
    lines = sum(len(wrap(name, text.width, SMALLEST_MM)) for name in style.lines(claim.product))
    needed = (lines + (style.layout == "carton")) * SMALLEST_MM * LEADING + 0.01
    name = text._replace(height=min(max(0.44 * text.height, needed), 0.56 * text.height))
    number = text._replace(y=name.bottom + 0.04 * text.height, height=0.96 * text.height - name.height)
    fixed += [*_names(claim, style, name, m.name), *figure(claim, style, number)]
    return _Template(tuple(fixed), code, footer)


def _upright(
    claim: Claim, style: Style, m: _Measures, fixed: list[Shape], body: Area, footer: Area, contents: Area
) -> _Template:
    name = body._replace(y=body.y + 0.03 * body.height, height=0.27 * body.height)
    totals = body._replace(y=body.bottom - 0.21 * body.height, height=0.21 * body.height)
    height = totals.y - name.bottom
    side = min(height, 0.46 * body.width)
    code = Area(body.right + 0.7 * m.margin - side, name.bottom, side, height)
    number = Area(body.x, name.bottom + 0.14 * height, code.x - body.x - 0.5, 0.72 * height)
    fixed += [*_names(claim, style, name, m.name), *figure(claim, style, number)]
    fixed += [Box(area._replace(height=2 * HAIRLINE)) for area in (totals, contents)]
    return _Template(tuple(fixed), code, footer, totals, contents)


def _names(claim: Claim, style: Style, area: Area, largest: float) -> list[Words]:
    """The product, and on the larger layouts its maker."""
    if style.layout == "nameplate":
        return heading(style.lines(claim.product), area, largest)
    size = max(size_for(claim.maker, area.width, 0.46 * largest), SMALLEST_MM)
    texts, step = wrap(claim.maker, area.width, size, most=2), size * LEADING
    maker = [line(area.x, area.y + (index + 0.5) * step, text, size) for index, text in enumerate(texts)]
    below = area._replace(y=area.y + len(texts) * step, height=area.height - len(texts) * step)
    return [*maker, *heading(style.lines(claim.product), below, largest)]


def _caption(marking: Marking, style: Style) -> Text:
    if marking.pieces is None:
        return Text("S/N", "序列号")
    if marking.is_sscc:
        return Text.same("SSCC")
    return Text("Carton", "箱号") if style.layout == "carton" else Text("Pallet", "托盘号")


def _identity(claim: Claim, marking: Marking, style: Style, area: Area) -> list[Words]:
    """The serial in full, and as room allows a carton's count, the batch and the declaration's number."""
    lot = style.say(Text("Lot", "批次"))
    caption, name = (style.say(_caption(marking, style)), marking.serial) if marking.serial else (lot, marking.batch)
    middle, small = area.y + 0.58 * area.height, max(0.52 * area.height, SMALLEST_MM)
    x = area.x + width_of(caption, small) + 0.6 * small
    size = size_for(name, area.right - x, area.height / 1.4)
    if size < SMALLEST_MM - 1e-6:
        raise too_small(style)
    words = [line(area.x, middle, caption, small), line(x, middle, name, size, bold=True)]
    room = area.right - x - width_of(name, size) - 1.5 * small
    batch = f"{lot} {marking.batch}" if marking.serial and marking.batch else ""
    is_carton = marking.pieces is not None and style.layout == "carton"
    count = f"{marking.pieces} {style.say(Text('pcs', '件'))} · {marking.total_kg} kgCO₂e" if is_carton else ""
    # A pallet's shares stand above its serials.
    notes = [count, batch, "" if claim.shares and style.layout == "pallet" else claim.shares or claim.declaration]
    for text in ("    ".join(filter(None, notes[:kept])) for kept in (3, 2, 1)):
        if text and width_of(text, small) <= room:
            return [*words, line(area.right - width_of(text, small), middle, text, small)]
    return words


def _totals(marking: Marking, style: Style, area: Area) -> list[Words | Box]:
    divide, small = area.x + 0.34 * area.width, max(0.16 * area.height, SMALLEST_MM)
    cells = [
        (area.x, divide - small, Text("Pieces", "件数"), f"{marking.pieces or 0:,}", ""),
        (divide + 1.4 * small, area.right, Text("Pallet total", "整托碳足迹"), marking.total_kg, " kgCO₂e"),
    ]
    shapes: list[Words | Box] = [Box(Area(divide, area.y, HAIRLINE, area.height))]
    for left, right, caption, number, unit in cells:
        size = size_for(number, right - left - width_of(unit, 1.4 * small), 0.54 * area.height)
        baseline = area.y + 0.84 * area.height
        shapes.append(line(left, area.y + 0.22 * area.height, style.say(caption), small))
        shapes.append(Words(left, baseline, number, size, bold=True))
        if unit:
            shapes.append(Words(left + width_of(number, size), baseline, unit, 1.4 * small, bold=True))
    return shapes


def _contents(claim: Claim, marking: Marking, style: Style, area: Area) -> list[Words]:
    """The pallet's serials in columns. Those that find no room are counted, and the scan page lists them all."""
    small = max(0.08 * area.height, SMALLEST_MM)
    title = Text("Serials", "序列号清单") if marking.contents else Text("No serials recorded", "未登记序列号")
    caption = f"{style.say(title)}    {claim.shares}".strip()
    caption = caption if width_of(caption, small) <= area.width else style.say(title)
    words = [line(area.x, area.y + 1.2 * small, caption, small)]
    if not marking.contents:
        return words
    top, widest = area.y + 2.1 * small, max(width_of(serial, 1) for serial in marking.contents) + 1
    for size in sizes_from(1.1 * small):
        columns, rows = int(area.width / (widest * size)), int((area.bottom - top - 0.4) / (size * LEADING))
        if columns * rows >= len(marking.contents):
            break
    listed = marking.contents[: columns * rows]
    rows = ceil(len(listed) / max(columns, 1))
    for index, serial in enumerate(listed):
        column, row = divmod(index, rows)
        words.append(line(area.x + column * area.width / columns, top + (row + 0.5) * size * LEADING, serial, size))
    if rest := len(marking.contents) - len(listed):
        more = style.say(Text(f"{rest:,} more: scan the code", f"其余 {rest:,} 个请扫码查看"))
        if width_of(f"{caption}  {more}", small) > area.width:
            words[0] = line(area.x, area.y + 1.2 * small, style.say(title), small)
        words.append(line(area.right - width_of(more, small), area.y + 1.2 * small, more, small))
    return words
