"""What the gates of `inputs` say."""

from collections.abc import Iterable

from carbonline.models.gates import inputs
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import months_text, named
from carbonline.models.rounding import percent
from carbonline.models.rules.groups import GROUPS
from carbonline.models.text import Text


def _groups(keys: Iterable[str]) -> Text:
    return Text.join((Text(GROUPS[key].en.lower(), GROUPS[key].zh) for key in keys), ", ", "、")


def groups(fact: inputs.Named, case: Case) -> Text:
    match fact:
        case inputs.Absent(group):
            name = _groups([group])
            return Text(
                f"Nothing is counted as {name.en} in {case.period}, so its whole burden is lacking. Book it, with a"
                f' factor whose group is "{group}", or say why there is none under not_used.',
                f"{case.period} 期间没有计入任何{name.zh}，其排放全部缺失。请补记用量，并将其因子的材料类别设为"
                f"“{name.zh}”；若确未使用，请在产品设置的“未使用的投入”中说明原因。",
            )
        case inputs.Present(booked, excused):
            there, not_there = _groups(booked), _groups(excused)
            said = [
                (booked, Text(f"Counted: {there.en}.", f"已计入：{there.zh}。")),
                (excused, Text(f"Absent, with a reason: {not_there.en}.", f"未计入并已说明原因：{not_there.zh}。")),
            ]
            return Text.join(text for some, text in said if some)
    expected = _groups(case.rule.named_inputs)
    return Text(
        f"No material has a group, so nobody can tell whether these are all there: {expected.en}.",
        f"各材料均未标明类别，无法判断{expected.zh}是否齐全。",
    )


def grouping(fact: inputs.Ungrouped | inputs.Grouped, case: Case) -> Text:
    if isinstance(fact, inputs.Grouped):
        return Text("Every material of 1% or more has one.", "占比达 1% 的材料均已标明类别。")
    what, share = named(case, *fact.items), percent(fact.share)
    return Text(
        f"No group is given for {what.en}, with {share} of the result. Fill the column group of the factor table;"
        ' "other" is a group too.',
        f"{what.zh} 未标明类别，占结果的 {share}。请为其因子选择材料类别，或在因子表的“分组”列中填写。",
    )


def transport(fact: inputs.Transport, case: Case) -> Text:
    match fact:
        case inputs.Uncarried(items, months, share):
            what, when = named(case, *items), months_text(months)
            return Text(
                f"No inbound transport is booked for {what.en} in {when.en}, which is {percent(share)} of their use."
                " Give the bookings their legs, or state the item's route in the plant file.",
                f"{what.zh} 在 {when.zh} 没有进厂运输记录，涉及其用量的 {percent(share)}。"
                "请在“设置 › 物料与能源”中填写其进厂运输路线，或在物料记录中注明运输段。",
            )
        case inputs.LoadsNotNamed(items):
            what = named(case, *items)
            return Text(
                f"Inbound shipments do not name their load, so nobody can tell whether they carried {what.en}. Give"
                " them an item.",
                f"进厂运输记录未注明所运物料，无法判断是否包含 {what.zh}。请在运输记录中填写项目。",
            )
        case inputs.Carried():
            return Text(
                "Every material of 1% or more has transport in each month in which it is booked.",
                "占比达 1% 的材料在有用量的各月均有运输记录。",
            )
    return Text("No material is counted.", "未计入任何材料。")
