"""Bills of materials: the lines in force, and loading a table after a preview of what it would end."""

from dataclasses import asdict
from datetime import date
from typing import Any

from fastapi import APIRouter, UploadFile
from fastapi.responses import Response

from carbonline.labeling import bills
from carbonline.labeling.bill_wording import outcome_of
from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.models.rules import get_rule
from carbonline.models.text import Refusal, Text
from carbonline.service.pages import uploading
from carbonline.service.pages.uploading import AsTable, TableStyle, on_disk, received
from carbonline.service.pages.visit import Managing, Viewing, Visit
from carbonline.service.starter.workbooks import bill_workbook
from carbonline.service.web import Day, Number, Offset, Word, attachment
from carbonline.store import factors, uploads
from carbonline.store.database import Connection
from carbonline.store.uploads import Upload
from carbonline.streams.files.bill_table import BillTable, read_bills

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/bills": uploading.MAX_BODY_BYTES}

_ROWS = 50


def _read(conn: Connection, visit: Visit, upload: Upload, style: TableStyle, valid_from: date | None) -> BillTable:
    known = factors.all_factors(conn, visit.plant.id)
    with on_disk(upload) as path:
        return read_bills(path, visit.plant, known, upload.name, style.style, valid_from)


@router.get("/bills")
def bills_page(visit: Viewing, of: Word = None, every_version: bool = False, offset: Offset = 0) -> Response:
    lines = bills.listed(visit.plant, of, None if every_version else visit.today)
    return visit.render(
        "bills.html",
        max_bytes=uploading.MAX_FILE_BYTES,
        too_large=uploading.TOO_LARGE,
        lines=lines[offset : offset + _ROWS],
        of=of,
        every_version=every_version,
        paging=(len(lines), _ROWS, offset),
    )


@router.post("/bills")
def keep_bills(visit: Managing, file: UploadFile) -> Response:
    upload = received(file)
    with visit.database.connection() as conn:
        return visit.done(visit.url(f"/bills/{uploads.add(conn, visit.plant.id, upload)}"))


@router.get("/bills/{number}")
def preview_bills(visit: Managing, number: Number, style: AsTable, valid_from: Day = None) -> Response:
    with visit.database.snapshot() as conn:
        upload = uploads.get(conn, visit.plant.id, number)
        context: dict[str, Any] = {"name": upload.name, "style": asdict(style), "valid_from": valid_from}
        try:
            table = _read(conn, visit, upload, style, valid_from)
        except Refusal as refusal:
            return visit.render("bills_preview.html", **context, reasons=refusal.reasons)
        found = bills.preview(conn, visit.plant, table.lines, visit.now)
    context |= {"table": table, "found": found, "outcome_of": outcome_of, "rows": _ROWS}
    return visit.render("bills_preview.html", **context, reasons=())


@router.post("/bills/{number}")
def load_bills(visit: Managing, number: Number, style: AsTable, valid_from: Day = None) -> Response:
    with visit.database.transaction() as conn:
        table = _read(conn, visit, uploads.get(conn, visit.plant.id, number), style, valid_from)
        count = bills.load(conn, visit.plant.id, table.lines, visit.token.actor)
        uploads.drop(conn, visit.plant.id, number)
    return visit.done(visit.url("/bills"), Text(f"Loaded. New versions: {count}.", f"已加载，新增 {count} 个版本。"))


@router.get("/blank-bills/{rule}")
def blank_bills(visit: Managing, rule: str) -> Response:
    chosen = get_rule(rule)
    return Response(bill_workbook(chosen, visit.lang), headers=attachment("bills.xlsx"), media_type=XLSX_TYPE)
