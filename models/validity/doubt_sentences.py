"""What people are told of a pause, and of one that is coming."""

from carbonline.models.alerts import Finding
from carbonline.models.declaration import Declaration
from carbonline.models.matching.wording import doubted_texts, name_of
from carbonline.models.plant import Plant
from carbonline.models.rounding import display, percent
from carbonline.models.rules.names import CHANGES
from carbonline.models.text import Text
from carbonline.models.validity.doubts import Doubt


def pause_of(doubt: Doubt, declaration: Declaration, plant: Plant) -> Finding:
    product, (why, detail, action) = declaration.product, _words(doubt, declaration, plant)
    title = Text(f"{product}: labels are paused, as {why.en}", f"{product}：标签暂停签发（{why.zh}）")
    return Finding(doubt.code, doubt.subject, title, detail, action, *_grounds(doubt, declaration, plant))


def notice_of(doubt: Doubt, declaration: Declaration, plant: Plant) -> Finding:
    product, day, (why, detail, action) = declaration.product, doubt.pauses_from, _words(doubt, declaration, plant)
    title = Text(f"{product}: labels will pause, as {why.en}", f"{product}：标签即将暂停签发（{why.zh}）")
    when = Text(f"Unless that is settled, labels pause on {day}.", f"若不处理，将自 {day} 起暂停签发标签。")
    subject = f"{doubt.code}/{doubt.subject}"
    grounds = _grounds(doubt, declaration, plant)
    return Finding("pause_ahead", subject, title, Text.join([detail, when]), action, *grounds, clears=False)


def _grounds(doubt: Doubt, declaration: Declaration, plant: Plant) -> tuple[str | None, tuple[Text, ...]]:
    change = declaration.rule.trigger("change") if doubt.code == "change_unreported" else None
    causes = doubt.causes or doubted_texts(doubt.data, plant, declaration.product, declaration.value)
    return declaration.rule.cite(change.clause) if change else None, causes


def _words(doubt: Doubt, declaration: Declaration, plant: Plant) -> tuple[Text, Text, Text]:
    """Why, in a few words. Then what happened, and what would settle it."""
    since, moved = doubt.since, percent(doubt.share, signed=True)
    match doubt.code:
        case "plant_silent":
            return (
                Text("the plant sends no data", "工厂未上报数据"),
                Text(f"The plant's latest event is of {since}.", f"工厂最近一条数据的日期为 {since}。"),
                Text("Send the data since that day.", "请补报该日之后的数据。"),
            )
        case "labels_without_output":
            return (
                Text("labels were issued without output", "已签发标签但没有产量"),
                Text(f"No output is booked near the labels of {since}.", f"{since} 签发标签前后没有产量记录。"),
                Text(
                    "Send the output. If those pieces came from stock, confirm that month's output in the month view.",
                    "请补报产量。若这些产品来自库存，请在月度数据页确认该月产量。",
                ),
            )
        case "factor_missing":
            item = plant.item_name(doubt.subject)
            return (
                Text(f"{item.en} has no factor", f"{item.zh} 没有排放因子"),
                Text(
                    f"{item.en} has been used without a factor since {since}.", f"{item.zh} 自 {since} 起缺少排放因子。"
                ),
                Text(
                    "Load a factor that is in force from that day, or list the item as an exclusion.",
                    "请导入自该日起有效的排放因子，或将其列为舍弃项。",
                ),
            )
        case "item_missing":
            item = name_of(doubt.data[0].key, plant, declaration.product)
            return (
                Text(f"{item.en} is not booked", f"{item.zh} 缺少消耗记录"),
                Text(
                    f"Output from {since} lacks {item.en}, which is {percent(doubt.share)} of the declared value.",
                    f"自 {since} 起的产量缺少 {item.zh} 的消耗记录，约占声明值的 {percent(doubt.share)}。",
                ),
                Text(
                    "Send the missing data. If the item was not used, add a `not_used` entry or confirm those days in"
                    " the month view.",
                    "请补报数据。若确未使用，请在产品设置中添加“未使用的投入”，或在月度数据页确认。",
                ),
            )
        case "set_aside_too_long":
            return (
                Text("doubtful data are unresolved", "存疑数据尚未处理"),
                Text(
                    f"If the data that are set aside are right, the activity effect is {moved}, beyond the limit.",
                    f"若暂不计入的数据属实，活动数据影响为 {moved}，超出限值。",
                ),
                Text("Correct them, or confirm them in the month view.", "请更正这些数据，或在月度数据页确认。"),
            )
        case "within_margin":
            return (
                Text("the result may be beyond the limit", "结果可能已超出限值"),
                Text(
                    f"The matched effect is beyond the limit, now at {moved}. The timing of bookings could explain"
                    f" {percent(doubt.margin)} of it, so that is no proof.",
                    f"匹配后的活动数据影响已超出限值，目前为 {moved}；其中 {percent(doubt.margin)} 可能来自入账时间差，"
                    "尚不能判定。",
                ),
                Text(
                    "Enter stock counts or give the bookings a `start`, so that it can be judged. Or declare again.",
                    "请录入库存盘点或为入账记录填写起始日期，以便判定；也可重新声明。",
                ),
            )
        case "not_judged":
            return (
                Text("drift cannot be judged", "无法判定偏离"),
                Text(f"Drift has not been judged since {since}.", f"自 {since} 起未能判定偏离。"),
                Text(
                    "Restore the silent source, or supply what the rolling footprint lacks.",
                    "请恢复中断的数据来源，或补齐滚动碳足迹缺少的内容。",
                ),
            )
        case "declared_result_moved":
            declared = f"{display(declaration.value)} {declaration.unit}"
            data, factors = (percent(part, signed=True) for part in doubt.parts)
            return (
                Text("the declared result has moved", "已声明的结果发生变化"),
                Text(
                    f"The result for {declaration.period} now lies {moved} from the declared {declared}: {data} through"
                    f" late, corrected or lacking data, and {factors} through corrected factors.",
                    f"{declaration.period} 的核算结果较声明值 {declared} 变化 {moved}："
                    f"数据迟到、更正或缺失占 {data}，排放因子更正占 {factors}。",
                ),
                Text(
                    "If the new figures are right, declare again. If they are wrong, correct them.",
                    "若新数据无误，请重新声明；若有误，请更正。",
                ),
            )
        case "change_unreported":
            kind = CHANGES[doubt.subject]
            return (
                Text(f"the {kind.en} has changed", f"{kind.zh}发生变化"),
                Text(
                    f"{since:%Y-%m} shows another {kind.en}, and lies {moved} from the declared value.",
                    f"{since:%Y-%m} 的{kind.zh}与声明时不同，碳足迹较声明值变化 {moved}。",
                ),
                Text(
                    f"Send a `change` event of the kind `{doubt.subject}` that says whether this is substantial.",
                    f"请发送类别为 `{doubt.subject}` 的变更事件（change），说明是否属于实质变化。",
                ),
            )
