"""A product's breakdown, and its declarations."""

from dataclasses import asdict
from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Query
from fastapi.responses import Response
from pydantic import BaseModel, ValidationError

from carbonline.labeling import breakdown, tracing
from carbonline.labeling import declarations as acts
from carbonline.models.declaration import Assurance
from carbonline.models.footprint.renewables import power_items
from carbonline.models.mistakes import explain
from carbonline.models.recipes.nesting import MOST_LEVELS
from carbonline.models.rounding import display
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Managing, PageContext, Viewing
from carbonline.service.pages.product_context import product_context
from carbonline.service.pages.trace import Chosen, Month
from carbonline.service.web import Day, Offset, Word
from carbonline.store import declarations

router = APIRouter(include_in_schema=False)

_EVENTS = 25


@router.get("/trace/{product:path}")
def breakdown_page(
    page: Viewing,
    product: str,
    basis: Chosen,
    stage: Word = None,
    group: Word = None,
    item: Word = None,
    within: Month = None,
    output: bool = False,
    part: Annotated[list[Word], Query(max_length=MOST_LEVELS)] = [],  # noqa: B006
    direct: bool = False,
    offset: Offset = 0,
) -> Response:
    """`part` opens a part. An item's page has all of its lines, or with `direct` those outside any further part."""
    plant, inside = page.plant, tuple(filter(None, part))
    with page.database.snapshot() as conn:
        result, declaration = basis.load(conn, plant, product)
        context: dict[str, Any] = {
            "subject": product_context(conn, page, product, result.rule),
            "result": result,
            "declaration": declaration,
            "basis": {name: value for name, value in asdict(basis).items() if name != "rule"},
            "inside": inside,
            "use": breakdown.use_of(result, inside) if inside else None,
        }
        if item is None and not output:
            chosen = (one for one in tracing.lines_of(result, stage, None) if group in (None, one.group))
            found = breakdown.sums(result, chosen, inside)
            return page.render("trace.html", **context, stage=stage, group=group, sums=found)
        lines = [one for one in tracing.lines_of(result, None, item) if item and (one.path == inside or not direct)]
        if item:
            asked = [one for one in lines if within in (None, one.month)]
            events, total = tracing.events_of(conn, plant, result, asked, _EVENTS, offset)
        else:
            events, total = tracing.output_of(conn, plant, result, _EVENTS, offset, inside)
    context |= {"item": item, "lines": lines, "within": within, "is_power": item in power_items(plant)}
    versions = sorted({version for line in lines for version in line.versions})
    return page.render("item.html", **context, versions=versions, events=events, paging=(total, _EVENTS, offset))


class Declaring(BaseModel):
    day: Day = None
    follows: str = ""  # the latest declaration when the form was drawn
    kind: str = "self"
    body: str = ""
    number: str = ""
    on: str = ""

    def assurance(self) -> Assurance:
        named = {name: value for name in ("kind", "body", "number", "on") if (value := getattr(self, name).strip())}
        try:
            return Assurance.model_validate(named)
        except ValidationError as error:
            raise Refusal(*explain(error, Assurance)) from None


def _declare_page(
    page: PageContext, product: str, rule: str | None, form: Declaring, refusal: Refusal | None = None
) -> Response:
    day: date = min(form.day or page.today, page.today)
    with page.database.snapshot() as conn:
        subject = product_context(conn, page, product, rule)
        checklist = acts.checklist(conn, page.plant, product, day, subject.rule.id)
        record = {state.id: declarations.acts(conn, state.id) for state in subject.states}
    context = {"subject": subject, "checklist": checklist, "day": day, "form": form, "record": record}
    return page.render("declare.html", 409 if refusal else 200, **context, reasons=refusal.reasons if refusal else ())


@router.get("/declare/{product:path}")
def declare_page(page: Viewing, product: str, rule: Word = None, day: Day = None) -> Response:
    return _declare_page(page, product, rule, Declaring(day=day))


@router.post("/declare/{product:path}")
def declare(page: Managing, product: str, form: Annotated[Declaring, Form()], rule: Word = None) -> Response:
    try:
        with page.database.transaction() as conn:
            made = acts.declare(
                conn,
                page.plant.id,
                product,
                page.token.actor,
                day=form.day,
                rule=rule,
                assurance=form.assurance(),
                follows=form.follows,
            )
    except Refusal as refusal:
        return _declare_page(page, product, rule, form, refusal)
    claim = f"{display(made.value)} {made.unit}"
    said = Text(
        f"Declared {claim}. Its term ends on {made.valid_until}.", f"已发布声明：{claim}，有效期至 {made.valid_until}。"
    )
    return page.done(page.product_url(product, rule=rule), said)


@router.post("/declarations/{declaration}/{act}")
def end_or_reinstate(
    page: Managing, declaration: str, act: Literal["withdraw", "reinstate"], reason: Annotated[str, Form()] = ""
) -> Response:
    with page.database.transaction() as conn:
        action = acts.withdraw if act == "withdraw" else acts.reinstate
        changed = action(conn, page.plant, declaration, reason, page.token.actor).declaration
    said = (
        Text("The declaration is withdrawn.", "声明已撤回。")
        if act == "withdraw"
        else Text("The declaration is reinstated.", "声明已恢复。")
    )
    return page.done(page.product_url(changed.product, "/declare", rule=changed.rule.id), said)
