"""The labels that went out after a declaration had ceased to hold."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from carbonline.labeling import sheets
from carbonline.labeling.footprints import today
from carbonline.models.declaration import Declaration, End
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Lang, Refusal, Text
from carbonline.store import declarations, labels
from carbonline.store.database import Connection

COLUMNS = {
    "batch": Text("Batch", "批次"),
    "shipment": Text("Shipment", "发货单"),
    "source": Text("Shipment's source", "发货数据来源"),
    "shipped_at": Text("Shipped", "发货时间"),
    "pallet": Text("On pallet", "所在托盘"),
    "serial": Text("Serial", "序列号"),
    "pieces": Text("Pieces, if a pallet", "托盘件数"),
    "issued_at": Text("Issued", "签发时间"),
    "reprints": Text("Reprints", "补打次数"),
    "product": Text("Product", "产品"),
    "declaration": Text("Declaration", "声明"),
    "url": Text("Scan page", "扫码页面"),
}
GROUP_COLUMNS = (COLUMNS["batch"], COLUMNS["shipment"], Text("Labels", "标签数"))


@dataclass(frozen=True)
class Recall:
    declaration: Declaration
    end: End
    rows: list[dict[str, object]]  # by the keys of COLUMNS; times are plant time

    @property
    def since(self) -> date:
        return self.end.since

    @property
    def title(self) -> Text:
        d, count, status = self.declaration, len(self.rows), self.end.status
        return Text(
            f"{d.product}: declaration {d.id} is {status} since {self.since}. Labels issued since: {count:,}.",
            f"{d.product}：声明 {d.id} 自 {self.since} 起{STATUSES[status].zh}，此后签发标签 {count:,} 张。",
        )

    @property
    def groups(self) -> list[tuple[object, object, int]]:
        """Batch, shipment and the number of labels."""
        counts = Counter((row["batch"], row["shipment"], row["source"]) for row in self.rows)
        return [(batch, shipment, count) for (batch, shipment, _), count in counts.items()]

    def summary(self) -> dict[str, object]:
        end = {"status": self.end.status, "trigger": self.end.trigger, "since": self.since}
        return {"declaration": self.declaration.id, **end, "count": len(self.rows), "labels": self.rows}

    def csv(self, lang: Lang) -> bytes:
        return sheets.csv_bytes([name(lang) for name in COLUMNS.values()], self._table())

    def xlsx(self, lang: Lang) -> bytes:
        title = [self.title(lang), *[Text("Example data", "示例数据")(lang)] * self.declaration.example]
        each = Text("Labels", "标签明细")(lang), [name(lang) for name in COLUMNS.values()], self._table()
        totals = (
            Text("By batch and shipment", "按批次和发货单汇总")(lang),
            [n(lang) for n in GROUP_COLUMNS],
            self.groups,
        )
        return sheets.xlsx_bytes([sheets.Sheet(*each), sheets.Sheet(*totals, title=title)])

    def _table(self) -> list[list[object]]:
        return [[row[key] for key in COLUMNS] for row in self.rows]


def recall_list(conn: Connection, plant: Plant, declaration_id: str) -> Recall:
    standing = declarations.get(conn, plant.id, declaration_id)
    declaration, end = standing.declaration, standing.end_on(today(plant))
    if end is None:
        raise Refusal(
            Text(
                f"Declaration {declaration.id} has no recorded end, so there is nothing to recall.",
                f"声明 {declaration.id} 尚无终止记录，无需召回。",
            )
        )
    rows = sorted(
        _rows(conn, plant, declaration, end.since),
        key=lambda row: (row["batch"] or "", not row["shipment"], row["shipment"] or "", row["serial"] or ""),
    )
    return Recall(declaration, end, rows)


def _rows(conn: Connection, plant: Plant, declaration: Declaration, since: date) -> Iterator[dict[str, Any]]:
    def local(moment: datetime) -> datetime:
        return moment.astimezone(plant.zone).replace(microsecond=0)

    found = labels.issued_since(conn, plant.id, declaration.id, since)
    pallets = labels.pallets_by_piece(conn, plant.id, declaration.product)
    names = {name for label, _ in found for name in (label.serial, pallets.get(label.serial)) if name}
    seen = labels.sightings(conn, plant.id, declaration.product, names)
    shipments = {one.serial: one for one in seen if one.shipped}
    # Production knows a piece's batch better than a shipment does, so it comes last.
    batches = {one.serial: one.batch for one in sorted(seen, key=lambda one: not one.shipped) if one.batch}
    for label, reprints in found:
        pallet = pallets.get(label.serial)
        carried = [shipments[name] for name in (label.serial, pallet) if name and name in shipments]
        shipment = max(carried, key=lambda one: one.time, default=None)
        yield {
            "batch": label.batch or batches.get(label.serial),
            "shipment": shipment and shipment.id,
            "source": (shipment and shipment.source) or None,
            "shipped_at": shipment and local(shipment.time),
            "pallet": pallet,
            "serial": label.serial or None,
            "pieces": label.pieces,
            "issued_at": local(label.issued_at),
            "reprints": reprints,
            "product": label.product,
            "declaration": label.declaration,
            "url": f"{plant.site.public_url or ''}/{label.link}",
        }


def last_ended(conn: Connection, plant: Plant, product: str) -> str:
    """The id of the declaration to recall. One that was merely superseded comes last, as its labels were true."""
    ended = [state for state in declarations.states(conn, plant.id, product) if state.status != "valid"]
    if not ended:
        raise Refusal(
            Text(
                f"No declaration of {product} has a recorded end, so there is nothing to recall.",
                f"{product} 没有不再有效的声明，无需召回。",
            )
        )
    return min(ended, key=lambda state: state.status == "superseded").id
