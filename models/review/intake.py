"""Data that has not reached the ledger."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from carbonline.models.alerts import Finding
from carbonline.models.text import Text

# A broker's restart is not worth a message.
BROKER_GRACE = timedelta(minutes=2)
_LONGEST_REASON = 300


def quarantine_findings(open_entries: int, reasons: Sequence[tuple[Text, int]], unassigned: int) -> Iterator[Finding]:
    if open_entries:
        yield Finding(
            "quarantine",
            "plant",
            Text("Events wait in the quarantine", "隔离区有待处理的事件"),
            Text(
                f"Open entries, which are in no footprint: {open_entries}.",
                f"{open_entries} 条待处理，均未计入碳足迹。",
            ),
            Text(
                "See the quarantine on the Data page. Fix the cause and replay them, or discard them.",
                "请在“数据”页面的隔离区查看，排除原因后重放，或将其丢弃。",
            ),
            causes=tuple(
                Text(f"{n} × {reason.en[:_LONGEST_REASON]}", f"{n} 条：{reason.zh[:_LONGEST_REASON]}")
                for reason, n in reasons
            ),
        )
    if unassigned:
        # Only their number, as they may be another plant's.
        yield Finding(
            "quarantine",
            "unassigned",
            Text("Events of no known plant wait in the quarantine", "隔离区有无法确定所属工厂的事件"),
            Text(f"Open entries, which may be this plant's: {unassigned}.", f"{unassigned} 条待处理，可能属于本厂。"),
            Text(
                "Have IT look at the unassigned entries, and make their sender name its plant.",
                "请 IT 人员查看这些条目，并让发送方注明所属工厂。",
            ),
        )


def broker_findings(trouble: tuple[datetime, Text] | None, now: datetime) -> Iterator[Finding]:
    if trouble and now - trouble[0] > BROKER_GRACE:
        yield Finding(
            "mqtt_down",
            "mqtt",
            Text("MQTT messages are not arriving", "MQTT 消息无法接收"),
            trouble[1],
            Text(
                "Restore it soon: a broker keeps only so many messages.",
                "请尽快恢复，代理能够暂存的消息数量有限。",
            ),
        )
