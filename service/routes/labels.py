"""Labels for a line controller, the print queue and recall lists."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query
from fastapi.responses import JSONResponse, Response, StreamingResponse
from pydantic import ConfigDict, Field

from carbonline.labeling import sheets
from carbonline.labeling.labels import automatic, listing, unprinted, voiding
from carbonline.labeling.labels.issuing import Issued, issue
from carbonline.labeling.labels.links import MAX_LABELS, serial_range
from carbonline.labeling.labels.orders import Order
from carbonline.labeling.labels.recall import recall_list
from carbonline.labeling.labels.render.formats import FOR_PRINTERS, MEDIA_TYPES, Format
from carbonline.labeling.plant_scope import plant_snapshot, plant_transaction
from carbonline.models.callers import Token
from carbonline.models.fields import Name, Strict
from carbonline.models.plant.labels import Dpi, LabelLanguage, Layout
from carbonline.models.text import Refusal, Text
from carbonline.service.access import Labeller, Manager, Viewer, require
from carbonline.service.web import Db, Filter, Language, Limit, Number, Offset, attachment, paged
from carbonline.store.print_jobs import State

router = APIRouter(prefix="/v1", tags=["labels"])

_MOST_IN_A_DOCUMENT = 500
_Reader = Annotated[Token, Depends(require("print", "view"))]
_Numbers = Annotated[list[Number], Field(min_length=1, max_length=MAX_LABELS)]


class _Body(Strict):
    model_config = ConfigDict(defer_build=False)


class LabelRequest(_Body):
    product: Name
    serial: Name | None = None
    serials: Annotated[list[Name], Field(max_length=MAX_LABELS)] = []
    range: tuple[Name, Name] | None = Field(None, description="The first and the last serial.")
    batch: Name | None = Field(None, description="Without serials, the label is for the batch itself.")
    pallet: Name | None = Field(None, description="One label, for the pallet that holds these serials or cartons.")
    carton: Name | None = Field(None, description="One label, for the carton that holds the serials.")
    pieces: int | None = Field(None, description="In a pack whose pieces have no serials.")
    rule: Name | None = None
    layout: Layout | None = None
    language: LabelLanguage | None = None
    dpi: Dpi | None = None
    printer: Name | None = Field(None, description="Queue the labels for this printer.")
    format: Format | None = Field(None, description="Answer with this file instead of JSON. `a4` is a PDF of sheets.")

    def order(self) -> Order:
        serials = [*filter(None, [self.serial]), *self.serials, *(serial_range(*self.range) if self.range else ())]
        order = replace(Order(**self.model_dump(exclude={"serial", "range"})), serials=serials)
        if order.format in ("pdf", "a4", "zip") and len(order.names) > _MOST_IN_A_DOCUMENT:
            raise Refusal(
                Text(
                    f"A PDF or ZIP over HTTP holds at most {_MOST_IN_A_DOCUMENT} labels. Ask for fewer, or use ZPL.",
                    f"通过 HTTP 获取的 PDF 或 ZIP 最多包含 {_MOST_IN_A_DOCUMENT} 张标签。请分批请求，或改用 ZPL。",
                )
            )
        return order


class VoidRequest(_Body):
    product: Name
    serial: Name | None = Field(None, description="Or the number of a carton or a pallet.")
    batch: Name | None = Field(None, description="Instead, for a batch's own label.")
    reason: str = Field(max_length=voiding.LONGEST_REASON, description="For the audit log. It is not public.")


class Numbers(_Body):
    ids: _Numbers


class Resend(Numbers):
    printer: Name | None = None


@router.post("/labels", status_code=201)
def issue_labels(database: Db, caller: Labeller, wanted: LabelRequest) -> Response:
    """Check the declaration, then issue all of the labels or none. 201 if any is new, 200 if all are reprints."""
    order = wanted.order()
    issued = issue(database, caller.plant_id, order, caller.actor)
    status = 200 if all(label.reprint for label in issued.labels) else 201
    if order.format is None:
        return JSONResponse(issued.summary(), status)
    headers = {"Location": issued.url, "Carbonline-Declaration": issued.claim.declaration}
    return file_of(issued, order.format, headers, status)


def file_of(issued: Issued, kind: Format, headers: dict[str, str], status: int = 200) -> Response:
    """ZPL and TSPL are sent as they are drawn. One label keeps its Content-Length, which a controller may need."""
    if kind in FOR_PRINTERS and len(issued.labels) > 1:
        return StreamingResponse(issued.chunks(kind), status, headers, MEDIA_TYPES[kind])
    return Response(issued.file(kind), status, headers, MEDIA_TYPES[kind])


@router.get("/labels")
def list_labels(
    database: Db,
    caller: _Reader,
    product: Filter = None,
    serial: Filter = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """Issued labels, newest first."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = listing.issued(conn, plant, product=product, serial=serial, limit=limit, offset=offset)
    return paged(found.summaries(), found.total, limit, offset)


