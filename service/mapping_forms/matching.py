"""The form on which a file's unknown names are matched to the plant's."""

from collections.abc import Mapping
from functools import cache

from carbonline.models.naming import unit_text
from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.text import Refusal, Text, shown
from carbonline.service.mapping_forms.fields import TYPES, UNITS
from carbonline.service.mapping_forms.waiting import worth_asking
from carbonline.streams.picking.drafts import Draft, mapping_from
from carbonline.streams.picking.names import Unknown, likeliest

MOST_NAMES = 200  # on one page; the rest follow when these are saved
_SKIP = "skip"
_NEW_LINES = {
    "new:count": Text("A new line that all products share, by pieces", "新建工序：全部产品按件数分摊"),
    "new:mass": Text("A new line that all products share, by mass", "新建工序：全部产品按质量分摊"),
}


class NameForm:
    def __init__(self, draft: Draft, base: ColumnMapping) -> None:
        self.draft, self._base, self._names = draft, base, draft.names(base)
        self._sheets = draft.sheets(base)
        self.unknown = worth_asking(draft, base, self._names.unknown(self._sheets))
        self.choices = cache(self._choices)

    def _choices(self, field: str) -> dict[str, Text]:
        if field == "type":
            return TYPES
        if field == "unit":
            return {unit: unit_text(unit) for unit in UNITS}
        named = self._names.choices(field)
        return {key: Text.same(f"{key} · {name}" if name and name != key else key) for key, name in named.items()}

    def likeliest(self, one: Unknown) -> list[str]:
        return [] if one.field in ("type", "unit") else likeliest(one.word, self._names.choices(one.field))

    def other_ways(self, one: Unknown) -> dict[str, Text]:
        ways = {"": Text("A new item", "作为新项目") if one.may_be_new else Text("Not matched", "暂不对应")}
        if one.field == "process":
            ways |= _NEW_LINES
        if self.draft.table == "events":
            ways[_SKIP] = Text("Leave these rows out", "不导入这些行")
        return ways

    @staticmethod
    def key(one: Unknown) -> str:
        return f"{one.field}.{one.word}"

    def mapping(self, form: Mapping[str, list[str]]) -> tuple[ColumnMapping, dict[str, str]]:
        """With the lines that are to be made."""
        base, lines = self._base, {}
        values, skip = {field: dict(words) for field, words in base.values.items()}, dict(base.skip)
        for one in self.unknown:
            answer = form.get(self.key(one), [""])[0]
            if answer.startswith("=") and answer[1:] in self.choices(one.field):
                values.setdefault(one.field, {})[one.word] = answer[1:]
            elif answer not in self.other_ways(one):
                cause = Text(
                    "is matched to something that is gone. Choose again.", "所对应的对象已不存在，请重新选择。"
                )
                raise Refusal(cause.at(shown(one.word)))
            elif answer == _SKIP:
                skip[one.header] = (*skip.get(one.header, ()), one.word)
            elif answer:
                lines[one.word] = answer.removeprefix("new:")
        content = self.draft.begun(base).model_dump(exclude_unset=True) | {"values": values, "skip": skip}
        return mapping_from(content), lines
