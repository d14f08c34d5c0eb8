"""Families and selections of products: their checklist, declarations and reports, in the API and on a page."""

from io import BytesIO
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Response
from pydantic import Field

from carbonline.labeling import declaring_many
from carbonline.labeling.declaration_records import latest_states
from carbonline.labeling.plant_scope import current_plant, plant_snapshot
from carbonline.labeling.reports.bundle import Bundle
from carbonline.labeling.reports.files import Format
from carbonline.models.declaration import Assurance
from carbonline.models.fields import Name, Strict
from carbonline.models.text import Lang, Refusal, Text
from carbonline.service.access import Manager, Viewer
from carbonline.service.pages.page_context import Managing, PageContext, Viewing
from carbonline.service.routes.product_pages import Declaring
from carbonline.service.web import AsOf, Day, Db, Word, attachment

router = APIRouter()

# A report takes a second or two, and a request should end before a proxy gives up on it.
MOST_REPORTS = 60
Names = Annotated[list[Name], Query(alias="name", description="Of a product or a family. Repeat it for more.")]


class NewDeclarations(Strict, defer_build=False):
    names: list[Name] = Field(description="Of products and families.", min_length=1)
    rule: Name | None = None
    day: Day = Field(None, description="Ends the window, and is the day of issue. Today by default.")
    assurance: Assurance | None = None
    skip_refused: bool = Field(False, description="Declare those that pass. By default it is all of them or none.")
    follows: list[Name] | None = Field(
        None,
        description="The ids of all the declarations that you expect to supersede. Answers 409 if they are others.",
    )


@router.get("/v1/checklist", tags=["declarations"])
def show_checklist_of_many(
    database: Db, caller: Viewer, names: Names, rule: Word = None, day: Day = None
) -> dict[str, Any]:
    """One checklist, in which equal failures are grouped. Records nothing."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        return declaring_many.checklist(conn, plant, names, day=day, rule=rule).summary()


@router.post("/v1/declarations/batch", tags=["declarations"], status_code=201)
def declare_many(database: Db, caller: Manager, new: NewDeclarations) -> dict[str, Any]:
    """Freeze a window for each product, or answer 409 with the grouped reasons."""
    with database.transaction() as conn:
        return declaring_many.declare(
            conn,
            caller.plant_id,
            new.names,
            caller.actor,
            day=new.day,
            rule=new.rule,
            assurance=new.assurance,
            skip_refused=new.skip_refused,
            follows=None if new.follows is None else declaring_many.fingerprint(new.follows),
        ).summary()


@router.get("/v1/reports", tags=["reports"], response_class=Response)
def report_many(
    database: Db,
    caller: Viewer,
    names: Names,
    kind: Annotated[Format, Query(alias="format", description="xlsx is the evidence workbook.")] = "pdf",
    lang: Annotated[Lang | None, Query(description="The plant's language by default.")] = None,
    public: bool = False,
    draft: bool = False,
    as_of: AsOf = None,
    rule: Word = None,
) -> Response:
    """A ZIP file with each product's report, and an index."""
    plant = current_plant(database, caller.plant_id)
    bundle = Bundle(
        database=database,
        plant=plant,
        products=declaring_many.products_of(plant, names, MOST_REPORTS),
        kind=kind,
        lang=lang or plant.site.language,
        public=public,
        rule=rule,
        day=as_of,
        draft=draft,
    )
    bundle.write_zip(content := BytesIO())
    return Response(content.getvalue(), media_type="application/zip", headers=attachment(f"reports-{plant.id}.zip"))


class DeclaringMany(Declaring):
    name: list[Name] = []
    skip_refused: bool = False


def _page(page: PageContext, form: DeclaringMany, refusal: Refusal | None = None) -> Response:
    day, selection, latest = min(form.day or page.today, page.today), None, {}
    with page.database.snapshot() as conn:
        try:
            if form.name:
                selection = declaring_many.checklist(conn, page.plant, form.name, day=day)
                examined = {(one.result.product, one.result.rule) for one in selection.checklists}
                latest = {s.product: s for s in latest_states(conn, page.plant) if (s.product, s.rule) in examined}
        except Refusal as wrong:
            refusal = wrong
    return page.render(
        "declare_many.html",
        409 if refusal else 200,
        form=form,
        day=day,
        selection=selection,
        latest=latest,
        follows=declaring_many.fingerprint(
            [state.id for product, state in latest.items() if not (selection and product in selection.refused)]
        ),
        most_reports=MOST_REPORTS,
        reasons=refusal.reasons if refusal else (),
    )


@router.get("/declarations", include_in_schema=False)
def declare_many_page(
    page: Viewing, names: Annotated[list[Name] | None, Query(alias="name")] = None, day: Day = None
) -> Response:
    return _page(page, DeclaringMany(name=names or [], day=day))


@router.post("/declarations", include_in_schema=False)
def declare_many_from_page(page: Managing, form: Annotated[DeclaringMany, Form()]) -> Response:
    try:
        with page.database.transaction() as conn:
            done = declaring_many.declare(
                conn,
                page.plant.id,
                form.name,
                page.token.actor,
                day=form.day,
                assurance=form.assurance(),
                skip_refused=form.skip_refused,
                follows=form.follows,
            )
    except Refusal as refusal:
        return _page(page, form, refusal)
    count, left = len(done.declared), len(done.refused)
    said = [Text(f"Products declared: {count}.", f"已为 {count} 个产品发布声明。")]
    said += [Text(f"Skipped: {left}.", f"跳过 {left} 个。")] if left else []
    return page.done(page.url("/declarations", name=form.name, day=form.day), Text.join(said), warn=bool(left))
