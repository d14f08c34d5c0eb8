"""Meters, sources, the quarantine and alerts."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form
from fastapi.responses import Response

from carbonline.models.meters.outcome import VERDICTS
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import Managing, Viewing, local_path
from carbonline.service.web import Number, Offset, Word
from carbonline.store import alerts, findings
from carbonline.streams import quarantine
from carbonline.streams.alerts import inbox
from carbonline.streams.collect.receiving import health
from carbonline.streams.meter_states import irregular_readings, meter_states
from carbonline.streams.source_states import source_states

router = APIRouter(include_in_schema=False)

_ROWS = 25


@router.get("/data")
def data_page(
    page: Viewing, meters_from: Offset = 0, sources_from: Offset = 0, offset: Offset = 0, polled_from: Offset = 0
) -> Response:
    plant = page.plant
    with page.database.snapshot() as conn:
        meters = meter_states(conn, plant, page.now)
        entries, waiting = quarantine.listed(conn, plant.id, limit=_ROWS, offset=offset)
        context: dict[str, Any] = {
            "meters": sorted(meters, key=lambda m: (not m.silent, plant.meters[m.meter].retired, m.coverage)),
            "sources": source_states(conn, plant, page.now),
            "polled": health(conn, plant, page.now),
            "found": [one for one in findings.open_findings(conn, plant.id) if one.scope.startswith("review/")],
            "entries": entries,
            "waiting": waiting,
        }
    starts = {"meters_from": meters_from, "sources_from": sources_from, "offset": offset, "polled_from": polled_from}
    return page.render("data.html", **context, **starts, rows=_ROWS)


@router.get("/data/meters/{meter:path}")
def meter_page(page: Viewing, meter: str, offset: Offset = 0) -> Response:
    with page.database.snapshot() as conn:
        readings, total = irregular_readings(conn, page.plant, meter, limit=_ROWS, offset=offset)
    return page.render("meter.html", meter=meter, readings=readings, verdicts=VERDICTS, paging=(total, _ROWS, offset))


@router.post("/data/quarantine")
def settle_entries(
    page: Managing,
    act: Annotated[Literal["replay", "replay_all", "discard"], Form()],
    entry: Annotated[list[Number] | None, Form()] = None,
) -> Response:
    if act != "replay_all" and not entry:
        raise Refusal(Text("No entry is ticked. Tick some, and try again.", "尚未勾选任何条目。请勾选后重试。"))
    if act == "discard":
        count = quarantine.discard(page.database, page.plant.id, entry, page.token.actor)
        return page.done(page.url("/data"), Text(f"Discarded: {count}.", f"已丢弃 {count} 条。"))
    tally = quarantine.replay(page.database, page.plant.id, entry if act == "replay" else None, page.token.actor)
    said = Text(
        f"Accepted: {tally.accepted}. Known already: {tally.duplicates}. Still refused: {tally.rejected}.",
        f"重放完成：接收 {tally.accepted} 条，重复 {tally.duplicates} 条，仍被拒绝 {tally.rejected} 条。",
    )
    return page.done(page.url("/data"), said, warn=tally.rejected > 0)


@router.get("/alerts")
def alerts_page(
    page: Viewing,
    show: Literal["all", "open", "critical", "warnings"] = "all",
    product: Word = None,
    offset: Offset = 0,
) -> Response:
    plant_id = page.plant.id
    rows: Sequence[object]
    with page.database.snapshot() as conn:
        if show == "warnings":
            rows, total = inbox.open_warnings(conn, plant_id, product=product, limit=_ROWS, offset=offset)
        else:
            rows, total = inbox.listed(
                conn,
                plant_id,
                product=product,
                severity="critical" if show == "critical" else None,
                unacknowledged=show == "open",
                limit=_ROWS,
                offset=offset,
            )
        named = alerts.rules_to_name(conn, plant_id)
    paging = total, _ROWS, offset
    return page.render("alerts.html", rows=rows, rules_to_name=named, show=show, product=product, paging=paging)


@router.post("/alerts/{number}/acknowledge")
def acknowledge(page: Managing, number: Number, back: Annotated[str, Form()] = "") -> Response:
    inbox.acknowledge(page.database, page.plant.id, [number], page.token.actor)
    return page.done(local_path(back, page.url("/alerts")), Text("Acknowledged.", "已确认。"))
