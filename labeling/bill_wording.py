"""What a change of bills would do, in words."""

from carbonline.labeling.bills import Impact
from carbonline.models.rounding import percent
from carbonline.models.text import Text


def outcome_of(impact: Impact) -> Text:
    name, effect = f"{impact.product} ({impact.declaration})", percent(round(impact.effect, 4), signed=True)
    said = [Text(f"{name}: {effect} over a whole year.", f"{name}：满一年后影响为 {effect}。")]
    if impact.end is None:
        said.append(Text("This does not end its declaration.", "其声明不会因此失效。"))
    elif impact.foreseen:
        since, why = impact.end.since, impact.end.grounds_text
        said.append(
            Text(
                f"At the latest year's output, its declaration would end on {since} ({why.en}).",
                f"按最近一年的产量推算，其声明将于 {since} 失效（{why.zh}）。",
            )
        )
    else:
        since, why = impact.end.since, impact.end.grounds_text
        said.append(
            Text(f"Its declaration ends, as of {since} ({why.en}).", f"其声明将自 {since} 起失效（{why.zh}）。")
        )
    if impact.declared_effect:
        moved = percent(round(impact.declared_effect, 4), signed=True)
        said.append(
            Text(
                f"The declared period itself moves by {moved}. If this is a change from some day on, give the lines"
                " that day as valid_from.",
                f"已声明核算期的结果本身将变化 {moved}。若是自某日起的变更，请为这些行填写生效日期。",
            )
        )
    if impact.pauses:
        said.append(Text("Its labels pause.", "其标签将暂停打印。"))
    return Text.join(said)
