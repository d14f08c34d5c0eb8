"""Bills of materials: the lines in force, and loading a table after a preview of what it would end."""

from datetime import date

from fastapi import APIRouter, UploadFile
from fastapi.responses import Response

from carbonline.labeling import bills
from carbonline.labeling.bill_wording import outcome_of
from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.models.plant.mappings import saved_mapping
from carbonline.models.rules import get_rule
from carbonline.models.text import Refusal, Text
from carbonline.service.mapping_forms.waiting import Waiting
from carbonline.service.pages import uploading
from carbonline.service.pages.uploading import AsMapped, MappedStyle, on_disk, received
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


def _read(conn: Connection, visit: Visit, upload: Upload, style: MappedStyle, valid_from: date | None) -> BillTable:
    known = factors.all_factors(conn, visit.plant.id)
    with on_disk(upload) as path:
        mapping = saved_mapping(visit.plant.mappings, style.mapping, "bills")
        return read_bills(
            path, visit.plant, known, upload.name, style=style.style, valid_from=valid_from, mapping=mapping
        )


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
    return visit.done(Waiting.kept(visit, "bills", upload).first_step())


@router.get("/bills/{number}")
def preview_bills(visit: Managing, number: Number, style: AsMapped, valid_from: Day = None) -> Response:
    waiting = Waiting(visit, "bills", number, style)
    try:
        with visit.database.snapshot() as conn:
            upload = uploads.get(conn, visit.plant.id, number)
            table = _read(conn, visit, upload, style, valid_from)
            found = bills.preview(conn, visit.plant, table.lines, visit.now)
    except Refusal as refusal:
        context = waiting.previewing(refusal, valid_from=valid_from)
        return visit.render("bills_preview.html", **context, valid_from=valid_from, table=None)
    context = waiting.previewing(valid_from=valid_from) | {"table": table, "found": found, "valid_from": valid_from}
    return visit.render("bills_preview.html", **context, outcome_of=outcome_of, rows=_ROWS)


@router.post("/bills/{number}")
def load_bills(visit: Managing, number: Number, style: AsMapped, valid_from: Day = None) -> Response:
    with visit.database.transaction() as conn:
        table = _read(conn, visit, uploads.get(conn, visit.plant.id, number), style, valid_from)
        count = bills.load(conn, visit.plant.id, table.lines, visit.token.actor)
    said = Text(f"Loaded. New versions: {count}.", f"已加载，新增 {count} 个版本。")
    return Waiting(visit, "bills", number, style).finish("/bills", said)


@router.get("/blank-bills/{rule}")
def blank_bills(visit: Managing, rule: str) -> Response:
    chosen = get_rule(rule)
    return Response(bill_workbook(chosen, visit.lang), headers=attachment("bills.xlsx"), media_type=XLSX_TYPE)
