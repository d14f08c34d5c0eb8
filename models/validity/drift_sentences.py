"""The warnings about figures that near their limits, or cannot be judged."""

from datetime import date

from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration, End
from carbonline.models.periods import Period
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import TRIGGERS
from carbonline.models.rules.rule import Trigger
from carbonline.models.text import Text
from carbonline.models.validity import triggers
from carbonline.models.validity.assessment import ValidityAssessment
from carbonline.models.validity.breach_sentences import margin_text

_CHECK_CAUSES = Text(
    "Check the items behind it. Correct wrong data; if the change is real, undo it or prepare a new declaration.",
    "请核查相关项目。数据有误请更正；若变化属实，请恢复原状或准备重新声明。",
)


def incomplete(product: str, gaps: dict[str, Text], *, holds_falls: bool) -> Finding:
    names = ", ".join(sorted(gaps))
    held = (
        Text(
            "Meanwhile a rise is judged without it, and a fall is not judged.",
            "在此期间，上升按现有数据判定，下降不作判定。",
        )
        if holds_falls
        else Text.same("")
    )
    return Finding(
        "incomplete",
        "",
        Text(f"{product}: the rolling footprint is incomplete", f"{product}：滚动碳足迹不完整"),
        Text.join([Text(f"Missing: {names}.", f"缺少：{names}。"), held]),
        Text("Supply what is listed below.", "请补充下列内容。"),
        causes=tuple(gaps.values()),
    )


def drift_held(product: str, name: str, day: date | None) -> Finding:
    heard = Text(f"It was last heard on {day}.", f"其最近一次上报为 {day}。")
    never = Text("It has never reported.", "其从未上报数据。")
    return Finding(
        "drift_held",
        name,
        Text(
            f"{product}: {name} is silent, so its data are not judged",
            f"{product}：{name} 数据中断，暂缓判定相关项目",
        ),
        heard if day else never,
        Text(
            "Restore it and send the missing data. If it is gone for good, say so in the plant file.",
            "请恢复上报并补发缺失的数据。若已停用，请在工厂设置中注明。",
        ),
    )


def drift_pending(assessment: ValidityAssessment, pending: End, settle_days: int) -> Finding:
    product = assessment.declaration.product
    en, zh = (", at a month's end", "，且仅在月末判定") if assessment.holds.month_ends_only else ("", "")
    moved = percent(pending.effect, signed=True)
    return Finding(
        "drift_pending",
        "",
        Text(f"{product}: beyond the limit on days not yet judged", f"{product}：已超出限值，尚待判定"),
        Text(
            f"The activity effect is {moved} on {pending.since}. A day is judged once it is {settle_days} days"
            f" old{en}. Unless the data change, the declaration then ends.",
            f"{pending.since} 的活动数据影响为 {moved}。"
            f"数据须满 {settle_days} 天才作判定{zh}。届时数据若无变化，声明即告失效。",
        ),
        _CHECK_CAUSES,
        pending.clause,
        pending.causes,
    )


def near_limit(
    assessment: ValidityAssessment,
    trigger: Trigger,
    effect: float,
    *,
    near: float,
    month: Period | None,
    causes: tuple[Text, ...],
) -> Finding:
    product, what = assessment.declaration.product, _measure(trigger, month)
    moved, bound, name = percent(effect, signed=True), triggers.limit_text(trigger, effect), TRIGGERS[trigger.name]
    reached = Text(f"over {percent(near)} of the limit is used", f"已超过限值的 {percent(near)}")
    detail = Text(f"{what.en} is {moved}. The limit is {bound.en}.", f"{what.zh}为 {moved}，限值为{bound.zh}。")
    if trigger.passed_by(effect):
        reached = Text("beyond the limit, which is not yet proof", "已超出限值，尚不足以判定失效")
        detail = (
            Text.join([detail, margin_text(assessment.margin)])
            if assessment.margin and trigger.name == "drift"
            else detail
        )
    return Finding(
        "near_limit",
        trigger.name,
        Text(f"{product}: {reached.en} ({name.en.lower()})", f"{product}：{reached.zh}（{name.zh}）"),
        detail,
        _CHECK_CAUSES,
        assessment.declaration.rule.cite(trigger.clause),
        causes,
    )


def _measure(trigger: Trigger, month: Period | None) -> Text:
    if month:
        return Text(f"The activity effect of {month.start:%Y-%m}", f"{month.start:%Y-%m} 的活动数据影响")
    return (
        Text("The factor effect", "因子影响")
        if trigger.name == "factor_update"
        else Text("The activity effect", "活动数据影响")
    )


def month_beyond_limit(
    assessment: ValidityAssessment,
    trigger: Trigger,
    month: triggers.Month,
    *,
    crosses_on: date | None,
    causes: tuple[Text, ...],
) -> Finding:
    product = assessment.declaration.product
    pace = Text(f"At that pace the limit is crossed on {crosses_on}.", f"照此趋势，将于 {crosses_on} 越过限值。")
    if crosses_on is None or crosses_on > assessment.declaration.valid_until:
        pace = Text("At that pace the term ends before the limit is crossed.", "照此趋势，有效期届满前不会越过限值。")
    name, moved = f"{month.period.start:%Y-%m}", percent(month.effect, signed=True)
    return Finding(
        "month_beyond_limit",
        "",
        Text(f"{product}: the latest month is beyond the limit", f"{product}：最近一个月超出限值"),
        Text.join([Text(f"The activity effect of {name} is {moved}.", f"{name} 的活动数据影响为 {moved}。"), pace]),
        _CHECK_CAUSES,
        assessment.declaration.rule.cite(trigger.clause),
        causes,
    )


def factor_effect(declaration: Declaration, effect: float, causes: tuple[Text, ...]) -> Finding:
    product, declared = declaration.product, f"{display(declaration.value)} {declaration.unit}"
    moved = percent(effect, signed=True)
    return Finding(
        "factor_effect",
        "",
        Text(f"{product}: new factors move the declared result", f"{product}：新的排放因子使声明结果发生变化"),
        Text(
            f"Today's factors move the declared {declared} by {moved}. Under this rule that ends nothing.",
            f"当前的排放因子使声明值 {declared} 变化 {moved}。按 {declaration.rule.id}，声明不因此失效。",
        ),
        Text("Check the new factors, and consider declaring again.", "请核对新的因子，并考虑重新声明。"),
        causes=causes,
    )


def restated(declaration: Declaration, effect: float, causes: tuple[Text, ...]) -> Finding:
    product, declared = declaration.product, f"{display(declaration.value)} {declaration.unit}"
    moved = percent(effect, signed=True)
    return Finding(
        "restated",
        "",
        Text(f"{product}: the declared window's data have changed", f"{product}：已声明核算期的数据发生变化"),
        Text(
            f"Late data or corrections for {declaration.period} move the declared {declared} by {moved}.",
            f"{declaration.period} 的迟到数据或更正使声明值 {declared} 变化 {moved}。",
        ),
        Text("If the new data are right, withdraw and declare again.", "若新数据无误，请撤回并重新声明。"),
        causes=causes,
    )
