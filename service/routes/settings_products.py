"""Products from the plant's own spreadsheet."""

from collections.abc import Sequence
from dataclasses import asdict

from fastapi import APIRouter, UploadFile
from fastapi.responses import Response

from carbonline.models.plant import parse_plant
from carbonline.models.plant.differences import differences
from carbonline.models.text import Refusal, Text
from carbonline.models.uploads import Upload
from carbonline.service.pages import uploading
from carbonline.service.pages.page_context import Managing, PageContext
from carbonline.service.pages.uploading import AsTable, TableStyle, on_disk, received, without_flags
from carbonline.service.plant_forms import drafts, product_list
from carbonline.service.plant_forms.drafts import Then
from carbonline.service.plant_forms.editing import Sent, SentForm, form_context, in_force
from carbonline.service.plant_forms.filling import fields_of, value_of
from carbonline.service.plant_forms.product_sheet import Sheet, first_rows, read_picked
from carbonline.service.web import Number
from carbonline.streams.imports.waiting import WaitingFile
from carbonline.streams.plant_drafts import Draft

router = APIRouter(include_in_schema=False)
BODY_LIMITS = {"/settings/products": uploading.MAX_BODY_BYTES}

_SHARED = ("families", "*")
_MOST_REASONS = 12


@router.get("/settings/products")
def choose_list(page: Managing, then: Then = None) -> Response:
    return page.render(
        "settings_products.html", then=then, max_bytes=uploading.MAX_FILE_BYTES, too_large=uploading.TOO_LARGE
    )


@router.post("/settings/products")
def keep_list(page: Managing, file: UploadFile, then: Then = None) -> Response:
    kept = WaitingFile.keep(page.database, page.plant.id, received(file))
    return page.done(page.url(f"/settings/products/{kept.number}", then=then))


@router.get("/settings/products/{number}")
def pick_columns(page: Managing, number: Number, style: AsTable) -> Response:
    upload = _upload(page, number)
    try:
        with on_disk(upload) as path:
            sheet = first_rows(path, upload.name, style.style)
    except Refusal as refusal:
        return _page(page, upload, style, None, Sent(), without_flags(refusal))
    fields = fields_of(product_list.shared_shape(), {"rule": product_list.likely_rule(sheet.guessed)})
    picks = {f"column.{column}": [key] for key, column in sheet.guessed.items()}
    return _page(page, upload, style, sheet, Sent(fields | picks))


@router.post("/settings/products/{number}")
def merge_list(page: Managing, number: Number, style: AsTable, sent: SentForm, then: Then = None) -> Response:
    upload, (_, written) = _upload(page, number), in_force(page)
    with on_disk(upload) as path:
        sheet = first_rows(path, upload.name, style.style)
        if sent.one("grow"):
            return _page(page, upload, style, sheet, sent)
        try:
            picked = product_list.picked_columns({column: sent.one(f"column.{column}") for column in sheet.columns})
            table = read_picked(path, upload.name, style.style, sheet.header, picked)
            shared = value_of(product_list.shared_shape(), sent.fields, None, _SHARED) or {}
            after = product_list.merged(written, table.products, shared)
            plant = parse_plant(after)
        except Refusal as refusal:
            return _page(page, upload, style, sheet, sent, without_flags(refusal))
    count, new = len(table.products), [name for name in table.products if name not in page.plant.products]
    read = Text(
        f"Products in the list: {count}, of which {len(new)} are new.",
        f"表中共有 {count} 个产品，其中新增 {len(new)} 个。",
    )
    notes = [read, *product_list.on_no_line(plant, new), *table.notes]
    back = drafts.way_back(page, ("products",), then)
    return drafts.review(page, Draft(changes=differences(written, after), back=back, notes=notes))


def _upload(page: PageContext, number: int) -> Upload:
    return WaitingFile(page.database, page.plant.id, number).read()


def _page(
    page: PageContext, upload: Upload, style: TableStyle, sheet: Sheet | None, sent: Sent, reasons: Sequence[Text] = ()
) -> Response:
    more = len(reasons) - _MOST_REASONS
    told = [*reasons[:_MOST_REASONS], *([Text(f"And {more} more.", f"另有 {more} 处。")] if more > 0 else [])]
    context = form_context(page, product_list.shared_shape(), _SHARED, sent, in_force(page)[1], told)
    # What the list states for each model is not asked for again.
    listed = {sent.one(f"column.{column}") for column in sheet.columns} if sheet else set()
    for control in context["controls"]:
        control.folded |= control.shape.key in listed and not control.is_filled
    return page.render(
        "settings_products_columns.html",
        409 if reasons else 200,
        **context,
        name=upload.name,
        style=asdict(style),
        sheet=sheet,
        sent=sent,
        meanings=product_list.meanings(),
    )
