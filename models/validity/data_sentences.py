"""What is said of data that are set aside, overdue or far from the bill, and why they bar a reinstatement."""

from collections.abc import Sequence
from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.declaration import End
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.wording import name_of
from carbonline.models.plant import Plant
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text


def set_aside(product: str, causes: tuple[Text, ...]) -> Finding:
    return Finding(
        "set_aside",
        "",
        Text(f"{product}: doubtful data are set aside", f"{product}：有存疑数据暂不计入"),
        Text("Their days count at the declared rate meanwhile.", "在此期间，相关日期按声明时的单耗计算。"),
        Text("Correct them, or confirm them in the month view.", "请更正这些数据，或在月度数据页确认。"),
        causes=causes,
    )


def overdue(product: str, causes: tuple[Text, ...]) -> Finding:
    return Finding(
        "overdue",
        "",
        Text(f"{product}: bookings are overdue", f"{product}：有消耗记录逾期未报"),
        Text("The output that lacks them counts at the declared rate.", "缺少记录的产量暂按声明时的单耗计算。"),
        Text("Send the missing data. The month view shows what to chase.", "请补报数据，详见月度数据页。"),
        causes=causes,
    )


def far_from_bill(plant: Plant, product: str, key: ItemKey, *, booked: float, on_bill: float) -> Finding:
    name, off = name_of(key, plant, product), percent(booked / on_bill - 1, signed=True)
    used, called_for = (f"{display(amount, grouped=True)} {key.unit}" for amount in (booked, on_bill))
    return Finding(
        "far_from_bill",
        "/".join(filter(None, (key.owner, key.item, key.via))),
        Text(f"{product}: {name.en} is far from the bill", f"{product}：{name.zh} 的用量与物料清单相差较大"),
        Text(
            f"Over the last three months {used} were booked, where the bill calls for {called_for} ({off}).",
            f"近三个月入账 {used}，按物料清单应为 {called_for}（{off}）。",
        ),
        Text("Correct the bookings, or load the bill's new version.", "请更正入账数据，或导入新版物料清单。"),
    )


def still_ended(found: End) -> list[Text]:
    head = Text(
        f"The data still show {found.trigger} since {found.since}. Correct them first, or declare again.",
        f"数据仍表明自 {found.since} 起触发了 {found.trigger}。请先更正数据，或重新声明。",
    )
    return [head, found.detail, *found.causes]


def cannot_be_judged(judged: date, silent: Sequence[str]) -> list[Text]:
    quiet = ", ".join(silent) or "–"
    return [
        Text(
            f"Drift on {judged} cannot be judged yet (silent: {quiet}). Wait until its data are in and settled.",
            f"尚无法判定 {judged} 的偏离（数据中断：{quiet}）。请待数据齐全且满等待天数后再试。",
        )
    ]


def declared_result_moved(effect: float) -> list[Text]:
    moved = percent(effect, signed=True)
    return [
        Text(
            f"The declared window's own result has moved by {moved}. Correct its data first, or declare again.",
            f"已声明核算期的结果已变化 {moved}。请先更正该期间的数据，或重新声明。",
        )
    ]


def not_settled(judged: date, causes: Sequence[Text]) -> list[Text]:
    head = Text(
        f"The data up to {judged} are not all there, or not all believable. Send or correct them, or confirm them in"
        " the month view.",
        f"截至 {judged} 的数据不全或存疑。请补报、更正，或在月度数据页确认。",
    )
    return [head, *causes]
