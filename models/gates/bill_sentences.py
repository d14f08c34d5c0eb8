"""What the gates of `bill` and `bill_dates` say."""

from carbonline.models.gates import bill, bill_dates
from carbonline.models.gates.case import Case
from carbonline.models.gates.wording import amount, months_text, named
from carbonline.models.matching.bill_check import FAR_FROM_BILL, Departure
from carbonline.models.rounding import percent
from carbonline.models.text import Text


def comparison(fact: bill.Bill, case: Case) -> Text:
    match fact:
        case Departure(key, booked, on_bill):
            what, off = named(case, key.item), percent(booked / on_bill - 1, signed=True)
            used, billed = amount(booked, key.unit), amount(on_bill, key.unit)
            return Text(
                f"In {case.period}, {used.en} of {what.en} are booked on {key.owner}, and the bill calls for"
                f" {billed.en} ({off}). Correct the bookings, or the bill and its loss.",
                f"{case.period} 期间，{key.owner} 记录了 {used.zh} {what.zh}，而按物料清单应为 {billed.zh}（{off}）。"
                "请更正记录，或更正物料清单及其损耗率。",
            )
        case bill.Near(count):
            most = percent(FAR_FROM_BILL)
            return Text(
                f"Items compared: {count}. None is over {most} off, timing aside.",
                f"已比对 {count} 个项目，扣除时间差容差后偏差均不超过 {most}。",
            )
    return Text(
        "No item of the bill is booked, so its quantities are calculated and unchecked.",
        "物料清单中的项目均无用量记录，其用量为计算值，未经核对。",
    )


def dates(fact: bill_dates.BillDates, case: Case) -> Text:
    if isinstance(fact, bill_dates.InForce):
        return Text("No line of 1% or more is absent for part of the output.", "占比 1% 及以上的清单行均覆盖全部产量。")
    what, months, share = named(case, *fact.items), months_text(fact.months), percent(fact.share)
    return Text(
        f"The bill of {fact.subject} has no line in force for {what.en} in {months.en}, although there was output."
        f" That would add about {share} to the result. Load the version that held then, or leave the date from which"
        " it is valid empty. If it was not used, add a `not_used` entry.",
        f"{fact.subject} 在 {months.zh} 有产量，但物料清单中 {what.zh} 在这些月份未生效，补齐后结果约增加 {share}。"
        "请导入当时的清单版本，或将生效日期留空；若确未使用，请在产品设置中添加“未使用的投入”。",
    )
