"""The acts of people: declaring, withdrawing and reinstating. Each runs in the caller's `Database.transaction()`."""

import secrets
from datetime import UTC, date, datetime, timedelta

from carbonline.labeling import validity
from carbonline.labeling.checklists import Examiner
from carbonline.labeling.evidence.backing import backing_of
from carbonline.labeling.footprints import today
from carbonline.models import gates
from carbonline.models.declaration import Assurance, Declaration, End, Standing
from carbonline.models.frozen import Frozen
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Refusal, Text
from carbonline.models.validity import assess
from carbonline.models.validity.announcement import alert_of
from carbonline.models.validity.judge import doubts_about
from carbonline.store import alerts, declarations, plants, stale
from carbonline.store.database import Connection, lock

# No letter that reads like a digit. Sixteen of them hold 80 bits.
_ID_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_ID_LENGTH = 16
_LONGEST_REASON = 2000
_OVERTAKEN = Text(
    "Another declaration was made meanwhile, or the one named is not the latest. Look at the product's declarations"
    " before declaring again.",
    "其间已有新的声明发布，或所指定的声明不是最新一份。请先查看该产品的声明记录，再决定是否重新声明。",
)


def checklist(
    conn: Connection,
    plant: Plant,
    product: str,
    day: date | None = None,
    rule: str | None = None,
    *,
    assurance: Assurance | None = None,
) -> gates.Checklist:
    """What `declare` would find. Writes nothing."""
    chosen = plant.rule_of(product, rule)
    return Examiner(conn, plant, day_of_issue(plant, day), assurance.on if assurance else None).examine(
        product, chosen
    )[0]


def day_of_issue(plant: Plant, day: date | None, now: datetime | None = None) -> date:
    latest = today(plant, now)
    if day and day > latest:
        raise Refusal(
            Text(
                f"{day} is in the future. Declare for {latest} or earlier.",
                f"{day} 尚未到来。请选择 {latest} 或更早的日期。",
            )
        )
    return day or latest


def declare(
    conn: Connection,
    plant_id: str,
    product: str,
    actor: str,
    *,
    day: date | None = None,
    rule: str | None = None,
    assurance: Assurance | None = None,
    now: datetime | None = None,
    follows: str | None = None,
) -> Declaration:
    """Freeze the window that ends on `day`, or refuse with every reason. It supersedes the rule's earlier one.

    `follows` is the id that the caller takes that one to have, or "" for none. If it is wrong, nothing is declared.
    """
    lock(conn, "plants", shared=True)
    plant = plants.get_plant(conn, plant_id)
    chosen = plant.rule_of(product, rule)
    now, assurance = now or datetime.now(UTC), assurance or Assurance()
    validity.lock_product(conn, plant.id, product)
    validity.trust_clock(conn, plant, product, now)
    if follows is not None:
        latest = validity.latest_under(conn, plant, product, chosen.id)
        if follows != (latest.declaration.id if latest else ""):
            raise Refusal(_OVERTAKEN)
    examiner = Examiner(conn, plant, day_of_issue(plant, day, now), assurance.on)
    found, books = examiner.examine(product, chosen)
    check_assurance(plant, assurance, now, *found.reasons)
    frozen, known = Frozen.of(books, examiner.prices, found.result), len(examiner.prices.versions)
    return issue(conn, plant, found, frozen, factor_version=known, assurance=assurance, actor=actor, now=now)


def check_assurance(plant: Plant, assurance: Assurance, now: datetime, *other_reasons: Text) -> None:
    if assurance.on and assurance.on > today(plant, now):
        ahead = Text("The date of the assurance is in the future. Correct it.", "核证日期尚未到来，请更正。")
        raise Refusal(*other_reasons, ahead)


def issue(
    conn: Connection,
    plant: Plant,
    found: gates.Checklist,
    frozen: Frozen,
    *,
    factor_version: int,
    assurance: Assurance,
    actor: str,
    now: datetime,
) -> Declaration:
    """Store what was examined, or refuse with its reasons. The caller holds the shared lock on plants."""
    product, day = found.result.product, found.result.period.end
    chosen = plant.rule_of(product, found.result.rule)
    validity.lock_product(conn, plant.id, product)
    validity.trust_clock(conn, plant, product, now)
    before = validity.latest_under(conn, plant, product, chosen.id)
    declaration = Declaration.of(
        plant,
        chosen,
        found,
        id="".join(secrets.choice(_ID_LETTERS) for _ in range(_ID_LENGTH)),
        at=now,
        by=actor,
        assurance=assurance,
        predecessor=before.declaration.id if before else None,
        plant_version=plants.current_version(conn, plant.id),
        factor_version=factor_version,
        known_changes=tuple(c.key for c in validity.reported_changes(conn, plant, product) if c.day == day),
        backing=backing_of(conn, plant, found.result),
    )
    if before and before.end is None:
        _close(conn, plant, before.declaration, declaration, actor, now)
    declarations.add(conn, declaration, frozen)
    stale.mark(conn, plant.id, [(day, "product", product)])
    return declaration


