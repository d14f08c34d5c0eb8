"""Stock counts that a person enters. They are events like any other, in the caller's `Database.transaction()`."""

import json
import secrets
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from carbonline.labeling.footprints import today
from carbonline.models.matching.months import Row
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal, Text
from carbonline.models.units import parse_unit
from carbonline.store import audit, trace
from carbonline.store.database import Connection, lock
from carbonline.streams.ingest import Scope, ingest_in
from carbonline.streams.records import Record

SOURCE = "stock-count-form"


class Count(NamedTuple):
    row: Row
    quantity: str  # as typed
    unit: str


def can_be_counted(row: Row) -> bool:
    """What a meter measures or a bill of materials gives is use already, and power and heat are not stored."""
    is_booked = any(cell.booked or cell.counted for cell in row.cells)
    return row.flow in ("material", "energy") and not row.via and row.unit != "kWh" and is_booked


def enter_counts(conn: Connection, plant: Plant, day: date, counts: Sequence[Count], actor: str) -> None:
    """What was on hand at the end of a day: all of them or none. A count that is entered again is corrected."""
    if not counts:
        raise Refusal(Text("No quantity is filled in. Enter at least one.", "尚未填写任何数量，请至少填写一项。"))
    if day > today(plant):
        raise Refusal(Text(f"{day} is in the future. Enter the day of the count.", f"{day} 尚未到来，请填写盘点当日。"))
    lock(conn, SOURCE, plant.id)
    events, names, mistakes = [], [], list[Text]()
    for count in counts:
        name = plant.item_name(count.row.item)
        try:
            events.append(_event(conn, plant, day, count) | {"note": actor})
            names.append(name)
        except Refusal as refusal:
            mistakes += [_about(name, reason) for reason in refusal.reasons]
    mistakes += [_about(names[place], reason) for place, reason in _rejections(conn, plant, events)]
    if mistakes:
        raise Refusal(*mistakes)
    for event in events:
        detail = {key: value for key, value in event.items() if key not in ("id", "type", "note")}
        audit.record(conn, plant.id, actor, "stock.counted", event["id"], detail)


def take_out(conn: Connection, plant: Plant, count_id: str, actor: str) -> None:
    lock(conn, SOURCE, plant.id)
    time = trace.time_of(conn, plant.id, SOURCE, count_id)
    if time is None:
        raise NotFound(Text("This count is taken out already. Reload the page.", "该盘点记录已被撤销，请刷新页面。"))
    void = {"id": f"void-{count_id}", "type": "void", "time": time.isoformat(), "replaces": count_id, "note": actor}
    if reasons := [reason for _, reason in _rejections(conn, plant, [void])]:
        raise Refusal(*reasons)
    audit.record(conn, plant.id, actor, "stock.taken_out", count_id, {})


def _event(conn: Connection, plant: Plant, day: date, count: Count) -> dict[str, Any]:
    row = count.row
    if parse_unit(count.unit).base != row.unit:
        raise Refusal(
            Text(
                f"{count.unit} does not convert to {row.unit}, in which it is booked. Count it in {row.unit}.",
                f"{count.unit} 无法换算为记账单位 {row.unit}。请按 {row.unit} 盘点。",
            )
        )
    owner = [(row.owner_kind, row.owner)]
    earlier = trace.counts(conn, plant, owner, [row.item], Period(day, day))
    # Counts of one day can add up, as those of two stores do, so a second one must not slip in beside the first.
    if other := next((one for one in earlier if one.source != SOURCE), None):
        sent = f"{other.fields['quantity']} {other.fields['unit']}"
        raise Refusal(
            Text(
                f"a count of {sent} was already sent for {day}, as event {other.id}. Correct it where it came from.",
                f"{day} 已有上报的盘点记录 {sent}（事件 {other.id}）。请在其来源处更正。",
            )
        )
    return {
        "id": secrets.token_hex(8),
        "type": "stock",
        "time": day.isoformat(),
        row.owner_kind: row.owner,
        "item": row.item,
        "quantity": count.quantity,
        "unit": count.unit,
        **({"replaces": earlier[0].id} if earlier else {}),
    }


def _rejections(conn: Connection, plant: Plant, events: Sequence[dict[str, Any]]) -> Iterator[tuple[int, Text]]:
    """The caller's refusal undoes the quarantine too, as the person still has the form."""
    records = [Record(event, SOURCE, json.dumps(event).encode()) for event in events]
    fates = ingest_in(conn, records, Scope(plant.id, SOURCE))
    return ((place, fate.reason) for place, fate in enumerate(fates) if fate.reason)


def _about(name: Text, reason: Text) -> Text:
    return Text.join([name, reason], ": ", "：")
