"""A product's tab for reports, and for exchange along the supply chain."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Form, Response, UploadFile

from carbonline.labeling.exchange import export, pact, supplied, suppliers
from carbonline.labeling.footprints import footprint_of
from carbonline.labeling.reports.compose import compose
from carbonline.labeling.reports.subject import subject_of as report_subject
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Managing, PageContext, Viewing
from carbonline.service.pages.product_context import product_context
from carbonline.service.plant_forms.telling import place_name, readable

router = APIRouter(include_in_schema=False)
_Field = Annotated[str, Form()]


@router.get("/reports/{product:path}")
def reports_page(page: Viewing, product: str, rule: str | None = None) -> Response:
    return _reports(page, product, rule)


def _reports(
    page: PageContext, product: str, rule: str | None, refused: tuple[Text, ...] = (), **form: str
) -> Response:
    plant = page.plant
    blanks: tuple[str, ...] = ()
    reasons: tuple[Text, ...] = ()
    with page.database.snapshot() as conn:
        subject = product_context(conn, page, product, rule)
        taken = supplied.supplied(conn, plant)
        items = list(footprint_of(conn, plant, product, rule=subject.rule.id).by(lambda line: line.item))
        try:
            blanks = compose(report_subject(conn, plant, product, rule=subject.rule.id), page.lang).blanks
        except Refusal as refusal:
            reasons = refusal.reasons
    content: object = {"report": {"products": {product: {}}}, "products": {product: {}}}
    lacking = [readable(one, content) for one in export.lacking(plant, product, subject.spec.piece_mass_kg)]
    context = {"blanks": _named(blanks), "reasons": reasons, "lacking": lacking, "supplied": taken, "items": items}
    status = 409 if refused else 200
    return page.render("reports.html", status, subject=subject, refused=refused, form=form, **context)


def _named(blanks: tuple[str, ...]) -> list[tuple[Text, tuple[str, ...]]]:
    """Each blank's name, and the form that holds it. A product's or an item's id may have dots."""
    places = [(*owner.split(".", 2), key) for owner, _, key in (blank.rpartition(".") for blank in blanks)]
    return [(place_name(place), place[:-1]) for place in places]


@router.post("/reports/{product:path}")
def take_result(
    page: Managing,
    product: str,
    rule: str | None = None,
    file: UploadFile | None = None,
    declaration: _Field = "",
    item: _Field = "",
    supplier: _Field = "",
    valid_from: Annotated[date | None, Form()] = None,
) -> Response:
    content = file.file.read(pact.MOST_BYTES + 1) if file else b""
    actor, whose, name = page.token.actor, supplier.strip() or None, declaration.strip()
    try:
        if bool(content) == bool(name):
            raise Refusal(
                Text("Give either a PACT file or a declaration's id.", "请提供 PACT 文件或声明编号，二者取其一。")
            )
        with page.database.transaction() as conn:
            back = product_context(conn, page, product, rule).url("/reports")
            if content:
                given = pact.read_footprint(content)
                taken = suppliers.take_pact(conn, page.plant, given, item, actor, supplier=whose, valid_from=valid_from)
            else:
                taken = suppliers.link(conn, page.plant, name, item, actor, supplier=whose, valid_from=valid_from)
    except Refusal as refusal:
        typed = {"declaration": name, "item": item, "supplier": supplier, "valid_from": str(valid_from or "")}
        return _reports(page, product, rule, refusal.reasons, **typed)
    return page.done(back, Text.join([taken.outcome, *taken.notes]))
