"""The month view, and what is done there: confirming data and entering stock counts."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Form
from fastapi.responses import Response
from pydantic import BaseModel, Field

from carbonline.labeling import confirmations as acts
from carbonline.labeling import month_cells
from carbonline.labeling.months import Months, months_of
from carbonline.models.matching.months import Row
from carbonline.models.periods import Period
from carbonline.models.text import Refusal, Text
from carbonline.models.validity import ValidityAssessment
from carbonline.service.pages import month_words
from carbonline.service.pages.months import Address, Addressed
from carbonline.service.pages.page_context import Managing, PageContext, Viewing, local_path
from carbonline.service.pages.product_context import product_context
from carbonline.service.web import Day, Number, Offset, Word
from carbonline.streams import stock_counts
from carbonline.streams.stock_counts import Count

router = APIRouter(include_in_schema=False)

_EVENTS = 25
_SHARED: dict[str, Any] = {"words": month_words, "address_of": Address.of}
_NO_DAY = Text("A day is not filled in. Enter it.", "日期尚未填写，请补充。")
_ROWS_CHANGED = Text(
    "The items have changed since this page was opened. Check the form, and send it again.",
    "打开本页后项目已有变化。请核对表单后重新提交。",
)


class Counting(BaseModel):
    """A line for each row that can be counted. One without a quantity was not counted."""

    counted_on: Day = None
    row: list[str] = Field([], max_length=1000)
    quantity: list[Word] = Field([], max_length=1000)
    unit: list[Word] = Field([], max_length=1000)

    @property
    def lines(self) -> dict[str, tuple[str, str]]:
        typed = zip_longest(self.row, self.quantity, self.unit)
        return {row: (quantity.strip(), unit or "") for row, quantity, unit in typed if quantity and quantity.strip()}


class Confirming(BaseModel):
    start: Day = None
    end: Day = None
    reason: str = ""
    ending: list[str] = []  # the declarations that the person was told would end


def _countable(found: Months) -> dict[str, Row]:
    return {urlencode(Address.of(row).query): row for row in found.view.rows if stock_counts.can_be_counted(row)}


def _months_page(
    page: PageContext, product: str, rule: Word, day: Day, form: Counting, refusal: Refusal | None = None
) -> Response:
    plant = page.plant
    with page.database.snapshot() as conn:
        found = months_of(conn, plant, product, day, rule)
        countable = _countable(found)
        context: dict[str, Any] = _SHARED | {
            "subject": product_context(conn, page, product, rule),
            "counts": month_cells.stock_counts_of(conn, found),
            "recorded": month_cells.confirmations_of(conn, found),
        }
    return page.render(
        "months.html",
        409 if refusal else 200,
        **context,
        months=found,
        day=day,
        chases=month_cells.to_chase(found),
        impossible=list(month_cells.impossible_counts(found)),
        countable=countable,
        own_source=stock_counts.SOURCE,
        form=form,
        reasons=refusal.reasons if refusal else (),
    )


@router.get("/months/{product:path}")
def months_page(page: Viewing, product: str, rule: Word = None, day: Day = None) -> Response:
    return _months_page(page, product, rule, day, Counting())


@router.post("/months/{product:path}")
def enter_counts(
    page: Managing, product: str, form: Annotated[Counting, Form()], rule: Word = None, day: Day = None
) -> Response:
    try:
        with page.database.transaction() as conn:
            rows = _countable(months_of(conn, page.plant, product, day, rule))
            if form.counted_on is None or not form.lines.keys() <= rows.keys():
                raise Refusal(_ROWS_CHANGED if form.counted_on else _NO_DAY)
            counts = [Count(rows[name], *typed) for name, typed in form.lines.items()]
            stock_counts.enter_counts(conn, page.plant, form.counted_on, counts, page.token.actor)
    except Refusal as refusal:
        return _months_page(page, product, rule, day, form, refusal)
    said = Text(f"Stock counts entered: {len(counts)}.", f"已录入 {len(counts)} 项库存盘点。")
    return page.done(page.product_url(product, "/months", rule=rule, day=day), said)


@router.post("/stock-counts/take-out")
def take_out_count(page: Managing, count: Annotated[Word, Form()], back: Annotated[str, Form()] = "") -> Response:
    with page.database.transaction() as conn:
        stock_counts.take_out(conn, page.plant, count or "", page.token.actor)
    return page.done(local_path(back), Text("The count is taken out.", "该盘点记录已撤销。"))


def _cell_page(
    page: PageContext,
    product: str,
    address: Address,
    rule: Word,
    day: Day,
    form: Confirming,
    *,
    offset: int = 0,
    reasons: Sequence[Text] = (),
    ending: Sequence[ValidityAssessment] = (),
) -> Response:
    """The form's days are those in doubt, unless it has its own."""
    with page.database.snapshot() as conn:
        found = months_of(conn, page.plant, product, day, rule)
        row, cell = address.find(found)
        events, total = month_cells.events_of(conn, found, row, cell.month, _EVENTS, offset)
        context: dict[str, Any] = _SHARED | {"subject": product_context(conn, page, product, rule), "events": events}
    days = cell.days or cell.month
    form = form.model_copy(update={"start": form.start or days.start, "end": form.end or days.end})
    context |= {"day": day, "row": row, "cell": cell, "form": form, "paging": (total, _EVENTS, offset)}
    return page.render("month.html", 409 if reasons or ending else 200, **context, reasons=reasons, ending=ending)


@router.get("/month/{product:path}")
def cell_page(
    page: Viewing,
    product: str,
    address: Addressed,
    rule: Word = None,
    day: Day = None,
    until: Day = None,
    offset: Offset = 0,
) -> Response:
    """`until` is the last day of a lack that goes on in later months."""
    return _cell_page(page, product, address, rule, day, Confirming(end=until), offset=offset)


@router.post("/month/{product:path}")
def confirm(
    page: Managing,
    product: str,
    address: Addressed,
    form: Annotated[Confirming, Form()],
    rule: Word = None,
    day: Day = None,
) -> Response:
    try:
        if form.start is None or form.end is None:
            raise Refusal(_NO_DAY)
        with page.database.transaction() as conn:
            row, _ = address.find(months_of(conn, page.plant, product, day, rule))
            outcome = acts.confirm_with_effects(
                conn,
                page.plant,
                owner=(row.owner_kind, row.owner),
                item=row.item,
                days=Period(form.start, form.end),
                reason=form.reason,
                actor=page.token.actor,
                may_end=form.ending,
            )
    except Refusal as refusal:
        return _cell_page(page, product, address, rule, day, form, reasons=refusal.reasons)
    if not outcome.is_stored:
        return _cell_page(page, product, address, rule, day, form, ending=outcome.ending)
    said = Text("Confirmed. These days now count as booked.", "已确认，这些日期现按入账数据计。")
    return page.done(page.product_url(product, "/months", rule=rule, day=day), said)


@router.post("/confirmations/{number}/take-back")
def take_back(
    page: Managing, number: Number, reason: Annotated[str, Form()] = "", back: Annotated[str, Form()] = ""
) -> Response:
    with page.database.transaction() as conn:
        acts.take_back(conn, page.plant, number, reason=reason, actor=page.token.actor)
    return page.done(local_path(back), Text("The confirmation is taken back.", "该确认已撤销。"))
