"""What people are told of a trigger that has held."""

from collections.abc import Sequence

from carbonline.models.declaration import Declaration, End
from carbonline.models.plant import Plant
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import CHANGES
from carbonline.models.rules.rule import Trigger
from carbonline.models.text import Text
from carbonline.models.validity.breach import Breach, Cause
from carbonline.models.validity.inputs import ReportedChange


def end_of(breach: Breach, declaration: Declaration, plant: Plant) -> End:
    causes = cause_texts(breach.causes, plant, declaration.unit)
    if breach.reported and breach.reported.note:
        causes = (Text.same(breach.reported.note),)
    return End(
        status="invalid",
        since=breach.since,
        detail=reported_text(breach.reported) if breach.reported else _figures(breach, declaration),
        trigger=breach.trigger.name,
        clause=declaration.rule.cite(breach.trigger.clause),
        causes=causes,
        effect=breach.effect,
    )


def _figures(breach: Breach, declaration: Declaration) -> Text:
    day, moved, limit = (
        breach.since,
        percent(breach.effect, signed=True),
        limit_text(breach.trigger, breach.effect or 0),
    )
    declared = f"{display(declaration.value)} {declaration.unit}"
    if breach.trigger.name == "factor_update":
        return Text(
            f"The factors in force from {day} move the declared {declared} by {moved}."
            f" The declaration ends at {limit.en}.",
            f"自 {day} 起生效的排放因子使声明值 {declared} 变化 {moved}。{limit.zh} 即告失效。",
        )
    if breach.months:
        each = [f"{month.period.start:%Y-%m} {percent(month.effect, signed=True)}" for month in breach.months]
        said = Text(
            f"Against the declared {declared}, single months stood at {', '.join(each)}, and the fourth at"
            f" {moved} on {day}. The declaration ends when {limit.en} lasts over three months.",
            f"各月碳足迹较声明值 {declared} 的变化为 {'、'.join(each)}，第四个月截至 {day} 为 {moved}。"
            f"{limit.zh} 且持续超过三个月即告失效。",
        )
    else:
        said = Text(
            f"On {day} the year's activity had moved the footprint by {moved} of the declared {declared}."
            f" The declaration ends at {limit.en}.",
            f"{day}，近一年的活动数据使碳足迹较声明值 {declared} 变化 {moved}。{limit.zh} 即告失效。",
        )
    return Text.join([said, margin_text(breach.margin)]) if breach.margin else said


def margin_text(margin: float) -> Text:
    return Text(
        f"The timing of bookings can explain at most {percent(margin)} of it.",
        f"其中可由入账时间差解释的部分不超过 {percent(margin)}。",
    )


def limit_text(trigger: Trigger, effect: float) -> Text:
    limit = percent(trigger.limit(effect))
    if effect < 0:
        return Text(f"a fall of more than {limit}", f"下降超过 {limit}")
    if trigger.inclusive:
        return Text(f"a rise of {limit} or more", f"上升达到或超过 {limit}")
    return Text(f"a rise of more than {limit}", f"上升超过 {limit}")


def reported_text(change: ReportedChange) -> Text:
    kind = CHANGES[change.kind]
    return Text(
        f"A substantial change of {kind.en} was reported for {change.day}.",
        f"据报告，{change.day} {kind.zh}发生实质变化。",
    )


def cause_texts(causes: Sequence[Cause], plant: Plant, unit: str) -> tuple[Text, ...]:
    texts = []
    for cause in causes:
        name, share = plant.item_name(cause.item), percent(cause.share, signed=True)
        way = f"{display(cause.before)} → {display(cause.after)} {unit}"
        texts.append(Text(f"{name.en}: {share} ({way})", f"{name.zh}：{share}（{way}）"))
    return tuple(texts)