@router.post("/labels/void")
def void_label(database: Db, caller: Labeller, wanted: VoidRequest) -> dict[str, object]:
    """For good: its scan page says so, and it can be neither printed nor packed."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        return voiding.void(conn, plant, **wanted.model_dump(), actor=caller.actor).summary()


@router.get("/labels/held")
def list_held_events(database: Db, caller: _Reader, limit: Limit = 100, offset: Offset = 0) -> dict[str, Any]:
    """Events whose serials were refused their labels, oldest first."""
    with database.snapshot() as conn:
        found, total = listing.held_events(conn, caller.plant_id, limit=limit, offset=offset)
    return paged([event._asdict() for event in found], total, limit, offset)


@router.post("/labels/held/retry")
def retry_held_events(database: Db, caller: Manager, chosen: Numbers) -> dict[str, int]:
    """Issue their labels under today's declaration."""
    done, held = automatic.retry(database, caller.plant_id, chosen.ids)
    return {"done": done, "held": held}


@router.post("/labels/held/dismiss")
def dismiss_held_events(database: Db, caller: Manager, chosen: Numbers) -> dict[str, int]:
    """Leave them without labels."""
    return {"dismissed": automatic.dismiss(database, caller.plant_id, chosen.ids, caller.actor)}


@router.get("/print-jobs")
def list_print_jobs(
    database: Db,
    caller: _Reader,
    printer: Filter = None,
    state: State | None = None,
    job: Annotated[Number | None, Query(alias="id")] = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> dict[str, Any]:
    """Print jobs, newest first."""
    with database.snapshot() as conn:
        found, total = listing.jobs(
            conn, caller.plant_id, printer=printer, state=state, number=job, limit=limit, offset=offset
        )
    return paged([one._asdict() for one in found], total, limit, offset)


@router.post("/print-jobs/resend")
def resend_print_jobs(database: Db, caller: Labeller, chosen: Resend) -> dict[str, list[int]]:
    """Queue again, as reprints, jobs that were refused or whose fate is unknown."""
    with plant_transaction(database, caller.plant_id) as (conn, plant):
        return {"jobs": unprinted.resend(conn, plant, chosen.ids, caller.actor, chosen.printer)}


@router.post("/print-jobs/dismiss")
def dismiss_print_jobs(database: Db, caller: Labeller, chosen: Numbers) -> dict[str, list[int]]:
    """Close jobs without printing them."""
    with database.transaction() as conn:
        unprinted.dismiss(conn, caller.plant_id, chosen.ids, caller.actor)
    return {"dismissed": chosen.ids}


@router.get("/recalls/{declaration_id}")
def recall(
    database: Db, caller: Viewer, lang: Language, declaration_id: str, format: Literal["json", "csv", "xlsx"] = "json"
) -> Any:
    """Every label issued since the day on which a declaration ended, by batch and shipment."""
    with plant_snapshot(database, caller.plant_id) as (conn, plant):
        found = recall_list(conn, plant, declaration_id)
    if format == "json":
        return found.summary()
    content, kind = (found.csv(lang), sheets.CSV_TYPE) if format == "csv" else (found.xlsx(lang), sheets.XLSX_TYPE)
    return Response(content, 200, attachment(f"recall-{declaration_id}.{format}"), kind)
