"""What people are told when labels pause, and when they go on."""

from collections.abc import Sequence
from datetime import date

from carbonline.models.alerts import Alert, Finding
from carbonline.models.declaration import Declaration
from carbonline.models.text import Text

PAUSED, RESUMED = "paused", "resumed"

GOES_ON = Text("Labels go on by themselves once that is settled.", "问题解决后将自动恢复签发。")


def why_paused(product: str, reasons: Sequence[Finding]) -> Text:
    """Each cause with what would settle it."""
    head = Text(f"Labels of {product} are paused.", f"{product} 的标签已暂停签发。")
    return Text.join([head, *(text for reason in reasons for text in (reason.detail, reason.action)), GOES_ON])


def paused_alert(declaration: Declaration, reasons: Sequence[Finding], since: date, number: int) -> Alert:
    product = declaration.product
    still_valid = Text(
        "The declaration stays valid, and its scan pages say that it is under review.",
        "声明仍然有效，扫码页面显示“复核中”。",
    )
    return Alert(
        key=f"pause/{declaration.id}/{number}",
        kind=PAUSED,
        severity="critical",
        title=Text(f"{product}: labels are paused", f"{product}：标签已暂停签发"),
        detail=Text.join([*(reason.detail for reason in reasons), still_valid]),
        action=Text.join([*dict.fromkeys(reason.action for reason in reasons), GOES_ON]),
        product=product,
        declaration=declaration.id,
        clause=next((reason.clause for reason in reasons if reason.clause), None),
        causes=tuple(cause for reason in reasons for cause in reason.causes),
        data={
            "rule": declaration.rule.id,
            "paused_since": since.isoformat(),
            "reasons": [{"code": reason.code, "subject": reason.subject} for reason in reasons],
        },
    )


def resumed_alert(declaration: Declaration, since: date, events: int, number: int) -> Alert:
    product = declaration.product
    detail = [Text("The pause has lifted, and the declaration holds.", "暂停已解除，声明仍然有效。")]
    if events:
        detail.append(
            Text(f"Events that waited and now get their labels: {events:,}.", f"等待中的 {events:,} 个事件将补发标签。")
        )
    return Alert(
        key=f"pause/{declaration.id}/{number}",
        kind=RESUMED,
        severity="info",
        title=Text(f"{product}: labels are issued again", f"{product}：已恢复签发标签"),
        detail=Text.join(detail),
        action=Text("Nothing needs doing.", "无需处理。"),
        product=product,
        declaration=declaration.id,
        data={
            "rule": declaration.rule.id,
            "paused_since": since.isoformat(),
            "about": f"pause/{declaration.id}/{number - 1}",
            "about_kind": PAUSED,
        },
    )
