"""Picking a file's columns and matching its names. Each saves a mapping, and leads on to the preview."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.responses import Response

from carbonline.models.plant.mappings import TableKind
from carbonline.models.text import Refusal, Text
from carbonline.service.mapping_forms.columns import ColumnForm, Picks
from carbonline.service.mapping_forms.fields import OFFERED, UNITS
from carbonline.service.mapping_forms.matching import MOST_NAMES, NameForm
from carbonline.service.mapping_forms.saving import save
from carbonline.service.mapping_forms.waiting import PAGES, WaitingUpload
from carbonline.service.pages.page_context import Managing
from carbonline.service.pages.uploading import AsEvents, without_flags
from carbonline.service.plant_forms.editing import SentForm
from carbonline.service.web import Number
from carbonline.streams.files.grid import as_text

router = APIRouter(include_in_schema=False, prefix="/mapping/{table}/{number}")

_ROWS_SHOWN = 6
_HeaderRow = Annotated[int | None, Query(ge=1, le=10**7)]


def _waiting(page: Managing, table: TableKind, number: Number, style: AsEvents) -> WaitingUpload:
    return WaitingUpload(page, table, number, style)


_Waiting = Annotated[WaitingUpload, Depends(_waiting)]


def _render(waiting: WaitingUpload, template: str, reasons: Sequence[Text], **context: object) -> Response:
    shared = {"waiting": waiting, "section": PAGES[waiting.table], "reasons": reasons}
    return waiting.page.render(template, 422 if reasons else 200, **shared, **context)


def _columns(
    waiting: WaitingUpload, file: str, form: ColumnForm, picks: Picks, name: str, reasons: Sequence[Text] = ()
) -> Response:
    return _render(
        waiting,
        "mapping_columns.html",
        reasons,
        file=file,
        form=form,
        picks=picks,
        name=name,
        rows=[(row.number, list(map(as_text, row.cells))) for row in form.sheet.top(_ROWS_SHOWN)],
        fitting=[one for one in form.draft.fitting() if one != waiting.style.mapping],
        items=form.draft.names(waiting.mapping).choices("item"),
        units=UNITS,
    )


@router.get("/columns")
def columns_page(waiting: _Waiting, header_row: _HeaderRow = None) -> Response:
    with waiting.opened() as (file, draft):
        form = ColumnForm(draft, waiting.mapping, waiting.style.sheet, header_row)
        name = waiting.style.mapping or waiting.free_name(file, form.sheet.name if draft.grids[1:] else "")
        return _columns(waiting, file, form, form.guessed(), name)


@router.post("/columns")
def save_columns(waiting: _Waiting, sent: SentForm, header_row: _HeaderRow = None) -> Response:
    with waiting.opened() as (file, draft):
        form = ColumnForm(draft, waiting.mapping, waiting.style.sheet, header_row)
        picks = form.sent(sent.fields)
        try:
            name = save(waiting, sent.one("name"), form.mapping(picks))
        except Refusal as refusal:
            return _columns(waiting, file, form, picks, sent.one("name"), without_flags(refusal))
    # The mapping now says all of these.
    settled = dict.fromkeys(("sheet", "sheets", "meter", "time_column", "value_column"))
    return waiting.page.done(waiting.url("names", mapping=name, **settled))


def _names(
    waiting: WaitingUpload, file: str, form: NameForm, sent: dict[str, list[str]], reasons: Sequence[Text] = ()
) -> Response:
    name = sent.get("name", [waiting.style.mapping or waiting.free_name(file)])[0]
    context = {"file": file, "form": form, "sent": sent, "name": name, "most": MOST_NAMES}
    return _render(waiting, "mapping_names.html", reasons, fields=OFFERED[waiting.table], **context)


@router.get("/names")
def names_page(waiting: _Waiting) -> Response:
    with waiting.opened() as (file, draft):
        form = NameForm(draft, waiting.mapping)
        return _names(waiting, file, form, {}) if form.unknown else waiting.page.done(waiting.url())


@router.post("/names")
def save_names(waiting: _Waiting, sent: SentForm) -> Response:
    with waiting.opened() as (file, draft):
        form = NameForm(draft, waiting.mapping)
        try:
            mapping, lines = form.mapping(sent.fields)
            name = save(waiting, waiting.style.mapping or sent.one("name"), mapping, lines)
        except Refusal as refusal:
            return _names(waiting, file, form, sent.fields, refusal.reasons)
    return waiting.page.done(waiting.url(mapping=name))
