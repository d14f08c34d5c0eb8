"""Why the bookings do not cover the output: the item, the months, what is at stake and the remedy."""

from carbonline.models.matching.cover import MOST_TIMING, Shortfall
from carbonline.models.matching.wording import days_text, months_text, name_of
from carbonline.models.plant import Plant
from carbonline.models.rounding import percent
from carbonline.models.text import Text


def refusal_of(shortfall: Shortfall, plant: Plant) -> Text:
    name, months = name_of(shortfall.key, plant, shortfall.product), months_text(shortfall.days)
    days, share, signed = (
        days_text(shortfall.days),
        percent(abs(shortfall.share)),
        percent(shortfall.share, signed=True),
    )
    match shortfall.kind:
        case "lacks_item":
            return Text(
                f"{name.en} is not booked for output in {months.en}, and would add about {share} to the result."
                " Send the missing data, or declare for an earlier last day. If other bookings cover that output, give"
                " them a `start` or enter stock counts. If it was not used, add a `not_used` entry or confirm those"
                " days in the month view.",
                f"{name.zh} 在 {months.zh} 有产量而无消耗记录，补齐后结果约增加 {share}。"
                "请补报数据，或将核算期截止日提前。若已包含在其他入账中，请为其填写起始日期或录入库存盘点；"
                "若确未使用，请在产品设置中添加“未使用的投入”，或在月度数据页确认。",
            )
        case "without_output":
            return Text(
                f"{name.en} is booked for days without output ({days.en}), which adds {share} to the result."
                " Send the missing output. If it is still in stock, enter stock counts. If it was used up all the same,"
                " confirm those days in the month view.",
                f"{name.zh} 在 {days.zh} 有消耗而无对应产量，使结果增加 {share}。"
                "请补报产量。若物料仍在库，请录入库存盘点；若确已消耗，请在月度数据页确认。",
            )
        case "out_of_proportion":
            moves = (
                Text(f", and moves the result by {signed}", f"，使结果变化 {signed}")
                if shortfall.share
                else Text.same("")
            )
            return Text(
                f"{name.en} is out of all proportion to the other days ({days.en}){moves.en}."
                " Check the amount and its unit, and correct it. If it is right, confirm it in the month view.",
                f"{name.zh} 在 {days.zh} 的数量与其他日期严重不符{moves.zh}。"
                "请核对数量和单位并更正；若确实无误，请在月度数据页确认。",
            )
        case "impossible_count":
            return Text(
                f"The stock counts of {name.en} ({days.en}) do not fit the bookings between them; {share} of the result"
                " is at stake. Correct the count, or send the missing deliveries. If both are right, confirm those"
                " days in the month view.",
                f"{name.zh} 的库存盘点（{days.zh}）与其间的入账数量不符，涉及结果的 {share}。"
                "请更正盘点数量或补报入库记录；若均无误，请在月度数据页确认。",
            )
        case "timing":
            total, most = percent(shortfall.total, signed=True), percent(MOST_TIMING)
            return Text(
                f"With bookings matched to their output the result moves by {total}, more than {most}. {name.en}"
                f" accounts for {signed}: its bookings in {months.en} reach across an end of the period. Enter its"
                " stock counts at both ends, give its bookings a `start`, or declare for an earlier last day.",
                f"将消耗与产量匹配后，结果变化 {total}，超过 {most}。其中 {name.zh} 占 {signed}："
                f"其 {months.zh} 的入账跨越了核算期的起止日。请录入期初和期末库存盘点、"
                "为入账记录填写起始日期，或将核算期截止日提前。",
            )
