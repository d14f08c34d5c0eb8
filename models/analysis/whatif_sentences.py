"""Why a what-if is refused, and what its answer means."""

from collections.abc import Collection, Sequence

from carbonline.models.declaration import End
from carbonline.models.rounding import display, percent
from carbonline.models.rules import Rule
from carbonline.models.rules.names import CHANGES, STATUSES, TRIGGERS
from carbonline.models.rules.rule import Trigger
from carbonline.models.text import Text, did_you_mean, shown
from carbonline.models.validity.triggers import limit_text

INCOMPLETE = Text("An incomplete result cannot be judged.", "结果不完整，无法判定。")
NAME_RENEWABLE = Text(
    "Name the renewable item. It needs a factor, from the plant's table or from this what-if.",
    "请指明可再生电力的项目名。该项目须有因子，可来自工厂的因子表或本次假设。",
)


def not_used(item: str, used: Collection[str]) -> Text:
    cause = Text(
        f"{shown(item)} is not part of this footprint. Name one of its items.",
        f"该碳足迹不含 {shown(item)}。请选择其中的项目。",
    )
    return Text.join([cause, did_you_mean(item, used)])


def no_factor(item: str) -> Text:
    return Text(f"{item} has no factor to change. Give a value and a unit.", f"{item} 没有因子。请填写数值和单位。")


def needs_unit(item: str) -> Text:
    return Text(
        f"Give the factor of {item} with a unit of CO2e, such as kgCO2e/kg.",
        f"请为 {item} 的因子注明以 CO2e 计的单位，例如 kgCO2e/kg。",
    )


def name_grid(items: Sequence[str]) -> Text:
    listed = ", ".join(items) or "–"
    return Text(f"Name the grid item, one of: {listed}.", f"请指明电网电力的项目名，可选：{listed}。")


def no_supplier_factor(item: str, supplier: str) -> Text:
    return Text(
        f"{supplier} has no factor of its own for {item} in this window. Suppose one as well.",
        f"核算期内没有 {supplier} 的 {item} 专用因子。请同时假设一个因子。",
    )


def prices_nothing(item: str, units: Sequence[str]) -> Text:
    listed = ", ".join(units)
    return Text(
        f"That factor would price nothing. {item} is booked in {listed}: check the unit and the supplier.",
        f"该因子不适用于任何记录。{item} 按 {listed} 记录，请核对单位和供应商。",
    )


def already_ended(end: End) -> Text:
    return Text(
        f"The declaration is already {end.status} since {end.since}. No change brings it back.",
        f"该声明自 {end.since} 起{STATUSES[end.status].zh}，任何改变都不能使其恢复。",
    )


def would_end(trigger: Trigger, effect: float) -> Text:
    moved, limit, name = percent(effect, signed=True), limit_text(trigger, effect), TRIGGERS[trigger.name]
    lasting = Text(", once it has lasted over three months", "且持续超过三个月")
    when = lasting if trigger.name == "sustained_drift" else Text.same("")
    return Text(
        f"The declaration would end ({name.en.lower()}): the effect is {moved}, and it ends at {limit.en}{when.en}.",
        f"声明将失效（{name.zh}）：影响为 {moved}，{limit.zh} {when.zh}即告失效。",
    )


def would_hold(*, activity_effect: float, factor_effect: float) -> Text:
    moved, priced = percent(activity_effect, signed=True), percent(factor_effect, signed=True)
    return Text(
        f"The declaration would stay valid. The activity effect is {moved} and the factor effect {priced}.",
        f"声明将继续有效。活动数据影响为 {moved}，因子影响为 {priced}。",
    )


def ends_if_reported(kind: str, clause: str | None) -> Text:
    return Text(
        f"It ends at once if this is reported as a substantial change of {CHANGES[kind].en} ({clause}).",
        f"若报告为{CHANGES[kind].zh}的实质变化，声明立即失效（{clause}）。",
    )


def declare_again(off: float) -> Text:
    away = percent(off, signed=True)
    return Text(
        f"The footprint would be {away} from the declared value, so consider declaring again.",
        f"碳足迹将较声明值变化 {away}，建议重新声明。",
    )


def low_carbon_limit(rule: Rule, limit: float, value: float | None, *, reached: bool) -> Text:
    most, met = f"{display(limit)} {rule.unit}", Text("is met", "已达到") if reached else Text("is not met", "未达到")
    return Text(
        f"The low-carbon limit of {most} {met.en}: under {rule.id} the result is {display(value)}.",
        f"{met.zh}低碳限值 {most}：按 {rule.id} 计算的结果为 {display(value)}。",
    )


def verdict_needs(titles: Sequence[Text]) -> Text:
    listed = Text.join(titles, "; ", "；")
    return Text(f"The verdict also needs: {listed.en}.", f"低碳评价尚须满足：{listed.zh}。")
