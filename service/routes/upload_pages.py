"""Uploading events and factors: choose a file, see its preview, confirm."""

from dataclasses import asdict
from typing import Any, Literal

from fastapi import APIRouter, UploadFile
from fastapi.responses import Response

from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.models.rules import get_rule
from carbonline.models.text import Refusal, Text
from carbonline.service.pages import uploading
from carbonline.service.pages.factors import changes_of, impacts_of, listed
from carbonline.service.pages.uploading import AsEvents, AsTable, TableStyle, factors_in, on_disk, received
from carbonline.service.pages.visit import Managing, Viewing, Visit, path_of
from carbonline.service.starter.workbooks import data_workbook, factor_workbook
from carbonline.service.web import Number, Offset, Word, attachment
from carbonline.store import factors, uploads
from carbonline.store.uploads import Upload
from carbonline.streams.files.importing import import_file, preview_file
from carbonline.streams.files.questions import Question
from carbonline.streams.imports import wording

router = APIRouter(include_in_schema=False)
BODY_LIMITS = dict.fromkeys(("/upload", "/factors"), uploading.MAX_BODY_BYTES)

_ROWS = 50
_TOTALS = 500
_LIMIT: dict[str, Any] = {"max_bytes": uploading.MAX_FILE_BYTES, "too_large": uploading.TOO_LARGE}


def _kept(visit: Visit, file: UploadFile) -> int:
    upload = received(file)
    with visit.database.connection() as conn:
        return uploads.add(conn, visit.plant.id, upload)


def _waiting(visit: Visit, number: int) -> Upload:
    with visit.database.connection() as conn:
        return uploads.get(conn, visit.plant.id, number)


def _previewing(visit: Visit, upload: Upload, style: TableStyle, refusal: Refusal | None = None) -> dict[str, Any]:
    """A question's answers become links to the same preview, so the page names no flag."""
    path, question = path_of(visit.request), refusal if isinstance(refusal, Question) else None
    answers = question.answers if question else ()
    return {
        "name": upload.name,
        "style": asdict(style),
        "here": visit.url(path, **style.query()),
        "reasons": refusal.reasons if refusal and not question else (),
        "question": question,
        "answers": [(answer, visit.url(path, **style.query(answer))) for answer in answers],
        "wording": wording,
    }


@router.get("/upload")
def upload_page(visit: Managing) -> Response:
    return visit.render("upload.html", **_LIMIT)


@router.post("/upload")
def keep_events(visit: Managing, file: UploadFile) -> Response:
    return visit.done(visit.url(f"/upload/{_kept(visit, file)}"))


@router.get("/upload/{number}")
def preview_events(visit: Managing, number: Number, style: AsEvents) -> Response:
    upload = _waiting(visit, number)
    try:
        with on_disk(upload) as path:
            found = preview_file(visit.database, path, style.options(visit.plant.id), upload.name)
    except Refusal as refusal:
        return visit.render("upload_preview.html", **_previewing(visit, upload, style, refusal), found=None)
    return visit.render("upload_preview.html", **_previewing(visit, upload, style), found=found, rows=_TOTALS)


@router.post("/upload/{number}")
def import_events(visit: Managing, number: Number, style: AsEvents) -> Response:
    upload = _waiting(visit, number)
    options = style.options(visit.plant.id)
    try:
        with on_disk(upload) as path:
            found = import_file(visit.database, path, options, upload.name, actor=visit.token.actor)
    except Question:
        # Someone has imported another file since the preview, which now has a question to show.
        return visit.done(visit.url(f"/upload/{number}", **style.query()))
    with visit.database.connection() as conn:
        uploads.drop(conn, visit.plant.id, number)
    said = Text(
        f"Imported. New: {found.accepted:,}. Known already: {found.duplicates:,}. In quarantine: {found.rejected:,}.",
        f"导入完成：新增 {found.accepted:,} 条，重复 {found.duplicates:,} 条，隔离 {found.rejected:,} 条。",
    )
    if found.replaced:
        said = Text.join(
            [said, Text(f"Earlier rows replaced: {found.replaced:,}.", f"替换先前的 {found.replaced:,} 行。")]
        )
    return visit.done(visit.url("/data" if found.rejected else "/imports"), said, warn=found.rejected > 0)


@router.get("/factors")
def factors_page(visit: Viewing, q: Word = None, offset: Offset = 0) -> Response:
    with visit.database.snapshot() as conn:
        found = listed(conn, visit.plant, q)
    return visit.render(
        "factors.html", **_LIMIT, rows=found[offset : offset + _ROWS], q=q, paging=(len(found), _ROWS, offset)
    )


@router.post("/factors")
def keep_factors(visit: Managing, file: UploadFile) -> Response:
    return visit.done(visit.url(f"/factors/{_kept(visit, file)}"))


@router.get("/factors/{number}")
def preview_factors(visit: Managing, number: Number, style: AsTable) -> Response:
    upload = _waiting(visit, number)
    try:
        table = factors_in(upload, style)
    except Refusal as refusal:
        return visit.render("factors_preview.html", **_previewing(visit, upload, style, refusal), table=None)
    with visit.database.snapshot() as conn:
        changes = changes_of(conn, visit.plant, table.factors)
        impacts = impacts_of(conn, visit.plant, changes, visit.now)
    context = _previewing(visit, upload, style)
    return visit.render("factors_preview.html", **context, rows=_ROWS, table=table, changes=changes, impacts=impacts)


@router.post("/factors/{number}")
def load_factors(visit: Managing, number: Number, style: AsTable) -> Response:
    table = factors_in(_waiting(visit, number), style)
    with visit.database.transaction() as conn:
        count = factors.add(conn, visit.plant.id, table.factors, visit.token.actor)
        uploads.drop(conn, visit.plant.id, number)
    said = Text(f"Loaded. New factor versions: {count}.", f"已加载，新增 {count} 个因子版本。")
    return visit.done(visit.url("/factors"), said)


@router.get("/blanks/{rule}/{kind}")
def blank_workbook(visit: Managing, rule: str, kind: Literal["data", "factors"]) -> Response:
    chosen = get_rule(rule)
    content = data_workbook(chosen, visit.lang) if kind == "data" else factor_workbook(chosen)
    return Response(content, headers=attachment(f"{chosen.id}-{kind}.xlsx"), media_type=XLSX_TYPE)
