"""Confirming doubtful data, and taking that back. Each runs in the caller's `Database.transaction()`."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from psycopg import Rollback

from carbonline.labeling import validity
from carbonline.labeling.footprints import today
from carbonline.models.gases import gas_name
from carbonline.models.ledger import TRANSPORT, OwnerKind
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.text import PROCESS, NotFound, Refusal, Text, did_you_mean, shown, unknown
from carbonline.models.validity import ValidityAssessment
from carbonline.store import confirmations, items
from carbonline.store.confirmations import Recorded, TakenBack
from carbonline.store.database import Connection

LONGEST_REASON = 2000
OUTPUT = ""  # in place of an item


def owner_of(plant: Plant, product: str | None, process: str | None) -> tuple[OwnerKind, str]:
    if product and not process:
        plant.maker(product)
        return "product", product
    if process and not product:
        if process not in plant.processes:
            raise NotFound(unknown(PROCESS, process, plant.processes))
        return "process", process
    raise Refusal(
        Text(
            "Name either the product or the process that the data are booked on.",
            "请指定数据所归属的产品或工序，二者取其一。",
        )
    )


def confirm(
    conn: Connection,
    plant: Plant,
    *,
    owner: tuple[OwnerKind, str],
    item: str,
    days: Period,
    reason: str,
    actor: str,
    now: datetime | None = None,
) -> Confirmation:
    """From now on these days of the item count as booked. Saying so again adds nothing."""
    now = now or datetime.now(UTC)
    if mistakes := list(_mistakes_in(days, today(plant, now))):
        raise Refusal(*mistakes)
    new = Confirmation(*owner, _known_item(conn, plant, item), days.start, days.end)
    stated = _stated(reason)
    confirmations.lock_plant(conn, plant.id)
    for known in confirmations.all_for(conn, plant.id):
        if replace(known, reason="", by="", at=None, number=0) == new:
            return known
    return confirmations.add(conn, plant.id, replace(new, reason=stated, by=actor, at=now))


def ended_with(conn: Connection, plant: Plant, made: Confirmation) -> list[ValidityAssessment]:
    """The declarations that the next check would end, with `made` in the caller's transaction. Writes nothing."""
    listed = plant.processes[made.owner].products if made.owner_kind == "process" else (made.owner,)
    # A part, or a line that lists no products, can bear on any of them.
    bears_on = set(listed).intersection(plant.products) or plant.products
    valid = (one for one in validity.latest(conn, plant) if not one.end and one.declaration.product in bears_on)
    assessments = (validity.assess_standing(conn, plant, standing) for standing in valid)
    return [assessment for assessment in assessments if assessment.status == "invalid"]


class Outcome(NamedTuple):
    made: Confirmation
    ending: list[ValidityAssessment]  # the declarations that it ends
    is_stored: bool

    def to_json(self) -> dict[str, Any]:
        unnumbered = {} if self.is_stored else {"number": None}
        return {**Recorded(self.made).summary(), **unnumbered, "ends": [one.summary() for one in self.ending]}


def confirm_with_effects(
    conn: Connection,
    plant: Plant,
    *,
    owner: tuple[OwnerKind, str],
    item: str,
    days: Period,
    reason: str,
    actor: str,
    dry_run: bool = False,
    may_end: Collection[str] | None = None,
) -> Outcome:
    """Confirm, and say which declarations that ends.

    `may_end` holds the ids of those that the person was told about. If it would end another, nothing is stored.
    """
    with conn.transaction():
        made = confirm(conn, plant, owner=owner, item=item, days=days, reason=reason, actor=actor)
        ending = ended_with(conn, plant, made)
        is_stored = not dry_run and (may_end is None or all(one.declaration.id in may_end for one in ending))
        if not is_stored:
            raise Rollback
    return Outcome(made, ending, is_stored)


def take_back(
    conn: Connection, plant: Plant, number: int, *, reason: str, actor: str, now: datetime | None = None
) -> Recorded:
    """A declaration that was frozen with it keeps it."""
    act = TakenBack(_stated(reason), actor, now or datetime.now(UTC))
    confirmations.lock_plant(conn, plant.id)
    found = next((one for one in confirmations.history(conn, plant.id) if one.confirmation.number == number), None)
    if found is None:
        raise NotFound(
            Text(f"There is no confirmation {number}. Check its number.", f"没有编号为 {number} 的确认，请核对编号。")
        )
    if found.taken_back:
        raise Refusal(Text(f"Confirmation {number} is already taken back.", f"确认 {number} 已被撤销。"))
    confirmations.take_back(conn, plant.id, found.confirmation, act)
    return Recorded(found.confirmation, act)


def _mistakes_in(days: Period, latest: date) -> Iterator[Text]:
    if days.end < days.start:
        yield Text(
            f"The last day, {days.end}, lies before the first, {days.start}. Correct them.",
            f"结束日期 {days.end} 早于开始日期 {days.start}，请更正。",
        )
    if days.end > latest:
        yield Text(
            f"{days.end} is in the future, and nobody has seen its data. Confirm up to {latest} at most.",
            f"{days.end} 尚未到来，其数据无从核实。最多只能确认到 {latest}。",
        )


def _known_item(conn: Connection, plant: Plant, item: str) -> str:
    """A mistyped name would confirm nothing, and look as if it had."""
    known = {
        *plant.items,
        *plant.parts,
        *TRANSPORT,
        *(gas_name(plant.own_name(name)) for name in items.named(conn, plant.id)),
    }
    own = plant.own_name(item.strip())
    if item == OUTPUT:
        return item
    if name := next((name for name in (own, gas_name(own)) if name in known), None):
        return name
    cause = Text(f"The plant has no item {shown(item)}. Correct the name.", f"本厂没有项目 {shown(item)}，请更正名称。")
    raise NotFound(Text.join([cause, did_you_mean(item, known)]))


def _stated(reason: str) -> str:
    words = " ".join(reason.split())
    if not words or len(words) > LONGEST_REASON or not words.isprintable():
        raise Refusal(
            Text(
                f"Give a reason of 1 to {LONGEST_REASON} printable characters. The audit log keeps it.",
                f"请填写 1 至 {LONGEST_REASON} 个可打印字符的理由，审计日志将予以保存。",
            )
        )
    return words
