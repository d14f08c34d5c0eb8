"""Reports, the evidence workbook, and exchange along the supply chain."""

from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from carbonline.labeling.exchange import export as exporting
from carbonline.labeling.exchange import pact, supplied, suppliers
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.labeling.reports.files import MEDIA_TYPES, Format, file_of
from carbonline.labeling.reports.subject import subject_of
from carbonline.models.fields import Key, Name
from carbonline.models.text import Lang
from carbonline.service.access import Manager, Viewer
from carbonline.service.web import AsOf, Db, attachment

router = APIRouter(prefix="/v1")

_Declaration = Annotated[str | None, Query(description="An earlier one than the latest.")]


class Link(BaseModel, extra="forbid"):
    declaration: Name
    item: Key
    supplier: Key | None = None
    valid_from: date | None = Field(None, description="The declaration's day of issue by default.")


@router.get("/reports/{product:path}", tags=["reports"], response_class=Response)
def report(
    token: Viewer,
    database: Db,
    product: str,
    kind: Annotated[Format, Query(alias="format", description="xlsx is the evidence workbook.")] = "pdf",
    lang: Annotated[Lang | None, Query(description="The plant's language by default.")] = None,
    public: bool = False,
    declaration: _Declaration = None,
    draft: bool = False,
    as_of: AsOf = None,
    rule: str | None = None,
) -> Response:
    """Of the product's latest declaration, or a draft if it has none."""
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        subject = subject_of(conn, plant, product, rule=rule, declaration_id=declaration, day=as_of, draft=draft)
    file = file_of(subject, kind, lang or plant.site.language, public=public)
    return Response(file.content, media_type=MEDIA_TYPES[kind], headers=attachment(file.name))


@router.get("/exchange/pact/{product:path}", tags=["exchange"])
def export_pact(
    token: Viewer,
    database: Db,
    response: Response,
    product: str,
    declaration: _Declaration = None,
    rule: str | None = None,
) -> dict[str, Any]:
    """The cradle-to-gate part as a PACT v3 ProductFootprint. The format is WBCSD's; see NOTICE."""
    with plant_transaction(database, token.plant_id) as (conn, plant):
        content = exporting.export(conn, plant, exporting.chosen(conn, plant, product, rule, declaration), token.actor)
    response.headers.update(attachment(f"pact-{content['id']}.json"))
    return content


async def _body(request: Request) -> bytes:
    return await request.body()


@router.post(
    "/exchange/pact",
    tags=["exchange"],
    openapi_extra={"requestBody": {"required": True, "content": {"application/json": {"schema": {"type": "object"}}}}},
)
def import_pact(
    token: Manager,
    database: Db,
    body: Annotated[bytes, Depends(_body)],
    item: str | None = None,
    supplier: str | None = None,
    valid_from: date | None = None,
    wanted: Annotated[str | None, Query(alias="id", description="Where the body holds several.")] = None,
) -> suppliers.Taken:
    """Take a supplier's footprint as a primary, dated factor, or learn that it has ended."""
    given = pact.read_footprint(body, wanted)
    with plant_transaction(database, token.plant_id) as (conn, plant):
        return suppliers.take_pact(conn, plant, given, item, token.actor, supplier=supplier, valid_from=valid_from)


@router.post("/exchange/links", tags=["exchange"])
def link_declaration(token: Manager, database: Db, link: Link) -> suppliers.Taken:
    """Use a declaration of this installation as the factor of an item."""
    with plant_transaction(database, token.plant_id) as (conn, plant):
        return suppliers.link(
            conn, plant, link.declaration, link.item, token.actor, supplier=link.supplier, valid_from=link.valid_from
        )


@router.get("/exchange/suppliers", tags=["exchange"])
def list_supplier_results(token: Viewer, database: Db) -> list[supplied.Supplied]:
    with plant_snapshot(database, token.plant_id) as (conn, plant):
        return supplied.supplied(conn, plant)
