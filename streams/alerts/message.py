"""What an alert says to a person, and to a program."""

import json
import uuid
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import quote

from carbonline.models.alerts import SEVERITY_NAMES
from carbonline.models.naming import clause_text
from carbonline.models.pauses import PAUSED
from carbonline.models.plant import Plant
from carbonline.models.text import Lang, Text, one_line
from carbonline.store import labels
from carbonline.store.alerts import Raised
from carbonline.store.database import Connection

_MOST_CAUSES = 5
_OWN_LIMIT = Text(
    "None; the standard is silent, so Carbonline's or the plant's own limit applies.",
    "标准未作规定，适用 Carbonline 或工厂自定的限值。",
)


@dataclass(frozen=True)
class Message:
    plant: Plant
    raised: Raised
    pages_url: str
    labels: int | None = None  # issued under the alert's declaration
    labels_since_end: int | None = None

    @property
    def id(self) -> str:
        """The same on every retry, and different between installations."""
        name = f"{self.plant.id}/{self.raised.id}/{self.raised.raised_at.timestamp()}"
        return f"msg_{uuid.uuid5(uuid.NAMESPACE_URL, name).hex}"

    @property
    def link(self) -> str:
        product = self.raised.alert.product
        page = f"products/{quote(product, safe='')}" if product else ""
        return f"{self.pages_url}/{page}?plant={self.plant.id}"

    def headline(self, lang: Lang) -> str:
        """Starts with `Carbonline`, which a chat robot can be given as its keyword."""
        alert = self.raised.alert
        severity = SEVERITY_NAMES[alert.severity]
        head = Text(f"[Carbonline] {severity.en}: {alert.title.en}", f"【Carbonline {severity.zh}】{alert.title.zh}")
        return one_line(head(lang))

    def text(self, lang: Lang, most_bytes: int | None = None, *, tags: bool = True) -> str:
        """To fit `most_bytes`, the longest lines are shortened. No line is left out, and the link stays whole."""
        lines = [self.headline(lang), *(one_line(line) for line in self._lines(lang))]
        if not tags:
            # In a chat, even plain text can hold a tag that links or mentions everyone.
            lines = [line.replace("<", "＜") for line in lines]
        last = Text("Details: ", "详情：")(lang) + self.link
        if most_bytes is not None:
            lines = _shortened(lines, most_bytes - len(last.encode()) - len(lines))
        return "\n".join([*lines, last])

    def _lines(self, lang: Lang) -> list[str]:
        alert, site = self.raised.alert, self.plant.site
        product = self.plant.products.get(alert.product or "")
        name = product and ((lang == "zh" and product.name_zh) or product.name)
        causes = Text.join(alert.causes[:_MOST_CAUSES], "; ", "；")
        is_pause = PAUSED in (alert.kind, alert.data.get("about_kind"))
        is_end = alert.severity == "critical" and alert.declaration is not None and not is_pause
        said = {
            ("Plant", "工厂"): site.name + (Text(" (example data)", "（示例数据）")(lang) if site.example else ""),
            ("Product", "产品"): f"{alert.product} · {name}" if name else alert.product,
            ("Declaration", "声明"): alert.declaration,
            ("What happened", "情况"): alert.detail(lang),
            ("Clause", "依据条款"): clause_text(alert.clause)(lang)
            if alert.clause
            else _OWN_LIMIT(lang)
            if is_end
            else None,
            ("Main causes", "主要原因"): causes(lang),
            ("Labels affected", "涉及标签"): self._labels()(lang),
            ("What to do", "处理建议"): alert.action(lang),
            ("Raised", "时间"): f"{self.raised.raised_at.astimezone(self.plant.zone):%Y-%m-%d %H:%M}",
        }
        lines = [Text(f"{en}: ", f"{zh}：")(lang) + value for (en, zh), value in said.items() if value]
        if alert.severity == "critical":
            ask = Text("This is repeated until someone acknowledges it.", "在有人确认之前，本告警会重复提醒。")
            lines.append(ask(lang))
        return lines

    def _labels(self) -> Text:
        if self.labels is None:
            return Text.same("")
        if late := self.labels_since_end:
            return Text(
                f"{self.labels:,}, of which {late:,} issued since it ended",
                f"{self.labels:,} 张，其中 {late:,} 张在终止日及之后签发",
            )
        return Text(f"{self.labels:,}", f"{self.labels:,} 张")

    def document(self) -> dict[str, Any]:
        more = {"plant": self.plant.id, "example": self.plant.site.example, "link": self.link}
        counts = {"labels_affected": self.labels, "labels_since_end": self.labels_since_end}
        return {**self.raised.to_json(), **more, **counts, "message_id": self.id}


def compose(conn: Connection, plant: Plant, raised: Raised, pages_url: str) -> Message:
    alert = raised.alert
    if alert.declaration is None or alert.kind == "cleared":
        return Message(plant, raised, pages_url)
    since = alert.data.get("since") if alert.severity != "info" else None
    late = labels.count_issued(conn, plant.id, alert.declaration, date.fromisoformat(since)) if since else None
    return Message(plant, raised, pages_url, labels.count_issued(conn, plant.id, alert.declaration), late)


def encoded(document: object) -> bytes:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def _shortened(lines: list[str], room: int) -> list[str]:
    for done, size in enumerate(sorted(len(line.encode()) for line in lines)):
        share = room // (len(lines) - done)
        if size > share:
            return [line if len(line.encode()) <= share else _cut(line, share) for line in lines]
        room -= size
    return lines


def _cut(line: str, size: int) -> str:
    return line.encode()[: max(size - 3, 0)].decode(errors="ignore") + "…"