def _last_check(
    conn: Connection, plant: Plant, declaration: Declaration, through: date, now: datetime
) -> tuple[End | None, tuple[Text, ...]]:
    """An end up to that day that nobody had noticed, and the reasons for which its labels are paused."""
    day = min(through + timedelta(plant.site.settle_days), today(plant, now))
    found = assess(declaration, validity.inputs_of(conn, plant, declaration, day, now), day)
    end = found.end if found.end and found.end.since <= through else None
    return end, tuple(pause.detail for pause in found.pauses)


def _close(conn: Connection, plant: Plant, old: Declaration, new: Declaration, actor: str, now: datetime) -> None:
    """A successor must not hide that the old one was in doubt, or had ended: its labels may need recalling."""
    since = max(new.issued_on, old.issued_on)
    detail = Text(f"Declaration {new.id} took its place.", f"已由声明 {new.id} 取代。")
    unnoticed, doubts = _last_check(conn, plant, old, since, now)
    end = unnoticed or End("superseded", since, detail, causes=doubts)
    validity.record_end(conn, old, end, actor, is_latest=declarations.find(conn, new.id) is None)


def _locked(conn: Connection, plant: Plant, declaration_id: str, reason: str, now: datetime | None) -> Standing:
    if not reason.strip() or len(reason) > _LONGEST_REASON or not "".join(reason.split()).isprintable():
        raise Refusal(
            Text(
                f"Give a reason of 1 to {_LONGEST_REASON} printable characters. The audit log keeps it.",
                f"请填写 1 至 {_LONGEST_REASON} 个可打印字符的理由，审计日志将予以保存。",
            )
        )
    product = declarations.get(conn, plant.id, declaration_id).declaration.product
    validity.lock_product(conn, plant.id, product)
    validity.trust_clock(conn, plant, product, now)
    return declarations.get(conn, plant.id, declaration_id)


def withdraw(
    conn: Connection, plant: Plant, declaration_id: str, reason: str, actor: str, *, now: datetime | None = None
) -> Standing:
    """For good. One that had ended before keeps the earlier day."""
    standing = _locked(conn, plant, declaration_id, reason, now)
    declaration, end, now = standing.declaration, standing.end, now or datetime.now(UTC)
    if standing.status == "withdrawn":
        raise Refusal(Text(f"{declaration.id} is already withdrawn.", f"{declaration.id} 已被撤回。"))
    day = today(plant, now)
    if end is None and declaration.product in plant.products:
        end, _ = _last_check(conn, plant, declaration, day, now)
        if end:
            validity.record_end(conn, declaration, end, actor)
    since = min(end.since, day) if end and end.status != "superseded" else day
    withdrawn = End("withdrawn", since, Text.same(" ".join(reason.split())))
    validity.record_end(conn, declaration, withdrawn, actor, is_latest=standing.successor is None)
    stale.mark(conn, plant.id, [(day, "product", declaration.product)])
    return declarations.get(conn, plant.id, declaration_id)


def reinstate(
    conn: Connection, plant: Plant, declaration_id: str, reason: str, actor: str, *, now: datetime | None = None
) -> Standing:
    """Only where the data as they are now show that no trigger ever held."""
    standing = _locked(conn, plant, declaration_id, reason, now)
    declaration, end, now = standing.declaration, standing.end, now or datetime.now(UTC)
    if end is None or end.status != "invalid":
        raise Refusal(
            Text(
                f"{declaration.id} is {standing.status}. Only an invalid declaration can be reinstated.",
                f"{declaration.id} 的状态为“{STATUSES[standing.status].zh}”，只有已失效的声明才能恢复。",
            )
        )
    day = today(plant, now)
    successor = declarations.get(conn, plant.id, standing.successor).declaration if standing.successor else None
    through = max(successor.issued_on, end.since) if successor else day
    inputs = validity.inputs_of(conn, plant, declaration, day, now)
    if doubts := doubts_about(declaration, inputs, day, end, through):
        raise Refusal(*doubts)
    act = End("valid", end.since, Text.same(" ".join(reason.split())))
    alerts.record(conn, plant.id, alert_of(declaration, act, declarations.record(conn, declaration, act, actor)))
    if successor:
        _close(conn, plant, declaration, successor, actor, now)
    validity.recheck(conn, plant, declaration.product, rule=declaration.rule.id, actor=actor, now=now)
    stale.mark(conn, plant.id, [(day, "product", declaration.product)])
    return declarations.get(conn, plant.id, declaration_id)
