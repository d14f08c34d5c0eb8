"""Whether what is stored is what the audit log recorded, and whether each declaration follows from its frozen data."""

from collections.abc import Iterator, Mapping, Sequence
from math import isclose

from carbonline.labeling.evidence.faults import backing_faults, file_faults
from carbonline.models.text import Text
from carbonline.store import attachments, bills, confirmations, declarations, factors, plants
from carbonline.store.audit import AuditEntry
from carbonline.store.database import Connection

_STATUS_ACTS = ("invalid", "expired", "superseded", "withdrawn", "reinstated")
_ATTACHMENT_ACTS = {
    attachments.ADDED: Text("Attachment", "附件"),
    attachments.REMOVED: Text("Removal of attachment", "附件移除记录"),
}


def chain_faults(plant_id: str, entries: Sequence[AuditEntry], head: str | None = None) -> Iterator[Text]:
    """`head` is a hash noted earlier. Only it can show that the log's end was cut off, or all of it rewritten."""
    previous, expected = "", 1
    for entry in entries:
        if entry.number != expected:
            yield Text(f"Audit entry {expected} is missing.", f"审计记录 {expected} 缺失。")
        elif entry.hash != entry.hash_after(plant_id, previous):
            yield Text(
                f"Audit entry {entry.number} does not match its hash.", f"审计记录 {entry.number} 与其哈希值不符。"
            )
        previous, expected = entry.hash, entry.number + 1
    if head is not None and all(entry.hash != head for entry in entries):
        yield Text("No audit entry has the hash given as --head.", "没有任何审计记录的哈希值与 --head 相同。")


def record_faults(conn: Connection, plant_id: str, entries: Sequence[AuditEntry]) -> Iterator[Text]:
    def logged(action: str) -> dict[str, str]:
        return {entry.subject: entry.detail.get("sha256", "") for entry in entries if entry.action == action}

    versions, in_force = plants.digests(conn, plant_id), str(plants.current_version(conn, plant_id))
    yield from _compare(Text("Plant file version", "工厂文件版本"), logged("plant.applied"), versions)
    if in_force != next(reversed(versions), None):
        yield Text("The plant file in force is not the last one applied.", "当前生效的工厂文件不是最后应用的版本。")

    rows = factors.stored(conn, plant_id)
    loads, accounted = {}, set[int]()
    for entry in entries:
        first, count = entry.detail.get("first"), entry.detail.get("count")
        if entry.action == "factors.loaded" and isinstance(first, int) and isinstance(count, int):
            count = min(count, len(rows) + 1)
            loads[entry.subject] = factors.digest(rows, first, count)
            accounted.update(range(first, first + count))
    loads.update({str(version): "" for version in rows if version not in accounted})
    yield from _compare(Text("Factor version", "因子版本"), logged("factors.loaded"), loads)

    yield from _compare(
        Text("Bill of materials version", "物料清单版本"), logged("bills.loaded"), bills.digests(conn, plant_id)
    )

    stored = dict(declarations.digests(conn, plant_id))
    yield from _compare(Text("Declaration", "声明"), logged("declaration.issued"), stored)
    acts = [entry for entry in entries if entry.action.removeprefix("declaration.") in _STATUS_ACTS]
    statuses = {f"{entry.subject}/{entry.detail.get('number')}": entry.detail.get("sha256", "") for entry in acts}
    yield from _compare(Text("Status", "状态记录"), statuses, dict(declarations.status_digests(conn, plant_id)))

    said = {
        f"{e.subject} ({e.action})": e.detail.get("sha256", "") for e in entries if e.action in confirmations.ACTIONS
    }
    kept = {f"{number} ({action})": sha256 for action, number, sha256 in confirmations.digests(conn, plant_id)}
    yield from _compare(Text("Confirmation", "数据确认"), said, kept)

    attached = {one.attachment.id: one.digests() for one in attachments.entries(conn, plant_id)}
    for action, kind in _ATTACHMENT_ACTS.items():
        yield from _compare(kind, logged(action), {str(n): own[action] for n, own in attached.items() if action in own})
    yield from file_faults(conn, plant_id)


def _compare(kind: Text, logged: Mapping[str, str], stored: Mapping[str, str]) -> Iterator[Text]:
    for name in dict.fromkeys([*logged, *stored]):
        if name not in stored:
            yield Text(
                f"{kind.en} {name} is in the audit log but not stored.", f"{kind.zh} {name} 见于审计日志，但已不存在。"
            )
        elif name not in logged:
            yield Text(
                f"{kind.en} {name} is stored but not in the audit log.", f"{kind.zh} {name} 存在，但未见于审计日志。"
            )
        elif logged[name] != stored[name]:
            yield Text(
                f"{kind.en} {name} differs from what the audit log recorded.",
                f"{kind.zh} {name} 与审计日志的记录不符。",
            )


def recomputation_faults(conn: Connection, plant_id: str, declaration_id: str) -> Iterator[Text]:
    try:
        declaration = declarations.get(conn, plant_id, declaration_id).declaration
        again = declarations.frozen(conn, declaration).recompute(declaration)
    except (ValueError, LookupError, TypeError):
        yield Text(f"Declaration {declaration_id} cannot be read.", f"声明 {declaration_id} 无法读取。")
        return
    said = {"value": declaration.value, **declaration.result.stages}
    found = {"value": again.value or 0, **again.stages}
    for name in dict.fromkeys([*said, *found]):
        if not isclose(said.get(name, 0), found.get(name, 0), rel_tol=1e-9, abs_tol=1e-12):
            yield Text(
                f"Declaration {declaration_id}: {name} is {said.get(name)}; its frozen data give {found.get(name)}.",
                f"声明 {declaration_id}：{name} 为 {said.get(name)}，而按冻结数据重算为 {found.get(name)}。",
            )
    yield from (gap.reason.at(declaration_id) for gap in again.gaps)
    if declaration.backing:
        yield from backing_faults(conn, plant_id, declaration_id, declaration.backing)
