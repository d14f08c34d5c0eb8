"""What the printers say about themselves, asked as the page opens."""

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.labeling.labels.printers import survey
from carbonline.service.pages.page_context import Printing

router = APIRouter(include_in_schema=False)


@router.get("/printers")
def printers_page(page: Printing) -> Response:
    return page.render("printers.html", reports=survey(page.plant))
