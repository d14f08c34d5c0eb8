"""Labels for a screen. Nothing is checked or recorded."""

from dataclasses import replace

from carbonline.labeling import validity
from carbonline.labeling.labels.issuing import undeclared
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.labels.publishing import declaration_url
from carbonline.labeling.labels.render.content import Marking
from carbonline.labeling.labels.render.formats import encode
from carbonline.labeling.labels.render.layout import compose
from carbonline.labeling.labels.wording import claim_of, pallet_total, style_of
from carbonline.labeling.plant_scope import plant_snapshot
from carbonline.models.plant import Plant
from carbonline.models.rounding import display
from carbonline.models.validity import ValidityAssessment
from carbonline.store.database import Connection, Database

_SPECIMEN_PIECES = 36


def preview(conn: Connection, plant: Plant, look: ValidityAssessment, order: Order | None = None) -> bytes:
    """A label marked as a specimen, whose code opens the declaration's page. The order gives its form."""
    declaration, order = look.declaration, order or Order(look.declaration.product)
    layout = order.layout or (None if order.kind == "piece" else order.kind)
    style = style_of(conn, plant, declaration.product, look.day, layout, order.language, order.dpi)
    marking = Marking(declaration_url(plant, declaration.id) or "https://example.invalid/specimen", "SPECIMEN")
    if style.layout == "pallet":
        total = display(pallet_total(plant, declaration, _SPECIMEN_PIECES))
        contents = tuple(f"SPECIMEN-{number + 1:02}" for number in range(_SPECIMEN_PIECES))
        marking = replace(marking, pieces=_SPECIMEN_PIECES, total_kg=total, contents=contents)
    claim = replace(claim_of(plant, declaration, look.low_carbon), specimen=True)
    return encode([compose(claim, marking, style)], order.format or "svg")


def preview_of_order(database: Database, plant_id: str | None, order: Order) -> bytes:
    """Under the latest declaration of the order's product. Issues nothing."""
    with plant_snapshot(database, plant_id) as (conn, plant):
        rule = plant.rule_of(order.product, order.rule).id
        if (standing := validity.latest_under(conn, plant, order.product, rule)) is None:
            raise undeclared(order.product, rule)
        return preview(conn, plant, validity.assess_standing(conn, plant, standing), order)
