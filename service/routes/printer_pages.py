"""What the printers say about themselves, asked as the page opens."""

from fastapi import APIRouter
from fastapi.responses import Response

from carbonline.labeling.labels.printers import survey
from carbonline.service.pages.visit import Printing

router = APIRouter(include_in_schema=False)


@router.get("/printers")
def printers_page(visit: Printing) -> Response:
    return visit.render("printers.html", reports=survey(visit.plant))
