"""Bills of materials: the lines in force, and loading a table after a preview of what it would end."""

from fastapi import APIRouter, UploadFile
from fastapi.responses import Response

from carbonline.labeling import bills
from carbonline.labeling.bill_wording import outcome_of
from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.models.rules import get_rule
from carbonline.models.text import Refusal, Text
from carbonline.service.mapping_forms.waiting import WaitingUpload
from carbonline.service.pages import uploading
from carbonline.service.pages.page_context import Managing, Viewing
from carbonline.service.pages.uploading import AsMapped, bill_file, received
from carbonline.service.starter.workbooks import bill_workbook
from carbonline.service.web import Day, Number, Offset, Word, attachment
from carbonline.streams.bill_loading import preview_bill_file

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/bills": uploading.MAX_BODY_BYTES}

_ROWS = 50


@router.get("/bills")
def bills_page(page: Viewing, of: Word = None, every_version: bool = False, offset: Offset = 0) -> Response:
    lines = bills.listed(page.plant, of, None if every_version else page.today)
    return page.render(
        "bills.html",
        max_bytes=uploading.MAX_FILE_BYTES,
        too_large=uploading.TOO_LARGE,
        lines=lines[offset : offset + _ROWS],
        of=of,
        every_version=every_version,
        paging=(len(lines), _ROWS, offset),
    )


@router.post("/bills")
def keep_bills(page: Managing, file: UploadFile) -> Response:
    upload = received(file)
    return page.done(WaitingUpload.kept(page, "bills", upload).first_step())


@router.get("/bills/{number}")
def preview_bills(page: Managing, number: Number, style: AsMapped, valid_from: Day = None) -> Response:
    waiting = WaitingUpload(page, "bills", number, style)
    try:
        with bill_file(waiting.upload, style, valid_from) as sent, page.database.snapshot() as conn:
            table, found = preview_bill_file(conn, page.plant, sent)
    except Refusal as refusal:
        context = waiting.previewing(refusal, valid_from=valid_from)
        return page.render("bills_preview.html", **context, valid_from=valid_from, table=None)
    context = waiting.previewing(valid_from=valid_from) | {"table": table, "found": found, "valid_from": valid_from}
    return page.render("bills_preview.html", **context, outcome_of=outcome_of, rows=_ROWS)


@router.post("/bills/{number}")
def load_bills(page: Managing, number: Number, style: AsMapped, valid_from: Day = None) -> Response:
    waiting = WaitingUpload(page, "bills", number, style)
    with bill_file(waiting.upload, style, valid_from) as sent, page.database.transaction() as conn:
        count = bills.load(conn, page.plant.id, sent.read(conn, page.plant).lines, page.token.actor)
    said = Text(f"Loaded. New versions: {count}.", f"已加载，新增 {count} 个版本。")
    return waiting.finish("/bills", said)


@router.get("/blank-bills/{rule}")
def blank_bills(page: Managing, rule: str) -> Response:
    chosen = get_rule(rule)
    return Response(bill_workbook(chosen, page.lang), headers=attachment("bills.xlsx"), media_type=XLSX_TYPE)
