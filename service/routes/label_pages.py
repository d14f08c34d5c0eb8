"""Printing labels, the print queue, and the labels issued."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form
from fastapi.responses import Response
from pydantic import BaseModel, ValidationError

from carbonline.labeling import validity
from carbonline.labeling.declaration_records import latest_states
from carbonline.labeling.labels import automatic, listing, previews, unprinted, voiding
from carbonline.labeling.labels.issuing import issue
from carbonline.labeling.labels.render.formats import MEDIA_TYPES
from carbonline.models.mistakes import explain
from carbonline.models.plant.labels import LabelLanguage, Layout
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.service.pages.page_context import Managing, PageContext, Printing, context_for
from carbonline.service.routes.labels import LabelRequest, file_of
from carbonline.service.web import Number, Offset, OrBlank, Word, attachment
from carbonline.store import checks, declarations, print_jobs

router = APIRouter(include_in_schema=False)

_ROWS = 25
_Browsing = Annotated[PageContext, Depends(context_for("print", "view"))]


class Wanted(BaseModel):
    claim: str = ""  # the rule, a space, and the product
    serials: str = ""  # one a line
    last: Word = None  # of a range
    batch: Word = None
    pallet: Word = None
    pieces: Annotated[int | None, OrBlank] = None
    layout: Annotated[Layout | None, OrBlank] = None
    language: Annotated[LabelLanguage | None, OrBlank] = None
    to: str = ""  # `file:` and a format, or `printer:` and its name

    def request(self) -> LabelRequest:
        serials = [line.strip() for line in self.serials.splitlines() if line.strip()]
        if self.last and len(serials) != 1:
            raise Refusal(
                Text("A range needs exactly one first serial. Give it.", "按范围打印时，请只填写一个起始序列号。")
            )
        rule, _, product = self.claim.partition(" ")
        fields = self.model_dump(include={"batch", "pallet", "pieces", "layout", "language"})
        fields |= {"range": (serials[0], self.last)} if self.last else {"serials": serials}
        kind, _, name = self.to.partition(":")
        fields |= {"product": product, "rule": rule, "printer" if kind == "printer" else "format": name}
        try:
            return LabelRequest.model_validate(fields)
        except ValidationError as error:
            raise Refusal(*explain(error, LabelRequest)[:10]) from None


def _page(
    page: PageContext, form: Wanted, serial: str | None = None, offset: int = 0, refusal: Refusal | None = None
) -> Response:
    plant = page.plant
    with page.database.snapshot() as conn:
        states = {state.id: state for state in declarations.states(conn, plant.id)}
        issued = listing.issued(conn, plant, serial=serial, limit=_ROWS, offset=offset)
        context: dict[str, Any] = {
            "issued": issued.rows,
            "voided": issued.voided,
            "paging": (issued.total, _ROWS, offset),
            "queues": print_jobs.open_counts(conn, plant.id),
            "pauses": checks.paused(conn, plant.id),
            "held": listing.held_events(conn, plant.id, limit=_ROWS)[0],
            "latest": latest_states(conn, plant),
            "jobs": listing.open_jobs(conn, plant.id, _ROWS),
        }
    context |= {"states": states, "job_states": unprinted.STATES}
    reasons = refusal.reasons if refusal else ()
    return page.render("labels.html", 409 if refusal else 200, **context, form=form, serial=serial, reasons=reasons)


@router.get("/labels")
def labels_page(page: _Browsing, claim: str = "", to: str = "", serial: Word = None, offset: Offset = 0) -> Response:
    return _page(page, Wanted(claim=claim, to=to), serial and serial.strip(), offset)


@router.post("/labels")
def print_labels(page: Printing, form: Annotated[Wanted, Form()]) -> Response:
    try:
        wanted = form.request().order()
        issued = issue(page.database, page.plant.id, wanted, page.token.actor)
    except Refusal as refusal:
        return _page(page, form, refusal=refusal)
    if wanted.format:
        name = f"labels-{page.now.astimezone(page.plant.zone):%Y%m%d-%H%M%S}.{wanted.format.replace('a4', 'pdf')}"
        return file_of(issued, wanted.format, attachment(name))
    count, again = len(issued.labels), sum(label.reprint for label in issued.labels)
    said = Text(
        f"Queued for {wanted.printer}. Labels: {count}. Reprints among them: {again}.",
        f"已加入 {wanted.printer} 的打印队列：共 {count} 张，其中补打 {again} 张。",
    )
    return page.done(page.url("/labels", claim=form.claim, to=form.to), said)


class Voiding(BaseModel):
    product: str
    serial: Word = None
    batch: Word = None
    reason: str = ""


@router.post("/labels/void")
def void_label(page: Printing, form: Annotated[Voiding, Form()]) -> Response:
    with page.database.transaction() as conn:
        voided = voiding.void(conn, page.plant, **form.model_dump(), actor=page.token.actor)
    return page.done(page.url("/labels", serial=form.serial), voided.text, warn=bool(voided.still_in))


@router.post("/labels/jobs/{number}/{act}")
def settle_job(page: Printing, number: Number, act: Literal["resend", "dismiss"]) -> Response:
    with page.database.transaction() as conn:
        if act == "resend":
            unprinted.resend(conn, page.plant, [number], page.token.actor)
        else:
            unprinted.dismiss(conn, page.plant.id, [number], page.token.actor)
    return page.done(page.url("/labels"), unprinted.STATES["resent" if act == "resend" else "dismissed"])


@router.post("/labels/held/{number}/{act}")
def settle_held(page: Managing, number: Number, act: Literal["retry", "dismiss"]) -> Response:
    if act == "dismiss":
        automatic.dismiss(page.database, page.plant.id, [number], page.token.actor)
        return page.done(page.url("/labels"), Text("Left without labels.", "已放弃签发。"))
    if automatic.retry(page.database, page.plant.id, [number])[1]:
        raise Refusal(Text("Its labels are still refused. The list says why.", "仍无法签发标签，原因见列表。"))
    return page.done(page.url("/labels"), Text("Its labels are issued.", "标签已签发。"))


@router.get("/labels/specimen/{declaration}")
def specimen(page: _Browsing, declaration: str) -> Response:
    """Marked as a specimen, since a picture that could be printed would be a label that nobody recorded."""
    with page.database.snapshot() as conn:
        assessment = validity.assess_standing(conn, page.plant, declarations.get(conn, page.plant.id, declaration))
        if assessment.end:
            raise NotFound(Text("This declaration has ended, so it has no label.", "该声明已不再有效，没有标签。"))
        picture = previews.preview(conn, page.plant, assessment)
    return Response(picture, headers={"Cache-Control": "no-store"}, media_type=MEDIA_TYPES["svg"])
