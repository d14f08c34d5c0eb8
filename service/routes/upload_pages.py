"""Uploading events and factors: choose a file, see its preview, confirm."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, UploadFile
from fastapi.responses import Response

from carbonline.labeling.factor_changes import listed
from carbonline.labeling.sheets import XLSX_TYPE
from carbonline.labeling.unpriced import unpriced
from carbonline.models.rules import get_rule
from carbonline.models.text import Refusal, Text
from carbonline.service.mapping_forms.saving import lasting_answers, remember_answers
from carbonline.service.mapping_forms.waiting import WaitingUpload
from carbonline.service.pages import uploading
from carbonline.service.pages.page_context import Managing, Viewing
from carbonline.service.pages.uploading import AsEvents, AsMapped, factors_in, on_disk, received
from carbonline.service.starter.workbooks import data_workbook, factor_workbook
from carbonline.service.web import Number, Offset, Word, attachment
from carbonline.streams import factor_loading
from carbonline.streams.files.importing import import_file, preview_file
from carbonline.streams.files.questions import Question

router = APIRouter(include_in_schema=False)
BODY_LIMITS = dict.fromkeys(("/upload", "/factors"), uploading.MAX_BODY_BYTES)

_Tick = Annotated[bool, Form()]
_ROWS = 50
_TOTALS = 500
_LIMIT: dict[str, Any] = {"max_bytes": uploading.MAX_FILE_BYTES, "too_large": uploading.TOO_LARGE}


@router.get("/upload")
def upload_page(page: Managing) -> Response:
    return page.render("upload.html", **_LIMIT)


@router.post("/upload")
def keep_events(page: Managing, file: UploadFile) -> Response:
    return page.done(WaitingUpload.kept(page, "events", received(file)).first_step())


@router.get("/upload/{number}")
def preview_events(page: Managing, number: Number, style: AsEvents) -> Response:
    waiting = WaitingUpload(page, "events", number, style)
    upload = waiting.upload
    try:
        with on_disk(upload) as path:
            found = preview_file(page.database, path, style.options(page.plant.id), upload.name)
    except Refusal as refusal:
        return page.render("upload_preview.html", **waiting.previewing(refusal), found=None)
    context = waiting.previewing() | {"may_remember": bool(lasting_answers(waiting))}
    return page.render("upload_preview.html", **context, found=found, rows=_TOTALS)


@router.post("/upload/{number}")
def import_events(page: Managing, number: Number, style: AsEvents, remember: _Tick = False) -> Response:
    waiting = WaitingUpload(page, "events", number, style)
    upload, options = waiting.upload, style.options(page.plant.id)
    try:
        with on_disk(upload) as path:
            found = import_file(page.database, path, options, upload.name, actor=page.token.actor)
    except Question:
        # Someone has imported another file since the preview, which now has a question to show.
        return page.done(waiting.url())
    said = Text(
        f"Imported. New: {found.accepted:,}. Known already: {found.duplicates:,}. In quarantine: {found.rejected:,}.",
        f"导入完成：新增 {found.accepted:,} 条，重复 {found.duplicates:,} 条，隔离 {found.rejected:,} 条。",
    )
    if found.replaced:
        said = Text.join(
            [said, Text(f"Earlier rows replaced: {found.replaced:,}.", f"替换先前的 {found.replaced:,} 行。")]
        )
    warn = found.rejected > 0
    if remember:
        try:
            remember_answers(waiting)
        except Refusal as refusal:
            said, warn = (
                Text.join([said, Text("Your answers were not kept:", "本次的回答未能保存："), refusal.text]),
                True,
            )
    return waiting.finish("/data" if found.rejected else "/imports", said, warn=warn)


@router.get("/factors")
def factors_page(page: Viewing, q: Word = None, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        found, lacking = listed(conn, page.plant, q), unpriced(conn, page.plant, page.today)
    wanted = (q or "").strip().casefold()
    return page.render(
        "factors.html",
        **_LIMIT,
        unpriced=[one for one in lacking.items() if wanted in f"{one[0]} {page.item(one[0])(page.lang)}".casefold()],
        rows=found[offset : offset + _ROWS],
        q=q,
        paging=(len(found), _ROWS, offset),
    )


@router.post("/factors")
def keep_factors(page: Managing, file: UploadFile) -> Response:
    return page.done(WaitingUpload.kept(page, "factors", received(file)).first_step())


@router.get("/factors/{number}")
def preview_factors(page: Managing, number: Number, style: AsMapped) -> Response:
    waiting = WaitingUpload(page, "factors", number, style)
    try:
        table = factors_in(waiting.upload, style, waiting.mapping)
    except Refusal as refusal:
        return page.render("factors_preview.html", **waiting.previewing(refusal), table=None)
    with page.database.snapshot() as conn:
        changes, impacts, doubts = factor_loading.preview_factors(conn, page.plant, table.factors, page.now)
    context: dict[str, Any] = waiting.previewing() | {"table": table, "changes": changes, "impacts": impacts}
    return page.render("factors_preview.html", **context, doubts=doubts, rows=_ROWS)


@router.post("/factors/{number}")
def load_factors(page: Managing, number: Number, style: AsMapped, checked: _Tick = False) -> Response:
    waiting = WaitingUpload(page, "factors", number, style)
    table = factors_in(waiting.upload, style, waiting.mapping)
    with page.database.transaction() as conn:
        count, _, is_stored = factor_loading.load_factors(
            conn, page.plant, table.factors, page.token.actor, despite_doubts=checked
        )
    if not is_stored:
        return page.done(waiting.url())
    return waiting.finish(
        "/factors", Text(f"Loaded. New factor versions: {count}.", f"已加载，新增 {count} 个因子版本。")
    )


@router.get("/blanks/{rule}/{kind}")
def blank_workbook(page: Managing, rule: str, kind: Literal["data", "factors"]) -> Response:
    chosen = get_rule(rule)
    content = data_workbook(chosen, page.lang) if kind == "data" else factor_workbook(chosen)
    return Response(content, headers=attachment(f"{chosen.id}-{kind}.xlsx"), media_type=XLSX_TYPE)
