"""Voiding a label. It needs no valid declaration, as it only takes a claim back."""

from datetime import datetime
from typing import NamedTuple

from carbonline.labeling import validity
from carbonline.labeling.labels.issuing import utc_now
from carbonline.labeling.labels.orders import KINDS
from carbonline.models.plant import Plant
from carbonline.models.text import NotFound, Refusal, Text, one_line, shown
from carbonline.store import audit, labels, packs, voids
from carbonline.store.database import Connection
from carbonline.store.labels import Label
from carbonline.store.voids import Void

LONGEST_REASON = 500


class Voided(NamedTuple):
    label: Label
    void: Void
    still_in: list[Label]  # closed packs that list it

    @property
    def text(self) -> Text:
        name = shown(self.label.name)
        said = [Text(f"The label of {name} is void.", f"{name} 的标签已作废。")]
        for pack in self.still_in[:1]:
            kind, number = KINDS[pack.kind], shown(pack.serial)
            said.append(
                Text(
                    f"It is still listed in {kind.en} {number}. Take it out at a packing station.",
                    f"它仍登记在{kind.zh} {number} 中，请到包装工位将其取出。",
                )
            )
        return Text.join(said)

    def summary(self) -> dict[str, object]:
        """JSON values."""
        label = self.label
        names = {"product": label.product, "serial": label.serial or None, "batch": label.batch or None}
        return {**names, "void": self.void.summary(), "still_in": [pack.serial for pack in self.still_in]}


def void(
    conn: Connection,
    plant: Plant,
    product: str,
    *,
    serial: str | None = None,
    batch: str | None = None,
    reason: str,
    actor: str,
    now: datetime | None = None,
) -> Voided:
    """In the caller's transaction. `serial` may be a pack's number, and voiding a pack frees what it holds."""
    reason, now = one_line(reason), now or utc_now()
    if not 1 <= len(reason) <= LONGEST_REASON:
        raise Refusal(
            Text(
                f"Give a reason of 1 to {LONGEST_REASON} characters. The audit log keeps it.",
                f"请填写 1 至 {LONGEST_REASON} 个字符的理由，审计日志将予以保存。",
            )
        )
    label = _find(conn, plant, product, serial, batch)
    validity.lock_product(conn, plant.id, product)
    if earlier := voids.among(conn, [label]).get(label.id):
        name = shown(label.name)
        raise Refusal(Text(f"{name} is already void, since {earlier.on}.", f"{name} 已于 {earlier.on} 作废。"))
    act = Void(plant.day_of(now), actor, reason)
    voids.add(conn, label, act, now)
    for pack in packs.open_holding(conn, plant.id, product, [label.serial]):
        packs.refill(conn, pack, [name for name in pack.members if name != label.serial])
    detail = {"product": product, "kind": label.kind, "declaration": label.declaration, "reason": reason}
    audit.record(conn, plant.id, actor, "label.voided", label.name, detail)
    return Voided(label, act, packs.closed_holding(conn, plant.id, product, [label.serial]))


def _find(conn: Connection, plant: Plant, product: str, serial: str | None, batch: str | None) -> Label:
    name = serial or batch
    if not name or (serial and batch):
        raise Refusal(
            Text("Name a serial, or else a batch that has its own label.", "请指定序列号；批次标签则只填批次。")
        )
    label = None
    if name.isprintable() and product.isprintable():
        if serial:
            label = labels.by_serial(conn, plant.id, product, [serial]).get(serial)
        else:
            label = labels.of_batch(conn, plant.id, product, name)
    if label is None:
        plant.product(product)
        raise NotFound(
            Text(
                f"{product} has no label for {shown(name)}. Check the product and the number.",
                f"{product} 没有 {shown(name)} 的标签。请核对产品和编号。",
            )
        )
    return label
