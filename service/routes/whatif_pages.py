"""A product's what-if tab."""

from typing import Any

from fastapi import APIRouter, Response

from carbonline.labeling import analysis
from carbonline.labeling.factor_changes import versions
from carbonline.labeling.footprints import footprint_of
from carbonline.models.analysis import changes
from carbonline.models.analysis.hotspots import hot_spots
from carbonline.models.footprint.renewables import grids
from carbonline.models.text import Refusal, Text, shown
from carbonline.service.pages.page_context import Viewing
from carbonline.service.pages.product_context import product_context

router = APIRouter(include_in_schema=False)


def _changes(form: dict[str, str]) -> changes.Changes:
    """The form has one row for each kind of change, and a row counts once its last field is filled."""

    def row(**names: str) -> dict[str, Any]:
        return {key: form[name] for key, name in names.items() if name in form}

    def share(name: str) -> float:
        try:
            if 0 <= (given := float(form.get(name, "100"))) <= 100:
                return given / 100
        except ValueError:
            pass
        raise Refusal(
            Text(f"{shown(form[name])} is not a share from 0 to 100.", f"{shown(form[name])} 不是 0 至 100 的比例。")
        )

    content: dict[str, Any] = {"factors": []}
    if "factor" in form:
        key = "percent" if form.get("factor_as") == "percent" else "value"
        content["factors"].append(row(item="factor_item", **{key: "factor"}))
    if "quantity" in form:
        content["quantities"] = [row(item="quantity_item", percent="quantity")]
    if "supplier" in form:
        content["suppliers"] = [{**row(item="supplier_item", supplier="supplier"), "share": share("supplier_share")}]
        if "supplier_factor" in form:
            content["factors"].append(row(item="supplier_item", supplier="supplier", value="supplier_factor"))
    if "renewable" in form:
        content["renewable"] = {**row(item="renewable_item", grid="grid"), "share": share("renewable")}
        if "renewable_factor" in form:
            item = content["renewable"].setdefault("item", "renewable power")
            content["factors"].append({"item": item, "value": form["renewable_factor"], "unit": "kgCO2e/kWh"})
    return changes.parse_changes(content)


@router.get("/whatif/{product:path}")
def what_if_page(page: Viewing, product: str, rule: str | None = None) -> Response:
    form = {name: value.strip() for name, value in page.request.query_params.items() if value.strip()}
    outcome, plant = None, page.plant
    reasons: tuple[Text, ...] = ()
    with page.database.snapshot() as conn:
        subject = product_context(conn, page, product, rule)
        now = footprint_of(conn, plant, product, rule=subject.rule.id)
        known = sorted({one.factor.supplier for one in versions(conn, plant.id) if one.factor.supplier})
        try:
            if "ask" in form:
                outcome = analysis.suppose(conn, plant, product, _changes(form), rule=subject.rule.id)
        except Refusal as refusal:
            reasons = refusal.reasons
    named = {spot.key: spot.name(page.lang) for spot in hot_spots(plant, now, "item")}
    priced = {line.priced_as: now.factors[line.versions[-1]] for line in now.lines if line.versions}
    booked = {line.item for line in now.lines if line.flow != "scenario"}
    power = {line.item for line in now.lines if line.flow == "energy" and line.unit == "kWh"} - grids(plant).keys()
    options = {
        "factor": [
            (key, f"{name} ({priced[key].value:g} {priced[key].unit})") for key, name in named.items() if key in priced
        ],
        "item": [(key, name) for key, name in named.items() if key in booked],
        "bought": [(key, name) for key, name in named.items() if key in booked and key in priced],
        "renewable": [(key, page.item(key)) for key in grids(plant)],
        "grid": [(key, name) for key, name in named.items() if key in power],
    }
    context = {"form": form, "now": now, "options": options, "known": known, "outcome": outcome, "reasons": reasons}
    return page.render("whatif.html", 200, subject=subject, **context)
