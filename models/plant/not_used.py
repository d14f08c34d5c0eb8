"""`[[products.ID.not_used]]`: why an input that would be expected is absent."""

from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from carbonline.models.fields import Day, Key, Name, Prose, Strict
from carbonline.models.periods import Period
from carbonline.models.rules.groups import GROUPS, material_group
from carbonline.models.text import Text, did_you_mean, shown


def _said(reason: str) -> str:
    if not reason.strip():
        raise ValueError(
            Text(
                "is empty. Say why the input is absent; the report prints it.", "不能为空。请说明原因，报告将予以列出。"
            )
        )
    return reason.strip()


def _group(stated: str) -> str:
    if key := material_group(stated):
        return key
    cause = Text(
        f"{shown(stated)} is no group. Use one of {', '.join(GROUPS)}, or name an item.",
        f"{shown(stated)} 不是材料类别。请使用 {'、'.join(GROUPS)} 之一，或改填 item。",
    )
    raise ValueError(Text.join([cause, did_you_mean(stated, GROUPS)]))


class NotUsed(Strict):
    """An item, or a group of a rule's materials, is not used from `start` to `end`. An absent day is open."""

    item: Key | None = None
    group: Annotated[Name, AfterValidator(_group)] | None = None
    start: Day | None = None
    end: Day | None = None
    reason: Annotated[Prose, AfterValidator(_said)]

    @model_validator(mode="after")
    def _is_one_thing_over_some_days(self) -> Self:
        if (self.item is None) == (self.group is None):
            raise ValueError(Text("Give either item or group.", "请填写 item 或 group，二者只能填一个。"))
        if self.start and self.end and self.end < self.start:
            raise ValueError(Text("end lies before start. Correct one of them.", "end 早于 start，请更正。"))
        return self

    def holds_on(self, day: date) -> bool:
        return (self.start or day) <= day <= (self.end or day)

    def within(self, period: Period) -> Period:
        """The days of a period on which it holds. Their `length` is zero if there are none."""
        return Period(max(self.start or period.start, period.start), min(self.end or period.end, period.end))
