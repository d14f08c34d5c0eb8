"""What people are told about the footprint of a batch."""

from carbonline.models.rounding import display
from carbonline.models.text import Text


def explanation(batch: str, *, own: float, shared: float, after_gate: float) -> Text:
    named, unnamed, later = map(display, (own, shared, after_gate))
    parts = Text(
        f"Of batch {batch}, {named} comes from events that name it. {unnamed} is its part, by output, of what"
        " names no batch in the months in which it was made.",
        f"批次 {batch} 的结果中，{named} 来自注明该批次的事件；"
        f"{unnamed} 为其生产月份内未注明批次的消耗按产量分配所得。",
    )
    rest = Text(f"{later} is the year's average after the gate.", f"出厂后各阶段的 {later} 取年度平均值。")
    return Text.join([parts, rest]) if after_gate else parts


def booked_both_ways(item: Text) -> Text:
    return Text(
        f"{item.en} is booked both with and without a batch, so this batch carries its own and a part of the"
        " rest. Name the batch on every such event.",
        f"{item.zh} 既有注明批次的记录，也有未注明的记录，因此本批次除自身用量外还分配了其余部分。"
        "请在每条此类事件中注明批次。",
    )
