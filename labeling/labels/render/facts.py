"""A label's table of facts: boundary, standard, period and assurance."""

from typing import NamedTuple

from carbonline.labeling.labels.render.blocks import HAIRLINE, too_small
from carbonline.labeling.labels.render.content import Claim, Style
from carbonline.labeling.labels.render.shapes import Area, Box, Shape
from carbonline.labeling.labels.render.typeset import (
    LEADING,
    line,
    shortened,
    width_of,
    wrap,
)
from carbonline.models.text import Text


class _Fact(NamedTuple):
    caption: Text
    text: str
    body: str = ""
    kept: str = ""  # an ending that is never cut off


def facts(claim: Claim, style: Style, area: Area, size: float, gap: float, most: int) -> tuple[list[Shape], float]:
    """The table and its height, from the top of the area. With a `gap`, its rows are ruled."""
    period = " – ".join(map(str, claim.period))
    caption, note = Text("Period", "周期"), ""
    if claim.from_production_start and claim.is_crowded:
        caption = Text("From start", "自投产")
    elif claim.from_production_start:
        note = style.say(Text("from production start", "自投产起"))
    rows = [
        _Fact(Text("Boundary", "边界"), style.say(claim.boundary)),
        _Fact(Text("Standard", "标准"), " / ".join(style.lines(claim.standard))),
        _Fact(caption, f"{period} {note}".strip()),
        _Fact(Text("Verification", "核证"), style.say(claim.assurance), claim.assurance_body, claim.assurance_number),
    ]
    indent = max(width_of(style.say(row.caption), size) for row in rows) + size
    x, width, step = area.x + indent, area.width - indent, size * LEADING
    until, day = style.say(Text("Valid until", "有效期至")), str(claim.valid_until)
    day_width = width_of(day, size)
    until_x = area.right - day_width - width_of(until, size) - 0.6 * size
    shares_a_row = x + width_of(rows[2].text, size) + size <= until_x
    if not shares_a_row:
        rows.insert(3, _Fact(Text("Valid until", "有效期至"), day))
        indent = max(indent, width_of(until, size) + size)
        x, width = area.x + indent, area.width - indent
    if width < width_of(period, size):
        raise too_small(style)
    shapes: list[Shape] = []
    top = area.y
    for index, row in enumerate(rows):
        if gap and index:
            shapes.append(Box(Area(area.x, top, area.width, HAIRLINE)))
        middle = top + (gap + step) / 2
        shapes.append(line(area.x, middle, style.say(row.caption), size))
        if index == 2 and shares_a_row:
            shapes += [line(until_x, middle, until, size), line(area.right - day_width, middle, day, size, bold=True)]
        texts = _lines(row, width, size, most)
        shapes += [line(x, middle + n * step, text, size, bold=text == day) for n, text in enumerate(texts)]
        top += gap + step * len(texts)
    return shapes, top - area.y


def _lines(fact: _Fact, width: float, size: float, most: int) -> list[str]:
    """A body's name starts a line of its own, unless running on saves one."""
    run_on = _ending_in(" · ".join(filter(None, (fact.text, fact.body))), fact.kept, width, size, most)
    apart = [*wrap(fact.text, width, size), *_ending_in(fact.body, fact.kept, width, size, most)]
    return apart if fact.body and len(apart) <= len(run_on) else run_on


def _ending_in(text: str, kept: str, width: float, size: float, most: int) -> list[str]:
    ending, texts = f" · {kept}", wrap(text, width, size, most=most)
    if not kept:
        return texts
    room = width - width_of(ending, size)
    if width_of(texts[-1], size) <= room or (len(texts) == most > 1 and room > width / 3):
        return [*texts[:-1], shortened(texts[-1], room, size) + ending]
    return [*texts, *wrap(kept, width, size)]
