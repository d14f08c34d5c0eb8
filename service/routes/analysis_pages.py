"""A product's analysis tab."""

from fastapi import APIRouter, Response

from carbonline.labeling import analysis
from carbonline.models.analysis.checks import ASPECTS
from carbonline.models.analysis.hotspots import GROUPINGS, By
from carbonline.models.analysis.uncertainty import ORIGINS
from carbonline.models.periods import window
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Viewing
from carbonline.service.pages.product_context import product_context

router = APIRouter(include_in_schema=False)


@router.get("/analysis/{product:path}")
def analysis_page(
    page: Viewing, product: str, rule: str | None = None, by: By = "item", month: str = "", batch: str = ""
) -> Response:
    studied = None
    reasons: tuple[Text, ...] = ()
    with page.database.snapshot() as conn:
        subject = product_context(conn, page, product, rule)
        batches = analysis.recent_batches(conn, page.plant, product)
        try:
            # A batch that is typed in says more than the month that the list still shows.
            studied = analysis.study(
                conn, page.plant, product, month="" if batch else month, batch=batch, rule=subject.rule.id
            )
        except Refusal as refusal:
            reasons = refusal.reasons
    months = [f"{one.start:%Y-%m}" for one in window(page.today).months()][::-1]
    chosen = {"by": by, "month": "" if batch else month, "batch": batch, "months": months, "batches": batches}
    groupings = studied.groupings if studied and by != "part" else GROUPINGS
    names = {"groupings": groupings, "aspects": ASPECTS, "origins": ORIGINS}
    return page.render("analysis.html", 200, subject=subject, studied=studied, reasons=reasons, **chosen, **names)
