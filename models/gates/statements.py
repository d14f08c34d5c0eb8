"""What people stated to let a result pass, in the words that checklists, reports and workbooks print."""

from collections.abc import Iterable
from typing import NamedTuple

from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.models.plant.not_used import NotUsed
from carbonline.models.rules.groups import GROUPS
from carbonline.models.text import Text

HEADING = Text("Statements by the producer", "生产者的说明与确认")
COLUMNS = (Text("Kind", "类型"), Text("Item", "项目"), Text("Days", "期间"), Text("Reason", "理由"), Text("By", "来源"))


class Statement(NamedTuple):
    kind: Text
    subject: Text
    days: Text
    reason: Text
    by: Text

    @property
    def text(self) -> Text:
        kind, subject, days, reason, by = self
        return Text(
            f"{kind.en}: {subject.en}, {days.en}. {reason.en} ({by.en})",
            f"{kind.zh}：{subject.zh}，{days.zh}。{reason.zh}（{by.zh}）",
        )


def statements(
    plant: Plant, period: Period, not_used: Iterable[NotUsed], confirmations: Iterable[Confirmation]
) -> list[Statement]:
    return [
        *(_not_used(plant, period, entry) for entry in not_used),
        *(_confirmed(plant, one) for one in confirmations),
    ]


def _not_used(plant: Plant, period: Period, entry: NotUsed) -> Statement:
    return Statement(
        kind=Text("Not used", "未使用"),
        subject=GROUPS[entry.group] if entry.group else plant.item_name(plant.own_name(entry.item or "")),
        days=Text.same(str(entry.within(period))),
        reason=Text.same(entry.reason),
        by=Text("plant file", "生产者填报"),
    )


def _confirmed(plant: Plant, one: Confirmation) -> Statement:
    item = plant.item_name(one.item) if one.item else Text("output", "产量")
    return Statement(
        kind=Text("Confirmed as booked", "确认记录无误"),
        subject=Text(f"{item.en} of {one.owner}", f"{item.zh}（{one.owner}）"),
        days=Text.same(str(one.period)),
        reason=Text.same(one.reason),
        by=Text.same(", ".join(filter(None, (one.by, str(plant.day_of(one.at)) if one.at else "")))),
    )
