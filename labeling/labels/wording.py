"""From a declaration and a recorded label to what is drawn."""

from datetime import date

from carbonline.labeling.labels import artwork
from carbonline.labeling.labels.render.content import Claim, Marking, Style
from carbonline.models.declaration import Declaration
from carbonline.models.periods import Period, window
from carbonline.models.plant import Plant
from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.rounding import display
from carbonline.models.rules.names import ASSURANCES
from carbonline.models.text import Refusal, Text
from carbonline.store.database import Connection
from carbonline.store.labels import Label


def claim_of(plant: Plant, declaration: Declaration, low_carbon: bool) -> Claim:
    d, boundary = declaration, declaration.boundary
    return Claim(
        declaration=d.id,
        maker=d.plant_name,
        product=d.product_name,
        value=display(d.value),
        unit=d.rule.unit_text,
        boundary=Text(boundary.en.capitalize(), boundary.zh),
        standard=d.cited,
        period=(d.period.start, d.period.end),
        valid_until=d.valid_until,
        assurance=ASSURANCES[d.assurance.kind],
        assurance_body=d.assurance.body or "",
        assurance_number=d.assurance.number or "",
        low_carbon=low_carbon,
        example=d.example or plant.site.example,
        from_production_start=begins_with_production(d.period),
    )


def begins_with_production(period: Period) -> bool:
    """Only a product's `production_start` makes a declared period shorter than its year."""
    return period.start > window(period.end).start


def public_url(plant: Plant) -> str:
    if plant.site.public_url is None:
        raise Refusal(
            Text(
                "plant.public_url is not set, so a label's QR code would lead nowhere. Set it to the address at which"
                " buyers reach `carbonline serve`, and apply the plant file.",
                "未设置 plant.public_url，标签上的二维码将无法打开。请填写买方可访问的 `carbonline serve` 地址，"
                "并重新应用工厂文件。",
            )
        )
    return plant.site.public_url


def marking_of(plant: Plant, label: Label) -> Marking:
    total = "" if label.total_kgco2e is None else display(label.total_kgco2e)
    url = f"{public_url(plant)}/{label.link}"
    return Marking(url, label.serial, label.batch, label.pieces, total, tuple(label.contents))


def style_of(
    conn: Connection,
    plant: Plant,
    product: str,
    day: date,
    layout: Layout | None = None,
    language: LabelLanguage | None = None,
    dpi: int | None = None,
) -> Style:
    """The plant's settings fill in what is not given."""
    own, certificate = plant.label, plant.label.certificates.get(product)
    layout = layout or own.layout
    mark = certificate.artwork if certificate and day <= certificate.valid_until else None
    logo, certified = (artwork.stored(conn, plant.id, name) for name in (own.logo, mark))
    return Style(layout, *own.size_mm(layout), dpi or own.dpi, language or own.language, logo, certified)


def pallet_total(plant: Plant, declaration: Declaration, pieces: int) -> float:
    """kgCO2e. A bulk product's piece is a pack of `mass_kg`."""
    per_piece = plant.product(declaration.product).pieces_per("piece")
    if per_piece is None:
        raise Refusal(
            Text(
                "is needed for a pallet's total. Set it to the net mass of one pack.",
                "计算整托碳足迹时必填。请填写单个包装的净重。",
            ).at(f"products.{declaration.product}.mass_kg")
        )
    return declaration.value * declaration.units_per_piece * per_piece * pieces
