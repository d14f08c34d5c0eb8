"""Energy use by line and carrier."""

from datetime import timedelta
from typing import Any, Literal

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.labeling.energy_use import EnergyUse, Step, summed, use_of
from carbonline.models.days import DAY
from carbonline.models.periods import add_months, month_of
from carbonline.models.text import Text
from carbonline.service.pages import charts
from carbonline.service.pages.page_context import PageContext, Viewing
from carbonline.service.web import Day, Offset, Word

router = APIRouter(include_in_schema=False)

_COLOURS = 6
_ROWS = 25
_FORMS: dict[Step, tuple[str, str]] = {
    "hour": ("%H:%M", "%H:%M"),
    "day": ("%Y-%m-%d", "%m-%d"),
    "month": ("%Y-%m", "%Y-%m"),
}


def _line_name(page: PageContext, line: str) -> Text:
    plant = page.plant
    if line in plant.processes:
        return Text.same(plant.processes[line].name or line)
    return plant.maker(line).title if plant.makes(line) else Text.same(line)


def _links(page: PageContext, use: EnergyUse, step: Step) -> list[str]:
    """A month opens its days, and a day its hours."""
    if step == "month":
        return [page.here(step="day", day=min(month_of(start).end, page.today)) for start in use.starts]
    return [page.here(step="hour", day=start) for start in use.starts] if step == "day" else []


@router.get("/energy")
def energy_page(
    page: Viewing,
    step: Step = "day",
    day: Day = None,
    by: Literal["line", "carrier"] = "line",
    unit: Word = None,
    line: Word = None,
    carrier: Word = None,
    offset: Offset = 0,
) -> Response:
    day = day or page.today
    with page.database.snapshot() as conn:
        use = use_of(conn, page.plant, step, day)
    # Kilowatt-hours and cubic metres cannot share an axis.
    units = sorted({stream.unit for stream in use.streams}, key=lambda name: (name != "kWh", name))
    unit = unit if unit in units else next(iter(units), "kWh")
    narrowed = [(s, v) for s, v in use.streams.items() if line in (None, s.line) and carrier in (None, s.carrier)]
    parts = summed(((s, v) for s, v in narrowed if s.unit == unit), lambda stream: getattr(stream, by))
    named = [(key, _line_name(page, key) if by == "line" else page.item(key), values) for key, values in parts]
    series = [(name, values.tolist()) for _, name, values in named[:_COLOURS]]
    if rest := named[_COLOURS:]:
        series.append(
            (Text("Others", "其他"), [sum(column) for column in zip(*(v.tolist() for *_, v in rest), strict=True)])
        )
    scale, columns = charts.columns([start.strftime(_FORMS[step][0]) for start in use.starts], series)
    later = add_months(day, 12) if step == "month" else day + timedelta(use.period.length)
    context: dict[str, Any] = {
        "chart": (scale, columns, Text("Energy use", "能源消耗"), unit),
        "ticks": [start.strftime(_FORMS[step][1]) for start in use.starts],
        "links": _links(page, use, step),
        "parts": [(key, name, float(v.sum()), float(v.max())) for key, name, v in named[offset : offset + _ROWS]],
        "paging": (len(named), _ROWS, offset),
        "totals": [(name, float(values.sum())) for name, values in summed(narrowed, lambda stream: stream.unit)],
        "narrowed": [*([_line_name(page, line)] if line else []), *([page.item(carrier)] if carrier else [])],
        "earlier": use.period.start - DAY,
        "later": min(later, page.today) if day < page.today else None,
    }
    return page.render("energy.html", **context, use=use, step=step, day=day, by=by, unit=unit, units=units)
