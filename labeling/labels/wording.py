"""From a declaration and a recorded label to what is drawn."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from carbonline.labeling.labels import artwork, links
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

VOID = Text("Void", "已作废")
_DIFFERS = Text("Differs by piece", "各件不同")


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


def mixed_claim(plant: Plant, counts: Sequence[tuple[Declaration, int]], low_carbon: bool) -> Claim:
    """For a pack whose pieces are under several declarations, oldest first. It says only what is true of them all."""
    claims = [claim_of(plant, declaration, low_carbon) for declaration, _ in counts]
    newest, values = claims[-1], sorted(declaration.value for declaration, _ in counts)
    if len({(one.assurance, one.assurance_body, one.assurance_number) for one in claims}) > 1:
        newest = replace(newest, assurance=_DIFFERS, assurance_body="", assurance_number="")
    return replace(
        newest,
        value="–".join(dict.fromkeys(map(display, (values[0], values[-1])))),
        shares=" + ".join(f"{pieces} × {display(declaration.value)}" for declaration, pieces in counts),
        boundary=newest.boundary if len({one.boundary for one in claims}) == 1 else _DIFFERS,
        standard=newest.standard if len({one.standard for one in claims}) == 1 else _DIFFERS,
        period=(min(one.period[0] for one in claims), max(one.period[1] for one in claims)),
        valid_until=min(one.valid_until for one in claims),
        example=any(one.example for one in claims),
        from_production_start=any(one.from_production_start for one in claims),
    )


def begins_with_production(period: Period) -> bool:
    """Only a product's `production_start` makes a declared period shorter than its year."""
    return period.start > window(period.end).start


def public_url(plant: Plant) -> str:
    if plant.site.public_url is None:
        raise Refusal(
            Text(
                "plant.public_url is not set, so a label's QR code would lead nowhere. Set it to the address at which"
                " buyers reach this service, in the plant's settings.",
                "尚未填写二维码网址，标签上的二维码将无法打开。请在工厂设置中填写买方可访问的本服务地址。",
            )
        )
    return plant.site.public_url


def marking_of(plant: Plant, label: Label) -> Marking:
    total = "" if label.total_kgco2e is None else display(label.total_kgco2e)
    url = f"{public_url(plant)}/{label.link}"
    is_sscc = links.is_sscc_link(label.link)
    return Marking(url, label.serial, label.batch, label.pieces, total, tuple(label.contents), is_sscc)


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
